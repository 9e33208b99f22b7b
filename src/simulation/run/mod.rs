//! A run from end to end: the simulation, its results and its checkpoints.

mod driver;
mod opening;

pub(crate) use driver::Run;
