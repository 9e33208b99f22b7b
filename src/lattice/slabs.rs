//! A lattice on several ranks. Each owns a slab of planes of z, and has copies of a few more at either end.
//!
//! A rank steps all its planes as if they were a whole lattice. What is wrong at their ends gets one plane further in each
//! step, so the copies are renewed after as many steps as there are of them, and the owned planes are exact.

use super::cover::{Sphere, Wrench};
use super::grid::Grid;
use super::obstacles::Barriers;
use super::store::{Populations, Shape};
use crate::parallel::{Halo, Ranks};
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The fewest and the most copies at an end. More of them let a sweep keep its planes in the cache for longer.
const DEPTHS: [usize; 2] = [2, 5];
const PLANES_PER_COPY: usize = 16;

/// Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Slab {
    /// The planes of the lattice.
    pub whole: usize,
    pub(super) first: usize,
    pub own: usize,
    /// Copies.
    pub(super) below: usize,
    pub(super) above: usize,
}

impl Slab {
    pub(super) fn bare(whole: usize, own: Range<usize>) -> Self {
        Self { whole, first: own.start, own: own.len(), below: 0, above: 0 }
    }

    pub fn unless_whole(self) -> Option<Self> {
        Some(self).filter(|_| self.own < self.whole)
    }

    pub(super) fn planes(&self) -> Range<usize> {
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

    pub(super) fn held(&self) -> usize {
        self.below + self.own + self.above
    }

    pub fn shape(&self, whole: Shape) -> Shape {
        Shape { cells: [whole.cells[0], whole.cells[1], self.held()], ..whole }
    }
}

/// Planes by their places on this rank, each with the rank at the other end, in the order in which they travel.
#[derive(Default)]
pub(super) struct Routes {
    pub(super) sent: Vec<(usize, usize)>,
    pub(super) received: Vec<(usize, usize)>,
}

impl Routes {
    /// To the places of `new` that are `wanted`, from their owners in `old`.
    pub(super) fn new(rank: usize, [old, new]: [&[Slab]; 2], wanted: impl Fn(&Slab, usize) -> bool) -> Self {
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
    pub(super) ranks: Ranks,
    pub(super) depth: usize,
    pub(super) all: Vec<Slab>,
    /// By plane.
    pub owners: Vec<usize>,
    pub(super) copies: Routes,
    /// From the spheres that were placed, of which there were so many, to the slabs that they cut.
    pub(super) sphere_halo: (Halo, usize),
    /// Kept while planes may change ranks.
    pub(super) barriers: Option<Barriers>,
    pub(super) rebalances: u64,
}

impl Slabs {
    pub fn even(grid: &Grid, ranks: Ranks, batch: usize) -> Self {
        let each = grid.cells[2] / ranks.count;
        let depth = (each / PLANES_PER_COPY).clamp(DEPTHS[0], DEPTHS[1]).min(batch).min(each).max(1);
        let (all, owners, copies, sphere_halo) = Default::default();
        let mut slabs = Self { ranks, depth, all, owners, copies, sphere_halo, barriers: None, rebalances: 0 };
        slabs.adopt(slabs.divide(grid, &vec![1.0; grid.cells[2]]));
        slabs
    }

    /// By the load of each plane. Ranks beyond the number of planes get none.
    pub(super) fn divide(&self, grid: &Grid, loads: &[f64]) -> Vec<Slab> {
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

    pub(super) fn adopt(&mut self, all: Vec<Slab>) {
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
    pub fn send_spheres(&mut self, grid: &Grid, spheres: Vec<Sphere>) -> Vec<Sphere> {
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
        self.sphere_halo = (Halo::offering(self.ranks, lists), spheres.len());
        self.sphere_halo.0.copies(|sphere| spheres[sphere])
    }

    /// Sums, for each sphere that was placed, what it gave on all ranks.
    pub fn sum_on_owners(&self, impulses: Vec<[Wrench; 2]>) -> Vec<[Wrench; 2]> {
        if !self.ranks.are_several() {
            return impulses;
        }
        let mut sums = vec![[Wrench::zeros(); 2]; self.sphere_halo.1];
        self.sphere_halo.0.backward(
            |ghost| impulses[ghost],
            |own, [all, last]| sums[own] = [sums[own][0] + all, sums[own][1] + last],
        );
        sums
    }
}
