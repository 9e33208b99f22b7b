//! The flow of momentum through the faces, by convection and by the stress τ = ρ (ν + ν_t) (∇u + ∇uᵀ − ⅔ ∇·u I).
//!
//! Convection is QUICK (Leonard 1979). With a free surface its step beyond the upwind value is limited, so that it makes
//! no new extremes.

use super::boundary::Condition;
use super::carrier::{Carrier, Passage};
use super::model::Model;
use super::properties::Properties;
use super::state::State;
use super::stencil::{Face, Skew, narrow};
use super::tensor::{Tensor, sum_of_lanes};
use crate::geometry::Vec3;
use crate::linear::{Quad, to_quad, to_vector};

/// The momentum per second that a face's owner gains through it. The spare lane holds the face's friction, which is
/// viscosity times conductance.
pub(super) type Gain = Quad;

#[inline(always)]
fn with_friction(momentum: Quad, friction: f32) -> Gain {
    momentum + Quad::new([0.0, 0.0, 0.0, friction])
}

/// Plain slices, so that a loop can keep them in registers.
#[derive(Clone, Copy)]
pub(super) struct FaceTerms<'a> {
    properties: Properties,
    conditions: &'a [Condition],
    faces: &'a [Face],
    skew: &'a [Skew],
    areas: &'a [Vec3],
    passages: &'a [Passage],
    gradient: &'a [Tensor],
    viscosity: &'a [f32],
    velocity: &'a [Vec3],
    water: &'a [f64],
    flux: &'a [f64],
    /// With one fluid, no grains and no turbulence, the transposed part of the stress has no divergence.
    is_uniform: bool,
}

impl<'a> FaceTerms<'a> {
    pub fn new(model: &'a Model, carrier: &'a Carrier, state: &'a State, has_grains: bool) -> Self {
        Self {
            properties: model.properties,
            conditions: &model.boundaries.conditions,
            faces: &model.stencil.faces,
            skew: &model.stencil.skew,
            areas: &model.mesh.face_area,
            passages: &carrier.passages,
            gradient: &carrier.gradient,
            viscosity: &carrier.viscosity,
            velocity: &state.velocity,
            water: &state.water_fraction,
            flux: &state.flux,
            is_uniform: state.water_fraction.is_empty() && state.eddy_viscosity.is_empty() && !has_grains,
        }
    }

    /// The dynamic viscosity on a face, and the difference of the velocity across it.
    #[inline(always)]
    fn across(&self, index: usize) -> (f32, Quad) {
        let face = &self.faces[index];
        let (owner, far) = face.sides();
        let viscosity = self.viscosity[far] + face.weight * (self.viscosity[owner] - self.viscosity[far]);
        (viscosity * self.passages[index].density, to_quad(&(self.velocity[far] - self.velocity[owner])))
    }

    /// The part of τ·S / μ that the difference across a face leaves out.
    #[inline(always)]
    fn remaining_strain(&self, index: usize, gradient: &Tensor) -> Quad {
        let mut strain = self.skew.get(index).map_or(Quad::ZERO, |skew| gradient.along(&skew.tangent));
        if !self.is_uniform {
            let area = &self.areas[index];
            strain += gradient.transposed().along(&narrow(area)) - to_quad(area) * (gradient.trace() * (2.0 / 3.0));
        }
        strain
    }

    /// The viscous gain through an interior face, and the difference of the velocity across it.
    #[inline(always)]
    fn viscous_inside(&self, index: usize) -> (Gain, Quad) {
        let (face, (viscosity, across)) = (&self.faces[index], self.across(index));
        let mut strain = across * face.conductance;
        if !self.is_uniform || !self.skew.is_empty() {
            let gradient = self.gradient[face.owner as usize].mixed(face.weight, &self.gradient[face.far as usize]);
            strain += self.remaining_strain(index, &gradient);
        }
        (with_friction(strain * viscosity, viscosity * face.conductance), across)
    }

    fn viscous_outside(&self, index: usize) -> Gain {
        let (face, (viscosity, across)) = (&self.faces[index], self.across(index));
        let friction = viscosity * face.conductance;
        let through = || self.remaining_strain(index, &self.gradient[face.owner as usize]) * viscosity;
        match self.conditions[face.far as usize - self.gradient.len()] {
            Condition::Wall { .. } | Condition::Slip { .. } => with_friction(across * friction, friction),
            Condition::Inlet { .. } => with_friction(across * friction + through(), friction),
            Condition::Open { .. } => through(),
        }
    }

    #[inline(always)]
    pub fn interior(&self, index: usize) -> Gain {
        let (face, mass_flux) = (&self.faces[index], self.passages[index].mass_flux);
        let ((owner, far), (viscous, across)) = (face.sides(), self.viscous_inside(index));
        // Both slopes are taken from owner to neighbour; `reach` turns them into the step from the upwind centre.
        let (upwind, reach) = if mass_flux >= 0.0 { (owner, 1.0 - face.weight) } else { (far, -face.weight) };
        let behind = self.gradient[upwind].along(&face.span) * 2.0 - across;
        let (mut rise, mut lifted) = (across * 0.75 + behind * 0.25, mass_flux);
        if !self.water.is_empty() {
            // At the surface a correction carried by water's mass would throw the air about.
            let lighter = self.properties.density(self.water[owner].min(self.water[far]));
            lifted = mass_flux.abs().min((lighter * self.flux[index].abs()) as f32).copysign(mass_flux);
            let ratio = sum_of_lanes(behind * across) / (sum_of_lanes(across * across) + f32::MIN_POSITIVE);
            rise = across * (2.0 * ratio).min(0.75 + 0.25 * ratio).clamp(0.0, 2.0);
        }
        rise *= reach;
        if let Some(skew) = self.skew.get(index) {
            // The step aside to the face's centre feeds on noise, so it may carry no more than viscosity damps.
            let damped = 2.0 * viscous.to_array()[3];
            rise += self.gradient[upwind].along(&skew.offset) * (damped / (damped + lifted.abs() + f32::MIN_POSITIVE));
        }
        viscous - rise * lifted - to_quad(&self.velocity[upwind]) * mass_flux
    }

    pub fn boundary(&self, index: usize) -> Gain {
        let ((owner, far), mass_flux) = (self.faces[index].sides(), self.passages[index].mass_flux);
        self.viscous_outside(index) - to_quad(&self.velocity[if mass_flux >= 0.0 { owner } else { far }]) * mass_flux
    }

    /// The viscous force on a face's owner.
    #[inline(always)]
    pub fn viscous_force(&self, index: usize) -> Vec3 {
        let is_interior = (self.faces[index].far as usize) < self.gradient.len();
        to_vector(if is_interior { self.viscous_inside(index).0 } else { self.viscous_outside(index) })
    }
}
