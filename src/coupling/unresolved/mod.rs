//! Unresolved CFD-DEM: the fluid is averaged over the grains, and closure laws give the forces between them.

mod averaging;
mod bed;
mod forces;
mod ghosts;
mod reaction;
mod step;

#[cfg(test)]
pub(super) use forces::backflow;
pub(crate) use ghosts::Partition;
pub(crate) use step::{MIN_POROSITY, Unresolved};
