//! The eddies that a suspended grain meets: a Langevin equation for their velocity u′ = σ n, with σ = √(2k/3),
//!
//! dn = −n dt/T + √(2/T) dW + ∇σ dt/(1 + τ/T),    T = (ν_t/σ²) / √(1 + (0.45 |w|/σ)²)
//!
//! Fine grains so diffuse as momentum does. The root is for a grain that slips through the eddies at w (Csanady 1963).
//! The last term, in which τ is the grain's response time, keeps an even suspension even (Bocksell and Loth 2006).

use crate::geometry::Vec3;
use crate::grains::random;

const CROSSING: f64 = 0.45;

#[derive(Clone)]
pub(super) struct Eddies {
    /// σ.
    pub speed: f64,
    pub speed_gradient: Vec3,
    pub viscosity: f64,
}

impl Eddies {
    /// Moves n on by a step, and returns u′. `draw` picks the random numbers: a seed, the grain and the step.
    pub fn advance(&self, state: &mut [f32; 3], [slip, response_time, step]: [f64; 3], draw: [u64; 3]) -> Vec3 {
        let time = self.viscosity / (self.speed * self.speed.hypot(CROSSING * slip));
        if !time.is_normal() {
            return Vec3::zeros();
        }
        let fresh = Vec3::from_fn(|axis, _| random::normal(draw[0].wrapping_add(axis as u64), draw[1], draw[2]));
        let kept = if *state == [0.0; 3] { 0.0 } else { (-step / time).exp() };
        let noise = Vec3::from(state.map(f64::from)) * kept + fresh * (1.0 - kept * kept).sqrt();
        *state = noise.cast::<f32>().into();
        // A velocity that is held for a whole step would spread the grains too fast.
        let half = (0.5 * step / time).max(1e-10);
        (noise * (half.tanh() / half).sqrt() + self.speed_gradient * (time * time / (time + response_time)))
            * self.speed
    }
}
