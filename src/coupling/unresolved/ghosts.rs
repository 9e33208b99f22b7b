//! On several ranks, the coupling works on ghosts: copies of the grains, each on the rank that owns its cell.

use super::averaging::CellFaces;
use crate::grains::{CouplingGhosts, FluidLoad, Grains};
use crate::mesh::Finder;
use crate::parallel::{self, Halo};
use bytemuck::{Pod, Zeroable};
use std::sync::Arc;

/// A grain outside the mesh may be nearest to either of two ranks, as each sees it.
const MAX_REFERRALS: usize = 16;

/// What the coupling needs to know of a rank's part of the domain.
pub(crate) struct Partition {
    /// The number of cells in the fluid's mesh, with its halo.
    pub fluid_cells: usize,
    /// The cells in which grains are inserted.
    pub insertion_cells: Arc<Finder>,
}

/// The cell that holds a grain.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct HostCell {
    pub porosity: f64,
    pub volume: f64,
}

pub(super) struct Ghosts {
    pub copies: CouplingGhosts,
    /// The cells in which grains are inserted.
    insertion_cells: Arc<Finder>,
    /// By grain.
    pub host_cells: Vec<HostCell>,
}

impl Ghosts {
    pub fn new(insertion_cells: Arc<Finder>) -> Self {
        Self { copies: CouplingGhosts::default(), insertion_cells, host_cells: Vec::new() }
    }

    /// Finds each grain's cell, and sends its ghost there. The rank of its last cell is asked, and refers it on if need be.
    pub fn distribute(&mut self, faces: &CellFaces, grains: &mut Grains) {
        let (mesh, ranks) = (&faces.mesh, grains.ranks());
        let mut addresses = parallel::collect(grains.len(), |grain| match grains.fluid_loads()[grain].cell {
            FluidLoad::UNPLACED => {
                self.insertion_cells.mesh.address(self.insertion_cells.nearest(&grains.position(grain)))
            }
            known => known,
        });
        let by_rank = |addresses: &[u32], chosen: &mut dyn Iterator<Item = u32>| {
            let mut lists = vec![Vec::new(); ranks.count];
            chosen.for_each(|grain| lists[mesh.find(addresses[grain as usize]).0].push(grain));
            lists
        };
        let mut asking: Vec<u32> = (0..grains.len() as u32).filter(|&grain| !grains.is_fixed(grain as usize)).collect();
        for _ in 0..MAX_REFERRALS {
            if !ranks.any(!asking.is_empty()) {
                break;
            }
            let asked = Halo::offering(ranks, by_rank(&addresses, &mut asking.drain(..)));
            let questions = asked.copies(|grain| grains.position(grain).push(addresses[grain].into()));
            let answers = parallel::collect(questions.len(), |n| {
                mesh.address(faces.host(mesh.find(questions[n].w as u32).1, &questions[n].xyz()) as usize)
            });
            asked.backward(
                |n| answers[n],
                |grain, address| {
                    let before = std::mem::replace(&mut addresses[grain], address);
                    asking.extend(
                        (before != address && mesh.find(before).0 != mesh.find(address).0).then_some(grain as u32),
                    );
                },
            );
        }
        grains.update_fluid_loads(&mut vec![(); grains.len()], |_, grain, load| load.cell = addresses[grain]);
        self.copies.invite(grains, by_rank(&addresses, &mut (0..grains.len() as u32)));
    }

    /// The grains' values, from their ghosts'.
    pub fn of_grains<T: Pod>(&self, grains: &Grains, of_ghost: impl Fn(usize) -> T) -> Vec<T> {
        let mut values = bytemuck::zeroed_vec(grains.len());
        self.copies.visits.backward(of_ghost, |grain, value| values[grain] = value);
        values
    }
}
