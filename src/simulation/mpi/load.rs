//! Load balance. The grains and a lattice balance themselves; this file decides when the mesh is repartitioned.

use crate::grains::Grains;
use crate::input::memory;
use crate::parallel::Traffic;
use crate::simulation::Simulation;
use serde::{Deserialize, Serialize};

const STEPS_BETWEEN_CHECKS: u64 = 100;
/// The mesh is repartitioned once moving grains have added this fraction to the work of a rank. A grain's coupling costs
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
    #[serde(rename = "guests")]
    coupling_ghosts: usize,
    /// During the time steps.
    #[serde(flatten)]
    traffic: Traffic,
    memory: u64,
    peak_memory: u64,
}

/// The grains that lie in a rank's cells, and so are its coupling ghosts.
#[derive(Default)]
pub(crate) struct GhostLoad {
    /// Above the mean, on the rank that has most.
    pub excess: f64,
    mean: f64,
}

impl Simulation {
    pub fn ghost_load(&self) -> GhostLoad {
        let (ranks, Some(coupling)) = (self.plan.ranks, self.models.system.unresolved_coupling()) else {
            return GhostLoad::default();
        };
        let mean = self.particles() as f64 / ranks.count as f64;
        GhostLoad { excess: ranks.max(coupling.ghost_count() as f64) - mean, mean }
    }

    pub fn needs_repartition(&mut self) -> bool {
        let ranks = self.plan.ranks;
        if !ranks.are_several() || !self.steps.fluid.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            return false;
        }
        let GhostLoad { excess, mean } = self.ghost_load();
        let needs_repartition =
            excess - self.partitioning.excess > MOST_DRIFT * (mean + self.cells() as f64 / ranks.count as f64);
        self.partitioning.rebalances += u64::from(needs_repartition);
        needs_repartition
    }

    pub fn rebalances(&self) -> u64 {
        let of_grains = self.grains().map_or(0, |grains| grains.migrations()[1]);
        self.partitioning.rebalances + of_grains + self.lattice().map_or(0, |lattice| lattice.sharing().1)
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
            coupling_ghosts: self.models.system.unresolved_coupling().map_or(0, |coupling| coupling.ghost_count()),
            traffic: self.partitioning.traffic,
            memory,
            peak_memory,
        };
        let mut by_rank = vec![own.clone()];
        self.plan.ranks.collect(own, |other| by_rank.push(other));
        (by_rank.len() > 1).then(|| Cluster { rebalances: self.rebalances(), by_rank })
    }
}
