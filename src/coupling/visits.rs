//! On several ranks, the coupling works on copies of the grains: each visits the rank that owns its cell.

use super::sides::Sides;
use crate::grains::{CouplingGhosts, FluidLoad, Grains};
use crate::mesh::Finder;
use crate::parallel::{self, Halo};
use bytemuck::{Pod, Zeroable};
use std::sync::Arc;

/// A grain outside the mesh may be nearest to either of two ranks, as each sees it.
const MOST_REFERRALS: usize = 16;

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

pub(super) struct Visits {
    pub guests: CouplingGhosts,
    /// The cells in which grains are fed.
    mouth: Arc<Finder>,
    /// By grain.
    pub at_hosts: Vec<HostCell>,
}

impl Visits {
    pub fn new(mouth: Arc<Finder>) -> Self {
        Self { guests: CouplingGhosts::default(), mouth, at_hosts: Vec::new() }
    }

    /// Finds each grain's cell, and sends its guest there. The rank of its last cell is asked, and refers it on if need be.
    pub fn invite(&mut self, sides: &Sides, grains: &mut Grains) {
        let (mesh, ranks) = (&sides.mesh, grains.ranks());
        let mut addresses = parallel::collect(grains.len(), |grain| match grains.fluid_loads()[grain].cell {
            FluidLoad::UNPLACED => self.mouth.mesh.address(self.mouth.nearest(&grains.position(grain))),
            known => known,
        });
        let by_rank = |addresses: &[u32], chosen: &mut dyn Iterator<Item = u32>| {
            let mut lists = vec![Vec::new(); ranks.count];
            chosen.for_each(|grain| lists[mesh.find(addresses[grain as usize]).0].push(grain));
            lists
        };
        let mut asking: Vec<u32> = (0..grains.len() as u32).filter(|&grain| !grains.is_fixed(grain as usize)).collect();
        for _ in 0..MOST_REFERRALS {
            if !ranks.any(!asking.is_empty()) {
                break;
            }
            let asked = Halo::offering(ranks, by_rank(&addresses, &mut asking.drain(..)));
            let questions = asked.copies(|grain| grains.position(grain).push(addresses[grain].into()));
            let answers = parallel::collect(questions.len(), |n| {
                mesh.address(sides.host(mesh.find(questions[n].w as u32).1, &questions[n].xyz()) as usize)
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
        grains.update_fluid_loads(&mut vec![(); grains.len()], |_, grain, wet| wet.cell = addresses[grain]);
        self.guests.invite(grains, by_rank(&addresses, &mut (0..grains.len() as u32)));
    }

    /// The grains' values, from their guests'.
    pub fn of_grains<T: Pod>(&self, grains: &Grains, of_guest: impl Fn(usize) -> T) -> Vec<T> {
        let mut values = bytemuck::zeroed_vec(grains.len());
        self.guests.visits.backward(of_guest, |grain, value| values[grain] = value);
        values
    }
}
