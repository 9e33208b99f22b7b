//! The force of a contact: Hertz-Mindlin (Tsuji, Tanaka and Ishida 1992; Antypov and Elliott 2011) or linear (Cundall and
//! Strack 1979), with an elastic-plastic spring against rolling (Iwashita and Oda 1998, known as EPSD2).
//!
//! ```text
//! Hertz:   S = 2 E* √(R* δ)    k_t = 8 G* √(R* δ)    F_n = ⅔ S δ - γ_n v_n    γ = 2 √(5/6) b √(k m*)
//! Linear:  S and k_t constant                        F_n = S δ - γ_n v_n      γ = 2 b √(k m*)
//! F_t = -k_t ξ - γ_t v_t,  dξ/dt = v_t,  |F_t| ≤ μ |F_n|            dM/dt = -k_t R*² Δω_t,  |M| ≤ μ_r R* |F_n|
//! ```
//! δ is the overlap, n points from the second body to the first, and stars mark reduced values. F_n may pull while the
//! bodies part: only then does an impact return the stated restitution.

use crate::grains::data::lanes::{LANES, Lanes, Vectors, only};
use crate::grains::data::materials::{LINEAR_CONTACT_RADIUS, Spring};
use fearless_simd::prelude::*;

/// Keeps a quotient finite where both its terms vanish.
pub(crate) const TINY: f32 = 1e-30;

pub(crate) struct Contacts<S: Simd> {
    pub normal: Vectors<S>,
    pub overlap: Lanes<S>,
    pub reduced_radius: Lanes<S>,
    pub inverse_mass: Lanes<S>,
    /// Of the first surface past the second.
    pub velocity: Vectors<S>,
}

/// A `Pairing` in each lane.
pub(crate) struct Constants<S: Simd> {
    pub stiffness: Lanes<S>,
    pub shear_ratio: Lanes<S>,
    pub shear_ratio_root: Lanes<S>,
    pub damping: Lanes<S>,
    pub friction: Lanes<S>,
    pub rolling_friction: Lanes<S>,
}

impl<S: Simd> Constants<S> {
    #[inline(always)]
    pub fn new(simd: S, columns: &[[f32; LANES]; 5]) -> Self {
        let shear_ratio = Lanes::load_array_ref(simd, &columns[1]);
        Self {
            stiffness: Lanes::load_array_ref(simd, &columns[0]),
            shear_ratio,
            shear_ratio_root: shear_ratio.sqrt(),
            damping: Lanes::load_array_ref(simd, &columns[2]),
            friction: Lanes::load_array_ref(simd, &columns[3]),
            rolling_friction: Lanes::load_array_ref(simd, &columns[4]),
        }
    }
}

/// Forces on the first body.
pub(crate) struct Response<S: Simd> {
    pub normal: Lanes<S>,
    pub tangential: Vectors<S>,
    pub shear_stiffness: Lanes<S>,
}

impl<S: Simd> Contacts<S> {
    /// Advances the stretch `shear` of the tangential spring by `step`.
    #[inline(always)]
    pub fn respond(&self, spring: Spring, constants: &Constants<S>, step: f32, shear: &mut Vectors<S>) -> Response<S> {
        let &Self { normal, overlap, reduced_radius, inverse_mass, velocity } = self;
        let parting = velocity.dot(normal);
        let (stiffness, depth) = match spring {
            Spring::Hertz => (constants.stiffness * (reduced_radius * overlap).sqrt(), overlap * (2.0 / 3.0)),
            Spring::LinearBySize => (constants.stiffness * reduced_radius * LINEAR_CONTACT_RADIUS, overlap),
            Spring::Linear => (constants.stiffness, overlap),
        };
        let (ends, lateness) = if spring == Spring::Hertz { (4.0 / 3.0, 0.21) } else { (1.5, 0.25) };
        // The dashpot starts and stops within a step. These weights on the two steps nearest the surface make its impulse
        // that of the integral, whatever the moment at which the bodies meet.
        let (speed, to_surface) = (parting.abs(), overlap * (1.0 / step.max(1e-20)));
        let speed = (speed * (2.0 * ends - 1.0) - to_surface * (ends - 1.0)).max(speed).min(to_surface * ends);
        let damping = constants.damping * (stiffness / inverse_mass.max(TINY)).sqrt();
        // Velocities are half a step old, which would overdamp an impact by this fraction. Hertz's `lateness`
        // centres the error in the restitution, from 0.1 to 0.9.
        let lag = (damping * inverse_mass * (lateness * step)).min(1.0);
        let push = stiffness * depth - damping * (lag * (lag - 1.0) + 1.0) * speed.copysign(parting);

        let (slip, shear_stiffness) = (velocity - normal * parting, stiffness * constants.shear_ratio);
        let stretch = shear.across(normal) + slip * Lanes::splat(push.simd, step);
        let (elastic, limit) = (stretch * -shear_stiffness, constants.friction * push.abs());
        let sticks = elastic.dot(elastic).simd_lt(limit * limit);
        let trial = elastic - slip * only(damping * constants.shear_ratio_root, sticks);
        let fraction = limiting_factor(trial, limit);
        *shear = stretch * sticks.select(Lanes::splat(push.simd, 1.0), fraction);
        Response { normal: push, tangential: trial * fraction, shear_stiffness }
    }

    /// Advances `roll`, the moment on the first body over the reduced radius. `turn` is its rotation past the second.
    #[inline(always)]
    pub fn resist_rolling(
        &self,
        constants: &Constants<S>,
        response: &Response<S>,
        turn: Vectors<S>,
        roll: &mut Vectors<S>,
    ) {
        let trial = (*roll - turn * (response.shear_stiffness * self.reduced_radius)).across(self.normal);
        *roll = trial * limiting_factor(trial, constants.rolling_friction * response.normal.abs());
    }
}

/// The factor that shortens `vector` to `limit`, if it is longer.
#[inline(always)]
fn limiting_factor<S: Simd>(vector: Vectors<S>, limit: Lanes<S>) -> Lanes<S> {
    (limit / vector.dot(vector).sqrt().max(TINY)).min(1.0)
}
