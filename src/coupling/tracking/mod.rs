//! One-way Lagrangian tracking, for sand so dilute that it neither moves the fluid nor meets itself. In each morphological step
//! the flow is frozen, and particles are tracked through it one at a time, each for an equal part of the sand's mass.

mod context;
mod flow;
mod rebound;
mod settings;
mod step;
mod tracker;
mod trajectory;

pub(crate) use settings::DiluteSettings;
pub(crate) use tracker::{Fates, Tracker, TrackingRecord};
