//! How the grains are divided among ranks, and the ghosts of one rank.

use super::store::{Body, Tag};
use crate::geometry::Cuts;
use crate::parallel::{Halo, Ranks};

#[derive(Default)]
pub(crate) struct Ghosts {
    /// The index of the first: that after the rank's last block.
    pub first: usize,
    /// As they were at the end of the last advance. Only their packed states follow each step.
    pub bodies: Vec<Body>,
    pub tags: Vec<Tag>,
    pub reaches: Vec<f64>,
    /// Whether each is a lower rank's, and so the first of its pairs.
    pub leads: Vec<bool>,
    /// Its copies are counted from the first ghost.
    pub halo: Halo,
}

#[derive(Default)]
pub(crate) struct Partition {
    pub ranks: Ranks,
    /// None until the grains are first shared out.
    pub cuts: Option<Cuts>,
    /// The heaviest rank's load over the mean, as the cuts left it.
    pub imbalance: f64,
    pub ghosts: Ghosts,
    /// The grains of all ranks.
    pub total: usize,
    pub migrations: u64,
    pub rebalances: u64,
}
