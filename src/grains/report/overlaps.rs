//! Overlaps of grains with one another and with walls, leaving out those where nothing can move.

use crate::geometry::Vec3;
use crate::grains::integrate::block::Block;
use crate::grains::model::Grains;
use crate::grains::walls::contacts::add_contact_points;
use rayon::prelude::*;

/// As a fraction of a diameter, a shallower overlap is rounding.
const TOUCHING: f64 = 1e-9;

#[derive(Debug, Clone, Default)]
pub(crate) struct Overlaps {
    pub count: usize,
    /// As a fraction of the smaller diameter.
    pub largest: f64,
    /// Where the largest is, such as "grains 3 and 17" or "grain 3 and `z_min`".
    pub between: String,
    /// The middle of that contact.
    place: Vec3,
}

impl Overlaps {
    fn note(&mut self, fraction: f64, least: f64, describe: impl FnOnce() -> (String, Vec3)) {
        self.count += usize::from(fraction > least);
        if fraction > self.largest.max(least) {
            (self.largest, (self.between, self.place)) = (fraction, describe());
        }
    }

    fn joined(self, other: Self) -> Self {
        let count = self.count + other.count;
        Self { count, ..if other.largest > self.largest { other } else { self } }
    }
}

impl Grains {
    /// Of the rank's own grains.
    pub fn overlaps(&self) -> Overlaps {
        let of_blocks: Vec<Overlaps> = self.blocks.par_iter().map(|block| self.overlaps_in(block)).collect();
        of_blocks.into_iter().fold(Overlaps::default(), Overlaps::joined)
    }

    /// On any rank, as a fraction of a diameter, and its place.
    pub fn deepest_overlap(&self) -> (f64, Vec3) {
        let Overlaps { largest, place, .. } = self.overlaps();
        self.ranks().largest(largest, place)
    }

    fn overlaps_in(&self, block: &Block) -> Overlaps {
        let (mut overlaps, mut touches) = (Overlaps::default(), Vec::new());
        let least = (self.space.round_off / self.largest_diameter).max(TOUCHING);
        for pair in block.pairs.candidates.iter().filter(|pair| block.grains.contains(&(pair.first as usize))) {
            let (first, second) = (pair.first as usize, pair.second as usize);
            if !self.is_fixed(first) || !self.is_fixed(second) {
                let ([a, b], apart) = ([first, second].map(|grain| self.diameter(grain)), self.apart(pair));
                overlaps.note(((a + b) / 2.0 - apart.norm()) / a.min(b), least, || {
                    let (a, b, middle) = (self.id(first), self.id(second), self.local_position(first) - apart / 2.0);
                    (
                        format!("grains {} and {}", a.min(b), a.max(b)),
                        self.space.origin.world(&self.space.wrapped(&middle).0),
                    )
                });
            }
        }
        for entries in block.walls.nearby.chunk_by(|a, b| a.grain == b.grain) {
            let body = &self.bodies[entries[0].grain as usize];
            add_contact_points(body, entries, &self.walls, &self.space, &mut touches);
        }
        for touch in touches.iter().filter(|touch| !self.is_fixed(touch.grain as usize)) {
            let (grain, wall) = (touch.grain as usize, &self.walls.surfaces[touch.surface as usize].name);
            overlaps.note(0.5 - touch.distance / self.diameter(grain), least, || {
                (format!("grain {} and `{wall}`", self.id(grain)), self.position(grain) - touch.normal * touch.distance)
            });
        }
        overlaps
    }
}
