//! The flow of momentum through the faces, by convection and by the stress τ = ρ (ν + ν_t) (∇u + ∇uᵀ − ⅔ ∇·u I).
//!
//! Convection is upwind in the matrix, with the step up to QUICK (Leonard 1979) in the source. With a free surface that
//! step is limited so that it makes no new extremes.

use super::boundary::Condition;
use super::carrier::{Carrier, Passage};
use super::model::Model;
use super::state::State;
use super::stencil::{Tensor, Vec3f, narrow, widen};
use crate::geometry::Vec3;

#[derive(Clone, Copy, Default)]
pub(super) struct Stress {
    /// Viscosity times conductance.
    pub friction: f32,
    /// The momentum per second that the owner gains through the face, beyond what the matrix holds.
    pub explicit: Vec3f,
}

pub(super) struct FaceTerms<'a> {
    model: &'a Model,
    passages: &'a [Passage],
    gradient: &'a [Tensor],
    state: &'a State,
    /// With one fluid, no grains and no turbulence, the transposed part of the stress has no divergence.
    uniform_viscosity: Option<f64>,
}

impl<'a> FaceTerms<'a> {
    pub fn new(model: &'a Model, carrier: &'a Carrier, state: &'a State, has_grains: bool) -> Self {
        let uniform = state.water_fraction.is_empty() && state.k.is_empty() && !has_grains;
        let uniform_viscosity = uniform.then(|| model.properties.kinematic_viscosity(1.0));
        Self { model, passages: &carrier.passages, gradient: &carrier.gradient, state, uniform_viscosity }
    }

    #[inline(always)]
    fn friction(&self, index: usize) -> f32 {
        let (face, state) = (&self.model.stencil.faces[index], self.state);
        let viscosity = self.uniform_viscosity.unwrap_or_else(|| {
            let (owner, far) = face.sides();
            let water = face.mix(state.water(owner), state.water(far));
            self.model.properties.kinematic_viscosity(water) + face.mix(state.eddy(owner), state.eddy(far))
        });
        (viscosity * self.passages[index].diffusion) as f32
    }

    /// The viscous force through a face that the difference across it leaves out.
    #[inline(always)]
    fn remaining_stress(&self, index: usize, gradient: &Tensor, friction: f32) -> Vec3f {
        let stencil = &self.model.stencil;
        let mut strain = stencil.skew.get(index).map_or_else(Vec3f::zeros, |skew| gradient * skew.tangent);
        if self.uniform_viscosity.is_none() {
            let area = narrow(&self.model.mesh.face_area[index]);
            strain += gradient.tr_mul(&area) - area * (gradient.trace() * 2.0 / 3.0);
        }
        strain * (friction / stencil.faces[index].conductance as f32)
    }

    #[inline(always)]
    fn face_gradient(&self, index: usize) -> Tensor {
        let face = &self.model.stencil.faces[index];
        self.gradient[face.owner as usize] * face.weight + self.gradient[face.far as usize] * (1.0 - face.weight)
    }

    #[inline(always)]
    pub fn interior(&self, index: usize) -> Stress {
        let (stencil, state) = (&self.model.stencil, self.state);
        let face = &stencil.faces[index];
        let (owner, far) = face.sides();
        let mut mass_flux = self.passages[index].mass_flux;
        // Both slopes are taken from owner to neighbour; `reach` turns them into the step from the upwind centre.
        let (upwind, reach) = if mass_flux >= 0.0 { (owner, 1.0 - face.weight) } else { (far, -face.weight) };
        let across = narrow(&(state.velocity[far] - state.velocity[owner]));
        let behind = self.gradient[upwind] * face.span * 2.0 - across;
        let mut rise = if state.water_fraction.is_empty() {
            (across * 0.75 + behind * 0.25) * reach
        } else {
            // At the surface a correction carried by water's mass would throw the air about.
            let lighter = self.model.properties.density(state.water(owner).min(state.water(far)));
            mass_flux = mass_flux.abs().min(lighter * state.flux[index].abs()).copysign(mass_flux);
            let ratio = behind.dot(&across) / (across.norm_squared() + f32::MIN_POSITIVE);
            across * ((2.0 * ratio).min(0.75 + 0.25 * ratio).clamp(0.0, 2.0) * reach)
        };
        let friction = self.friction(index);
        let mut explicit = Vec3f::zeros();
        if self.uniform_viscosity.is_none() || !stencil.skew.is_empty() {
            explicit = self.remaining_stress(index, &self.face_gradient(index), friction);
            if let Some(skew) = stencil.skew.get(index) {
                rise += self.gradient[upwind] * skew.offset;
            }
        }
        Stress { friction, explicit: explicit - rise * mass_flux as f32 }
    }

    pub fn boundary(&self, index: usize) -> Stress {
        let (stencil, friction) = (&self.model.stencil, self.friction(index));
        let through = || self.remaining_stress(index, &self.gradient[stencil.faces[index].owner as usize], friction);
        match self.model.boundaries.conditions[index - stencil.interior] {
            Condition::Wall { .. } | Condition::Slip { .. } => Stress { friction, explicit: Vec3f::zeros() },
            Condition::Inlet { .. } => Stress { friction, explicit: through() },
            Condition::Open { .. } => Stress { friction: 0.0, explicit: through() },
        }
    }

    /// The viscous force on a face's owner.
    pub fn viscous_force(&self, index: usize) -> Vec3 {
        let stress = if index < self.model.stencil.interior {
            let friction = self.friction(index);
            Stress { friction, explicit: self.remaining_stress(index, &self.face_gradient(index), friction) }
        } else {
            self.boundary(index)
        };
        let (owner, far) = self.model.stencil.faces[index].sides();
        f64::from(stress.friction) * (self.state.velocity[far] - self.state.velocity[owner]) + widen(&stress.explicit)
    }
}
