//! Spheres that touch one another and walls: the discrete element method.
//!
//! `model` holds `Grains`. Only `step`, `setup`, `report` and `mpi` work on it; the models below it borrow what they need.

mod bonds;
mod bridges;
mod contact;
mod create;
mod data;
mod history;
mod integrate;
#[cfg(feature = "kernels")]
mod kernels;
mod lubrication;
mod model;
mod mpi;
mod neighbours;
pub(crate) mod random;
mod record;
mod report;
mod settings;
mod setup;
mod step;
#[cfg(test)]
mod tests;
mod trajectories;
mod walls;

pub(crate) use bonds::damage::Damage;
pub(crate) use data::budget::Budget;
pub(crate) use data::fluid_load::FluidLoad;
pub(crate) use data::group::Substance;
pub(crate) use model::Grains;
pub(crate) use mpi::coupling_ghosts::CouplingGhosts;
pub(crate) use report::bonds::{BondBudget, BondLine};
pub(crate) use report::bridges::BridgeLine;
pub(crate) use report::fabric::Fabric;
pub(crate) use report::summary::ContactLine;
pub(crate) use settings::capillary::CapillarySettings;
pub(crate) use settings::compaction::CompactionSettings;
pub(crate) use settings::inputs::{Barrier, BarrierKind, Settings, Surroundings};
pub(crate) use settings::tables::{ContactSettings, DiameterSettings, GroupSettings, MaterialSettings, WallSettings};
pub(crate) use setup::state::State;
pub(crate) use step::advance::Failure;
pub(crate) use trajectories::{Hit, Target, TrackedParticle, Trajectories};
