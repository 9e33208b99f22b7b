//! The few cells that each grain is first shared between.
//!
//! A cell's share is the product, over its faces, of the part of a triangular kernel that lies behind the face. The
//! kernel reaches to the nearer of the face's two centres. So shares have a continuous slope as a grain moves, and the
//! pressure, which answers to their second derivative in time, has no spikes.

use super::sides::{NONE, Sides};
use crate::geometry::Vec3;
use crate::mesh::Jagged;
use crate::parallel::{self, CHUNK};
use std::ops::Range;

/// The weight of a cell in an immersed wall, which counts only for a grain that reaches no other.
const IN_SOLID: f32 = 1e-10;

#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub cell: u32,
    pub weight: f64,
}

/// The footprints of `CHUNK` grains in a row.
#[derive(Default)]
pub(super) struct Batch {
    /// Each grain's position and host cell. A grain that keeps both keeps its footprint.
    places: Vec<(Vec3, u32)>,
    pub shares: Jagged<Share>,
    spare: Jagged<Share>,
    /// Every cell of `shares` lies in this range.
    pub cells: Range<u32>,
}

#[derive(Default)]
pub(super) struct Footprints {
    pub batches: Vec<Batch>,
}

impl Footprints {
    /// `place` gives a grain's position, and a guess of its host cell. Tells whether any footprint has changed.
    pub fn update(&mut self, sides: &Sides, grains: usize, place: impl Fn(usize) -> (Vec3, u32) + Sync) -> bool {
        let resized = self.batches.len() != grains.div_ceil(CHUNK);
        self.batches.resize_with(grains.div_ceil(CHUNK), Batch::default);
        let update = |(number, batch): (usize, &mut Batch)| {
            batch.update(sides, (number * CHUNK..grains.min((number + 1) * CHUNK)).map(&place))
        };
        parallel::map(self.batches.iter_mut().enumerate(), update).contains(&true) || resized
    }

    #[inline(always)]
    pub fn of(&self, grain: usize) -> &[Share] {
        self.batches[grain / CHUNK].shares.row(grain % CHUNK)
    }

    #[inline(always)]
    pub fn host(&self, grain: usize) -> u32 {
        self.batches[grain / CHUNK].places[grain % CHUNK].1
    }
}

impl Batch {
    fn update(&mut self, sides: &Sides, places: impl ExactSizeIterator<Item = (Vec3, u32)> + Clone) -> bool {
        if places.clone().eq(self.places.iter().copied()) {
            return false;
        }
        std::mem::swap(&mut self.shares, &mut self.spare);
        self.shares.starts.truncate(1);
        self.shares.items.clear();
        self.places.resize(places.len(), (Vec3::repeat(f64::NAN), NONE));
        for (grain, (place, known)) in places.zip(&mut self.places).enumerate() {
            if place == *known {
                self.shares.items.extend_from_slice(self.spare.row(grain));
            } else {
                // On several ranks the host is known already, since it has decided the rank.
                *known =
                    if sides.mesh.ranks().are_several() { place } else { (place.0, sides.host(place.1, &place.0)) };
                tread(sides, known, &mut self.shares.items);
            }
            self.shares.starts.push(self.shares.items.len() as u32);
        }
        let cells = self.shares.items.iter().map(|share| share.cell);
        let (low, high) = cells.fold((NONE, 0), |(low, high), cell| (low.min(cell), high.max(cell)));
        self.cells = low..high + 1;
        true
    }
}

/// Appends a grain's shares, found by spreading from its host through every face within reach.
#[inline]
fn tread(sides: &Sides, &(position, host): &(Vec3, u32), shares: &mut Vec<Share>) {
    let first = shares.len();
    shares.push(Share { cell: host, weight: 0.0 });
    let (mut next, mut total) = (first, 0.0);
    while let Some(&Share { cell, .. }) = shares.get(next) {
        let (offset, found) = (sides.offset(cell, &position), shares.len());
        let (mut weight, mut least_depth) = (if sides.is_solid[cell as usize] { IN_SOLID } else { 1.0 }, 0.0_f32);
        for side in sides.of_cell.row(cell as usize) {
            let depth = side.depth(&offset);
            if depth < sides.search && side.other != NONE {
                least_depth = least_depth.min(depth);
                let tail = 0.5 * (1.0 - depth.abs()).max(0.0).powi(2);
                if !side.repeats {
                    weight *= if depth > 0.0 { 1.0 - tail } else { tail };
                }
                if shares[first..].iter().all(|share| share.cell != side.other) {
                    shares.push(Share { cell: side.other, weight: 0.0 });
                }
            }
        }
        if least_depth <= -sides.search {
            shares.truncate(found);
        }
        shares[next].weight = weight.into();
        total += f64::from(weight);
        next += 1;
    }
    if total > 0.0 {
        let scale = total.recip();
        let mut kept = first;
        for index in first..shares.len() {
            shares[kept] = Share { weight: shares[index].weight * scale, ..shares[index] };
            kept += usize::from(shares[kept].weight > 0.0);
        }
        shares.truncate(kept);
    } else {
        shares[first].weight = 1.0;
        shares.truncate(first + 1);
    }
}
