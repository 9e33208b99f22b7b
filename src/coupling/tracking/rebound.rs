//! A hard sphere's rebound from a wall (Tsuji et al. 1987). Per unit of its mass, with w the slip of the point of contact,
//!
//! J_n = −(1 + e) v_n,        J_t = −min(2/7 |w|, μ J_n) w/|w|,        Δω = −(5/2R) n × J_t
//!
//! Lubrication damps it: e = e_dry exp(−35/St), with St = (ρ_p + ρ/2) v_n d/(9μ) (Legendre et al. 2006). A rough wall is met at
//! a random slope, more often where it faces the grain (Sommerfeld and Huber 1999).

use super::flow::CellFluid;
use crate::coupling::dispersion::Draw;
use crate::geometry::Vec3;
use crate::grains::{TrackedParticle, random};

const CRITICAL_STOKES: f64 = 35.0;
/// Slopes that are tried, before the wall is taken for smooth.
const TRIES: u64 = 64;

pub(super) struct Rebound {
    pub restitution: f64,
    pub friction: f64,
    pub wall_velocity: Vec3,
}

/// The fraction of its dry restitution that a grain keeps, which comes in at the speed `closing`.
pub(super) fn stokes_factor(grain: &TrackedParticle, closing: f64, fluid: &CellFluid) -> f64 {
    let stokes = (grain.density + fluid.density / 2.0) * closing * 2.0 * grain.radius / (9.0 * fluid.viscosity);
    (-CRITICAL_STOKES / stokes.max(0.0)).exp()
}

impl Rebound {
    pub fn apply(&self, grain: &mut TrackedParticle, normal: &Vec3) {
        let velocity = grain.velocity - self.wall_velocity;
        let normal_impulse = (1.0 + self.restitution) * (-velocity.dot(normal)).max(0.0);
        let slip = velocity - normal * velocity.dot(normal) - grain.spin.cross(normal) * grain.radius;
        let tangential_impulse = (slip * (-2.0 / 7.0)).cap_magnitude(self.friction * normal_impulse);
        grain.velocity += normal * normal_impulse + tangential_impulse;
        grain.spin -= normal.cross(&tangential_impulse) * (2.5 / grain.radius);
    }

    /// `roughness` is the standard deviation of the slope.
    pub fn on_rough_wall(
        &self,
        grain: &mut TrackedParticle,
        normal: &Vec3,
        roughness: f64,
        Draw { seed, id: number, step }: Draw,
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
