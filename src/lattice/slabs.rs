//! A lattice on several ranks. Each owns a slab of planes of z, and has copies of a few more at either end.
//!
//! A rank steps all its planes as if they were a whole lattice. What is wrong at their ends gets one plane further in each
//! step, so the copies are renewed after as many steps as there are of them, and the owned planes are exact.

use super::cover::{Sphere, Wrench};
use super::links::Links;
use super::store::{Populations, Shape};
use super::{Barriers, Grid, Lattice, State, refused};
use crate::input::InputError;
use crate::parallel::{Halo, Ranks};
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// The fewest and the most copies at an end. More of them let a sweep keep its planes in the cache for longer.
const DEPTHS: [usize; 2] = [2, 5];
const PLANES_PER_COPY: usize = 16;
/// The work on a cell that a grain covers, beyond that on a clear one.
const COVER_LOAD: f64 = 1.5;
/// Planes change ranks if that lightens the heaviest by this factor.
const LEAST_GAIN: f64 = 1.04;

/// Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Slab {
    /// The planes of the lattice.
    pub whole: usize,
    first: usize,
    pub own: usize,
    /// Copies.
    below: usize,
    above: usize,
}

impl Slab {
    fn bare(whole: usize, own: Range<usize>) -> Self {
        Self { whole, first: own.start, own: own.len(), below: 0, above: 0 }
    }

    pub fn unless_whole(self) -> Option<Self> {
        Some(self).filter(|_| self.own < self.whole)
    }

    fn planes(&self) -> Range<usize> {
        self.first..self.first + self.own
    }

    /// Of its own planes, among all that it holds.
    pub fn places(&self) -> Range<usize> {
        self.below..self.below + self.own
    }

    pub fn place(&self, z: usize) -> usize {
        z - self.first + self.below
    }

    pub fn z(&self, place: usize) -> usize {
        (self.whole + self.first + place - self.below) % self.whole
    }

    fn held(&self) -> usize {
        self.below + self.own + self.above
    }

    pub fn shape(&self, whole: Shape) -> Shape {
        Shape { cells: [whole.cells[0], whole.cells[1], self.held()], ..whole }
    }
}

/// Planes by their places on this rank, each with the rank at the other end, in the order in which they travel.
#[derive(Default)]
struct Routes {
    sent: Vec<(usize, usize)>,
    received: Vec<(usize, usize)>,
}

impl Routes {
    /// To the places of `new` that are `wanted`, from their owners in `old`.
    fn new(rank: usize, [old, new]: [&[Slab]; 2], wanted: impl Fn(&Slab, usize) -> bool) -> Self {
        let (owners, mut routes) = (owners(old), Self::default());
        for (to, slab) in new.iter().enumerate() {
            for place in (0..slab.held()).filter(|&place| wanted(slab, place)) {
                let from = owners[slab.z(place)];
                routes.sent.extend((from == rank).then(|| (to, old[from].place(slab.z(place)))));
                routes.received.extend((to == rank).then_some((from, place)));
            }
        }
        routes
    }
}

fn owners(slabs: &[Slab]) -> Vec<usize> {
    slabs.iter().enumerate().flat_map(|(rank, slab)| std::iter::repeat_n(rank, slab.own)).collect()
}

pub(super) struct Slabs {
    ranks: Ranks,
    depth: usize,
    all: Vec<Slab>,
    /// By plane.
    pub owners: Vec<usize>,
    copies: Routes,
    /// From the spheres that were placed, of which there were so many, to the slabs that they cut.
    visits: (Halo, usize),
    /// Kept while planes may change ranks.
    barriers: Option<Barriers>,
    rebalances: u64,
}

impl Slabs {
    pub fn even(grid: &Grid, ranks: Ranks, batch: usize) -> Self {
        let each = grid.cells[2] / ranks.count;
        let depth = (each / PLANES_PER_COPY).clamp(DEPTHS[0], DEPTHS[1]).min(batch).min(each).max(1);
        let (all, owners, copies, visits) = Default::default();
        let mut slabs = Self { ranks, depth, all, owners, copies, visits, barriers: None, rebalances: 0 };
        slabs.adopt(slabs.divide(grid, &vec![1.0; grid.cells[2]]));
        slabs
    }

    /// By the load of each plane. Ranks beyond the number of planes get none.
    fn divide(&self, grid: &Grid, loads: &[f64]) -> Vec<Slab> {
        let (whole, busy, total) = (loads.len(), self.ranks.count.min(loads.len()), loads.iter().sum::<f64>());
        let (mut end, mut sum) = (0, 0.0);
        let slab = |rank: usize| {
            let (start, later) = (end, busy.saturating_sub(rank + 1));
            while end + later * self.depth < whole
                && (end < start + self.depth || sum + loads[end] / 2.0 < total * (rank + 1) as f64 / busy as f64)
            {
                (sum, end) = (sum + loads[end], end + 1);
            }
            let copies = |is_inside: bool| {
                if busy > 1 && rank < busy && (is_inside || grid.periodic[2]) { self.depth } else { 0 }
            };
            Slab { below: copies(start > 0), above: copies(end < whole), ..Slab::bare(whole, start..end) }
        };
        (0..self.ranks.count).map(slab).collect()
    }

    fn adopt(&mut self, all: Vec<Slab>) {
        self.copies = Routes::new(self.ranks.rank, [&all, &all], |slab, place| !slab.places().contains(&place));
        (self.owners, self.all) = (owners(&all), all);
    }

    pub fn own(&self) -> Slab {
        self.all[self.ranks.rank]
    }

    pub fn steps_at_once(&self) -> usize {
        if self.copies.received.is_empty() { usize::MAX } else { self.depth }
    }

    /// Renews the copies.
    pub fn refresh(&self, populations: &mut Populations) {
        if self.copies.received.is_empty() {
            return;
        }
        let mut planes = populations.plane_bytes();
        let received: Vec<_> =
            self.copies.received.iter().map(|&(rank, place)| (rank, std::mem::take(&mut planes[place]))).collect();
        self.ranks.trade(
            self.copies.sent.iter().flat_map(|&(rank, place)| planes[place].iter().map(move |sheet| (rank, &**sheet))),
            received.into_iter().flat_map(|(rank, sheets)| sheets.into_iter().map(move |sheet| (rank, sheet))),
        );
    }

    /// Sends each sphere to the ranks that hold a plane which it cuts, and returns those that come here.
    pub fn invite(&mut self, grid: &Grid, spheres: Vec<Sphere>) -> Vec<Sphere> {
        let mut lists = vec![Vec::new(); self.ranks.count];
        for (sphere, index) in spheres.iter().zip(0..) {
            let (at, reach) = (grid.place(&sphere.centre).z, sphere.radius / grid.spacing + 0.5 + self.depth as f64);
            for z in ((at - reach).ceil() as i64..=(at + reach).floor() as i64).filter_map(|z| grid.wrapped(2, z)) {
                let list: &mut Vec<u32> = &mut lists[self.owners[z]];
                if list.last() != Some(&index) {
                    list.push(index);
                }
            }
        }
        self.visits = (Halo::offering(self.ranks, lists), spheres.len());
        self.visits.0.copies(|sphere| spheres[sphere])
    }

    /// Sums, for each sphere that was placed, what it gave on all ranks.
    pub fn send_home(&self, given: Vec<[Wrench; 2]>) -> Vec<[Wrench; 2]> {
        if !self.ranks.are_several() {
            return given;
        }
        let mut sums = vec![[Wrench::zeros(); 2]; self.visits.1];
        self.visits
            .0
            .backward(|guest| given[guest], |own, [all, last]| sums[own] = [sums[own][0] + all, sums[own][1] + last]);
        sums
    }
}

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
    pub(super) fn settle(&mut self, barriers: Barriers) -> Result<(), InputError> {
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
        self.settle(barriers).map(|()| true)
    }
}

impl State {
    /// If the first rank has a whole state, the others get one without planes.
    pub fn on_ranks(state: Option<Self>, ranks: Ranks) -> Option<Self> {
        let emptied = ranks.of_first(|| {
            let own = state.as_ref().filter(|own| own.slab.is_none() && ranks.are_several())?;
            let slab = Slab::bare(own.cells()[2], 0..0);
            let populations = Arc::new(Populations::new(slab.shape(own.populations.shape)).ok()?);
            Some(Self { populations, slab: Some(slab), ..own.clone() })
        });
        emptied.filter(|_| !ranks.is_first()).or(state)
    }

    /// Adds the planes of another rank, and makes room for all. False if they do not fit.
    pub fn take_in(&mut self, share: &Self) -> bool {
        let shape = Shape { cells: self.cells(), ..self.populations.shape };
        if self.slab.is_some() {
            let Ok(whole) = Populations::new(shape) else { return false };
            let own = std::mem::replace(self, Self { populations: Arc::new(whole), slab: None, ..self.clone() });
            return self.take_in(&own) && self.take_in(share);
        }
        let is_sound =
            |slab: &Slab| slab.shape(shape) == share.populations.shape && slab.planes().end <= shape.cells[2];
        let Some(slab) = share.slab.filter(is_sound) else { return false };
        let mut planes = Arc::make_mut(&mut self.populations).plane_bytes();
        for (z, place) in slab.planes().zip(slab.places()) {
            planes[z].iter_mut().zip(share.populations.bytes_of(place)).for_each(|(to, from)| to.copy_from_slice(from));
        }
        true
    }
}
