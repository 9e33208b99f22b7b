//! Leaves buried, quiet grains out of the work. A sleeping grain acts as a fixed one, and keeps its contacts.
//!
//! A grain stirs when it has moved a hundredth of its diameter, or when the fluid's force on it has changed in its sleep. It
//! sleeps while another grain covers it, and neither it nor a neighbour has stirred for 2 √(d/g).

use super::Grains;
use super::search::Pair;
use super::store::BLOCK;
use super::walls::Nearby;
use crate::geometry::Vec3;
use crate::parallel;

/// Steps between reviews, counted from the start of the run.
pub(super) const REVIEW_STEPS: u64 = 64;
/// In diameters.
const STIR: f64 = 0.01;
/// In units of √(d/g).
const QUIET_TIME: f64 = 2.0;
/// The change in the fluid's force that wakes a grain, as a share of the load that its contacts bore when it fell asleep.
const WAKING_FORCE: f64 = 0.25;
/// Neighbours are grains within this share of the sum of their radii beyond touching.
const NEIGHBOUR_GAP: f64 = 0.2;
/// A neighbour covers a grain if it lies within 45 degrees of straight above.
const COVER_COSINE_SQUARED: f64 = 0.5;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Rest {
    /// Where the grain last stirred, and the time since.
    pub place: Vec3,
    pub quiet_time: f64,
    /// The fluid's force when it fell asleep.
    pub force: Vec3,
    pub asleep: bool,
}

impl Rest {
    /// As plain numbers, for another rank.
    pub fn packed(&self) -> [[f64; 4]; 2] {
        [self.place.push(self.quiet_time).into(), self.force.push(self.asleep.into()).into()]
    }

    pub fn unpacked([[x, y, z, quiet_time], [u, v, w, asleep]]: [[f64; 4]; 2]) -> Self {
        Self { place: Vec3::new(x, y, z), quiet_time, force: Vec3::new(u, v, w), asleep: asleep > 0.0 }
    }
}

impl Grains {
    pub(super) fn review_sleep(&mut self, step: f64) {
        if !self.sleep {
            return;
        }
        self.refresh_ghosts();
        let (gravity, space) = (self.gravity.norm(), &self.space);
        let fluid_force =
            |grain: usize| self.fluid_loads.get(grain).map_or_else(Vec3::zeros, |wet| wet.force_at_rest());
        let watch = |grain: usize, rest: &mut Rest| {
            let (body, tag) = (&self.bodies[grain], &self.tags[grain]);
            let (place, diameter) = (space.wrapped(&body.position).0, 2.0 * body.radius);
            let stirred = if rest.asleep {
                let borne = rest.force + self.gravity * tag.mass;
                (fluid_force(grain) - rest.force).norm_squared() > WAKING_FORCE.powi(2) * borne.norm_squared()
            } else {
                (place - rest.place).norm_squared() > (STIR * diameter).powi(2)
            };
            (rest.place, rest.quiet_time) =
                if stirred { (place, 0.0) } else { (rest.place, rest.quiet_time + step * REVIEW_STEPS as f64) };
            rest.quiet_time.powi(2) * gravity > QUIET_TIME.powi(2) * diameter
        };
        let mut quiet = vec![0_u8; self.rest.len()];
        parallel::update_pair(&mut self.rest, &mut quiet, |grain, rest, quiet| *quiet = watch(grain, rest).into());
        self.extend_to_ghosts(&mut quiet);
        let sleepy = parallel::map(0..self.blocks.len(), |block| self.sleepy(block, &quiet));

        let has_bonds = self.groups_with_bonds();
        let mut changed = vec![0_u8; self.len()];
        for (grain, &sleepy) in sleepy.iter().flatten().enumerate().take(self.tags.len()) {
            let (body, rest, tag) = (&mut self.bodies[grain], &mut self.rest[grain], &self.tags[grain]);
            let group = &self.groups[tag.group as usize];
            if sleepy != rest.asleep
                && !group.fixed
                && !tag.held
                && group.shape.is_none()
                && !has_bonds[tag.group as usize]
            {
                (rest.asleep, rest.force, changed[grain]) = (sleepy, fluid_force(grain), 1);
                if sleepy {
                    body.hold()
                } else {
                    body.release(tag.mass)
                }
                (self.probes[grain], self.next_probes[grain]) = (body.probe(space), body.probe(space));
            }
        }
        self.extend_to_ghosts(&mut changed);
        self.publish_ghosts();
        parallel::for_each(&mut self.blocks, |block| {
            let involves = |pair: &Pair| changed[pair.first as usize] | changed[pair.second as usize] == 1;
            if changed[block.grains.clone()].contains(&1) || block.pairs.candidates.iter().any(involves) {
                block.regroup(&self.bodies);
            }
        });
    }

    /// Which grains of a block may sleep.
    fn sleepy(&self, block: usize, quiet: &[u8]) -> [bool; BLOCK] {
        let (block, up) = (&self.blocks[block], -self.gravity.normalize());
        let (mut covered, mut disturbed) = ([false; BLOCK + 1], [false; BLOCK + 1]);
        let own = |grain: usize| grain.wrapping_sub(block.grains.start).min(BLOCK);
        for pair in &block.pairs.candidates {
            let (first, second) = (pair.first as usize, pair.second as usize);
            let (a, b) = (self.body(first), self.body(second));
            let apart = self.apart(pair);
            let (distance_squared, rise) = (apart.norm_squared(), apart.dot(&up));
            let near = distance_squared < ((1.0 + NEIGHBOUR_GAP) * (a.radius + b.radius)).powi(2);
            let steep = rise * rise > COVER_COSINE_SQUARED * distance_squared;
            covered[own(if rise > 0.0 { second } else { first })] |= near & steep;
            disturbed[own(first)] |= near & (quiet[second] == 0);
            disturbed[own(second)] |= near & (quiet[first] == 0);
        }
        let moves = |entry: &&Nearby| self.walls.surfaces[entry.surface as usize].velocity != Vec3::zeros();
        block.walls.nearby.iter().filter(moves).for_each(|entry| disturbed[own(entry.grain as usize)] = true);
        std::array::from_fn(|own| covered[own] && !disturbed[own] && quiet[block.grains.start + own] == 1)
    }
}
