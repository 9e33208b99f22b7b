//! Leaves buried, quiet grains out of the work. A sleeping grain acts as a fixed one, and keeps its contacts.
//!
//! A grain counts as disturbed when it has moved a hundredth of its diameter, or when the fluid's force on it has changed in its sleep. It
//! sleeps while another grain covers it, and neither it nor a neighbour has been disturbed for 2 √(d/g).

use super::block::Block;
use crate::geometry::Vec3;
use crate::grains::data::spheres::Spheres;
use crate::grains::data::store::BLOCK;
use crate::grains::record::saved_as_tuple;
use crate::grains::walls::surfaces::{WallCandidate, Walls};

/// Neighbours are grains within this fraction of the sum of their radii beyond touching.
const NEIGHBOUR_GAP: f64 = 0.2;
/// A neighbour covers a grain if it lies within 45 degrees of straight above.
const COVER_COSINE_SQUARED: f64 = 0.5;

saved_as_tuple! {
    /// Where the grain last moved, the time since, and the fluid's force when it fell asleep.
    #[derive(Default)]
    SleepState { place: Vec3, quiet_time: f64, force: Vec3, asleep: bool }
}

impl SleepState {
    /// As plain numbers, for another rank.
    pub fn packed(&self) -> [[f64; 4]; 2] {
        [self.place.push(self.quiet_time).into(), self.force.push(self.asleep.into()).into()]
    }

    pub fn unpacked([[x, y, z, quiet_time], [u, v, w, asleep]]: [[f64; 4]; 2]) -> Self {
        Self { place: Vec3::new(x, y, z), quiet_time, force: Vec3::new(u, v, w), asleep: asleep > 0.0 }
    }
}

/// Which grains of a block may sleep.
pub(crate) fn may_sleep(grains: &Spheres, walls: &Walls, gravity: &Vec3, block: &Block, quiet: &[u8]) -> [bool; BLOCK] {
    let up = -gravity.normalize();
    let (mut covered, mut disturbed) = ([false; BLOCK + 1], [false; BLOCK + 1]);
    let own = |grain: usize| grain.wrapping_sub(block.grains.start).min(BLOCK);
    for pair in &block.pairs.candidates {
        let (first, second) = (pair.first as usize, pair.second as usize);
        let (a, b) = (grains.body(first), grains.body(second));
        let apart = grains.apart(pair);
        let (distance_squared, rise) = (apart.norm_squared(), apart.dot(&up));
        let near = distance_squared < ((1.0 + NEIGHBOUR_GAP) * (a.radius + b.radius)).powi(2);
        let steep = rise * rise > COVER_COSINE_SQUARED * distance_squared;
        covered[own(if rise > 0.0 { second } else { first })] |= near & steep;
        disturbed[own(first)] |= near & (quiet[second] == 0);
        disturbed[own(second)] |= near & (quiet[first] == 0);
    }
    let moves = |entry: &&WallCandidate| walls.surfaces[entry.surface as usize].velocity != Vec3::zeros();
    block.walls.nearby.iter().filter(moves).for_each(|entry| disturbed[own(entry.grain as usize)] = true);
    std::array::from_fn(|own| covered[own] && !disturbed[own] && quiet[block.grains.start + own] == 1)
}
