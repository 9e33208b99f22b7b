//! The fluid's drag on a grain, as the integrator takes it: implicitly.

use crate::geometry::Vec3;
use crate::grains::data::fluid_load::FluidLoad;
use crate::grains::data::store::Body;

/// The fluid's drag on a grain that can move, per unit of its mass, over a run of equal steps.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct ImplicitDrag {
    /// The acceleration at rest, and the rate of the drag.
    pub pull: [f64; 4],
    /// The velocity that the fluid has given so far, and the effective duration of a kick.
    pub gain: [f64; 4],
}

impl ImplicitDrag {
    #[inline]
    pub fn new(fluid: &FluidLoad, body: &Body, step: f64) -> Self {
        // Added mass slows every acceleration alike, as a shorter kick would.
        let (rate, half) = (
            fluid.drag * body.inverse_mass,
            step / (2.0 + 2.0 * (fluid.added_mass + f64::from(fluid.scaling_mass)) * body.inverse_mass),
        );
        let x = rate * half;
        let effective = half * (1.0 + 0.5 * x) / (1.0 + x + 0.5 * x * x);
        Self { pull: (fluid.force_at_rest() * body.inverse_mass).push(rate).into(), gain: [0.0, 0.0, 0.0, effective] }
    }

    #[inline]
    pub fn impulse(&self, body: &Body) -> Vec3 {
        Vec3::new(self.gain[0], self.gain[1], self.gain[2]) / body.inverse_mass
    }
}
