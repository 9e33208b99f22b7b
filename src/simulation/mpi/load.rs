//! How the work lies on the ranks. The grains and a lattice even out their own; the cells are shared out anew from here.

use crate::grains::Grains;
use crate::input::memory;
use crate::parallel::Traffic;
use crate::simulation::Simulation;
use serde::{Deserialize, Serialize};

const STEPS_BETWEEN_LOOKS: u64 = 100;
/// The cells are shared out anew once moving grains have added this share to the work of a rank. A grain's coupling costs
/// about as much as a cell's step.
const MOST_DRIFT: f64 = 0.15;

/// The part of summary.json that tells of the ranks, since the run was last started.
#[derive(Debug, Serialize)]
pub(crate) struct Cluster {
    rebalances: u64,
    by_rank: Vec<Load>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Load {
    cells: usize,
    halo_cells: usize,
    particles: usize,
    ghosts: usize,
    /// The grains in its cells.
    guests: usize,
    /// In the steps.
    #[serde(flatten)]
    traffic: Traffic,
    memory: u64,
    peak_memory: u64,
}

impl Simulation {
    /// The guests beyond the mean on the rank that has most, and that mean.
    pub fn guest_loads(&self) -> [f64; 2] {
        let (ranks, Some(coupling)) = (self.plan.ranks, &self.models.coupling) else { return [0.0; 2] };
        let mean = self.particles() as f64 / ranks.count as f64;
        [ranks.max(coupling.ghost_count() as f64) - mean, mean]
    }

    pub fn is_lopsided(&mut self) -> bool {
        let ranks = self.plan.ranks;
        if !ranks.are_several() || !self.steps.fluid.is_multiple_of(STEPS_BETWEEN_LOOKS) {
            return false;
        }
        let [excess, mean] = self.guest_loads();
        let is_lopsided = excess - self.sharing.excess > MOST_DRIFT * (mean + self.cells() as f64 / ranks.count as f64);
        self.sharing.rebalances += u64::from(is_lopsided);
        is_lopsided
    }

    pub fn rebalances(&self) -> u64 {
        let of_grains = self.grains().map_or(0, |grains| grains.migrations()[1]);
        self.sharing.rebalances + of_grains + self.lattice().map_or(0, |lattice| lattice.sharing().1)
    }

    /// On the first of several ranks.
    pub fn cluster(&self) -> Option<Cluster> {
        let of_volumes = self.fluid().map(|_| [self.mesh.owned(), self.mesh.cells() - self.mesh.owned()]);
        let of_lattice = self.lattice().map(|own| {
            [own.planes().len(), own.sharing().0].map(|planes| planes * own.grid.cells[0] * own.grid.cells[1])
        });
        let ([cells, halo_cells], [memory, peak_memory]) =
            (of_volumes.or(of_lattice).unwrap_or_default(), memory::in_use());
        let own = Load {
            cells,
            halo_cells,
            particles: self.grains().map_or(0, Grains::len),
            ghosts: self.grains().map_or(0, Grains::ghost_count),
            guests: self.models.coupling.as_ref().map_or(0, |coupling| coupling.ghost_count()),
            traffic: self.sharing.traffic,
            memory,
            peak_memory,
        };
        let mut by_rank = vec![own.clone()];
        self.plan.ranks.collect(own, |other| by_rank.push(other));
        (by_rank.len() > 1).then(|| Cluster { rebalances: self.rebalances(), by_rank })
    }
}
