//! Turbulent dispersion: a Langevin equation for the velocity fluctuation at a grain, u′ = σ n, with σ = √(2k/3),
//!
//! dn = −n dt/T + √(2/T) dW + ∇σ dt/(1 + τ/T),    T = (ν_t/σ²) / √(1 + (0.45 |w|/σ)²)
//!
//! Fine grains so diffuse as momentum does. The root is for a grain that slips through the eddies at w (Csanady 1963).
//! The last term, in which τ is the grain's response time, keeps an even suspension even (Bocksell and Loth 2006).

use crate::geometry::Vec3;
use crate::grains::random;
use bytemuck::{Pod, Zeroable};

/// Csanady's constant of the crossing trajectories.
const CROSSING: f64 = 0.45;

/// Picks the random numbers of one grain in one step.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub seed: u64,
    pub id: u64,
    pub step: u64,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LocalTurbulence {
    /// σ.
    pub rms_velocity: f64,
    pub rms_gradient: Vec3,
    pub eddy_viscosity: f64,
}

impl LocalTurbulence {
    /// Moves n on by a step, and returns u′.
    pub fn advance(&self, state: &mut [f32; 3], slip: f64, response_time: f64, step: f64, draw: Draw) -> Vec3 {
        let time = self.eddy_viscosity / (self.rms_velocity * self.rms_velocity.hypot(CROSSING * slip));
        if !time.is_normal() {
            return Vec3::zeros();
        }
        let fresh = Vec3::from_fn(|axis, _| random::normal(draw.seed.wrapping_add(axis as u64), draw.id, draw.step));
        let kept = if *state == [0.0; 3] { 0.0 } else { (-step / time).exp() };
        let noise = Vec3::from(state.map(f64::from)) * kept + fresh * (1.0 - kept * kept).sqrt();
        *state = noise.cast::<f32>().into();
        // A velocity that is held for a whole step would spread the grains too fast.
        let half = (0.5 * step / time).max(1e-10);
        (noise * (half.tanh() / half).sqrt() + self.rms_gradient * (time * time / (time + response_time)))
            * self.rms_velocity
    }
}
