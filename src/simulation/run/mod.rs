//! A run from end to end: the simulation, its results and its checkpoints.

mod driver;
mod opening;
#[cfg(test)]
mod tests;

pub(crate) use driver::Run;
