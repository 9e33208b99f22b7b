//! Sets up a lattice Boltzmann fluid.

mod build;
pub(crate) mod limits;
pub(crate) mod sides;
pub(crate) mod time_step;

pub(crate) use build::{build, grid, outline};
