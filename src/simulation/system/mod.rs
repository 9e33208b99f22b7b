//! The combinations of fluid and grains that can be simulated, each with its time step.

pub(super) mod models;
