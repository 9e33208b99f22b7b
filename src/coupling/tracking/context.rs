//! All that a trajectory depends on.

use super::flow::FrozenFlow;
use super::settings::DiluteSettings;
use crate::geometry::Vec3;
use crate::grains::Trajectories;
use crate::mesh::Finder;

pub(super) struct Context<'a> {
    pub settings: &'a DiluteSettings,
    pub trajectories: &'a Trajectories,
    pub flow: FrozenFlow,
    pub insertion_cells: &'a Finder,
    /// Of the rank's cells.
    pub finder: &'a Finder,
    pub gravity: Vec3,
    pub seed: u64,
}
