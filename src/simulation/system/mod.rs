//! The combinations of fluid and grains that can be simulated: one file for each, with its set-up and its time step.

pub(super) mod dry;
pub(super) mod flow;
pub(super) mod kinds;
pub(super) mod lattice;
pub(super) mod models;
pub(super) mod resolved;
pub(super) mod solids;
pub(super) mod step;
pub(super) mod tracked;
pub(super) mod unresolved;
