//! Moves planes between ranks, to fill their slabs and to balance their work.

use super::links::Links;
use super::model::{Lattice, refused};
use super::obstacles::Barriers;
use super::slabs::{Routes, Slab};
use super::store::Populations;
use crate::input::InputError;
use crate::parallel::Ranks;
use std::ops::Range;
use std::sync::Arc;

/// The work on a cell that a grain covers, beyond that on a clear one.
const COVER_LOAD: f64 = 1.5;
/// Planes change ranks if that lightens the heaviest by this factor.
const LEAST_GAIN: f64 = 1.04;

impl Lattice {
    pub fn ranks(&self) -> Ranks {
        self.slabs.ranks
    }

    /// The rank's own.
    pub fn planes(&self) -> Range<usize> {
        self.slab().planes()
    }

    /// Those of each rank.
    pub fn planes_by_rank(&self) -> impl Iterator<Item = Range<usize>> {
        self.slabs.all.iter().map(Slab::planes)
    }

    /// The planes that are copies, and how often planes have changed ranks.
    pub fn sharing(&self) -> (usize, u64) {
        (self.slabs.copies.received.len(), self.slabs.rebalances)
    }

    pub(super) fn slab(&self) -> Slab {
        self.slabs.own()
    }

    /// Brings the populations, wherever they lie, to the ranks' slabs.
    pub(super) fn redistribute(&mut self, barriers: Barriers) -> Result<(), InputError> {
        let (ranks, whole) = (self.ranks(), self.grid.cells[2]);
        let old = ranks.of_each(self.state.slab.unwrap_or(Slab::bare(whole, 0..whole)));
        if old != self.slabs.all {
            let mut new = ranks.agree(Populations::new(self.slab().shape(self.shape())).map_err(refused))?;
            let Routes { sent, received } = Routes::new(ranks.rank, [&old, &self.slabs.all], |_, _| true);
            let (old, mut planes) = (&self.state.populations, new.plane_bytes());
            let is_here = |route: &&(usize, usize)| route.0 == ranks.rank;
            for (from, to) in sent.iter().filter(is_here).zip(received.iter().filter(is_here)) {
                planes[to.1].iter_mut().zip(old.bytes_of(from.1)).for_each(|(to, from)| to.copy_from_slice(from));
            }
            ranks.trade(
                sent.iter()
                    .filter(|own| !is_here(own))
                    .flat_map(|&(rank, place)| old.bytes_of(place).map(move |sheet| (rank, sheet))),
                received
                    .iter()
                    .zip(planes)
                    .filter(|own| !is_here(&own.0))
                    .flat_map(|(&(rank, _), sheets)| sheets.into_iter().map(move |sheet| (rank, sheet))),
            );
            (self.state.populations, self.state.slab) = (Arc::new(new), self.slab().unless_whole());
        }
        let (slab, shape) = (self.slab(), self.shape());
        self.links = (0..slab.held())
            .map(|place| Links::new(&self.grid, &shape, &self.sides, &barriers, slab.z(place)))
            .collect();
        self.slabs.barriers = ranks.are_several().then_some(barriers);
        Ok(())
    }

    /// Evens out the work that the spheres make. Tells whether planes have changed ranks: the spheres must then be placed again.
    pub fn rebalance(&mut self) -> Result<bool, InputError> {
        let [columns, rows, whole] = self.grid.cells;
        let mut loads = vec![0.0; whole];
        self.planes().for_each(|z| loads[z] = 1.0 + COVER_LOAD * self.cover.area_in(z) / (columns * rows) as f64);
        self.ranks().sum_each(&mut loads);
        let load = |slab: &Slab| (0..slab.held()).map(|place| loads[slab.z(place)]).sum::<f64>();
        let (heaviest, new) =
            (|all: &[Slab]| all.iter().map(load).fold(0.0, f64::max), self.slabs.divide(&self.grid, &loads));
        let is_worth_it = heaviest(&self.slabs.all) > LEAST_GAIN * heaviest(&new);
        let Some(barriers) = self.slabs.barriers.take_if(|_| is_worth_it) else { return Ok(false) };
        self.slabs.adopt(new);
        self.slabs.rebalances += 1;
        self.redistribute(barriers).map(|()| true)
    }
}
