//! A hard sphere's rebound from a wall (Tsuji et al. 1987). Per unit of its mass, with w the slip of the point of contact,
//!
//! J_n = −(1 + e) v_n,        J_t = −min(2/7 |w|, μ J_n) w/|w|,        Δω = −(5/2R) n × J_t
//!
//! A fluid cushions it: e = e_dry exp(−35/St), with St = (ρ_p + ρ/2) v_n d/(9μ) (Legendre et al. 2006). A rough wall is met at
//! a random slope, more often where it faces the grain (Sommerfeld and Huber 1999).

use super::flow::Water;
use crate::geometry::Vec3;
use crate::grains::{TrackedParticle, random};

const CUSHION: f64 = 35.0;
/// Slopes that are tried, before the wall is taken for smooth.
const TRIES: u64 = 64;

pub(super) struct Rebound {
    pub restitution: f64,
    pub friction: f64,
    pub wall_velocity: Vec3,
}

/// The share of its dry restitution that a grain keeps, which comes in at the speed `closing`.
pub(super) fn stokes_factor(grain: &TrackedParticle, closing: f64, water: &Water) -> f64 {
    let stokes = (grain.density + water.density / 2.0) * closing * 2.0 * grain.radius / (9.0 * water.viscosity);
    (-CUSHION / stokes.max(0.0)).exp()
}

impl Rebound {
    pub fn apply(&self, grain: &mut TrackedParticle, normal: &Vec3) {
        let velocity = grain.velocity - self.wall_velocity;
        let push = (1.0 + self.restitution) * (-velocity.dot(normal)).max(0.0);
        let slip = velocity - normal * velocity.dot(normal) - grain.spin.cross(normal) * grain.radius;
        let rub = (slip * (-2.0 / 7.0)).cap_magnitude(self.friction * push);
        grain.velocity += normal * push + rub;
        grain.spin -= normal.cross(&rub) * (2.5 / grain.radius);
    }

    /// `roughness` is the standard deviation of the slope. `draw` picks the random numbers: a seed, the grain and the step.
    pub fn on_rough_wall(
        &self,
        grain: &mut TrackedParticle,
        normal: &Vec3,
        roughness: f64,
        [seed, number, step]: [u64; 3],
    ) {
        let heading = (self.wall_velocity - grain.velocity).normalize();
        let most_facing = (heading.dot(normal) + 4.0 * roughness).min(1.0);
        for counter in (step * TRIES..(step + 1) * TRIES).take_while(|_| roughness > 0.0) {
            let tilt = Vec3::from_fn(|axis, _| random::normal(seed.wrapping_add(3 + axis as u64), number, counter));
            let facet = (normal + normal.cross(&tilt) * roughness).normalize();
            if random::uniform(seed.wrapping_add(6), number, counter) * most_facing < heading.dot(&facet) {
                self.apply(grain, &facet);
                break;
            }
        }
        // This does nothing to a grain that the slope has sent away from the wall.
        self.apply(grain, normal);
    }
}
