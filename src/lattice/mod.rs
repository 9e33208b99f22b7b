//! The lattice Boltzmann method: one fluid on cubic cells, which resolve the flow round each grain.
//!
//! The lattice carries the pressure in excess of the hydrostatic one, so the fluid's weight does not compress it.

mod cell;
mod collide;
mod cover;
mod field;
mod grid;
mod lanes;
mod links;
mod model;
mod mpi;
mod obstacles;
mod scales;
mod settings;
mod sides;
mod slabs;
mod state;
mod store;
mod sweep;
#[cfg(test)]
mod tests;
mod velocities;

pub(crate) use cell::{Cell, Scalar};
pub(crate) use cover::{Sphere, Wrench};
pub(crate) use grid::Grid;
pub(crate) use model::{Lattice, Setup, bytes};
pub(crate) use obstacles::{Barriers, Obstacle};
pub(crate) use scales::Scales;
pub(crate) use settings::LatticeSettings;
pub(crate) use sides::{Side, SideKind, Sides, rest_pressure};
pub(crate) use state::State;
