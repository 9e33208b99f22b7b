//! The flow of mass that momentum and turbulence both ride on, and the velocity gradient that both need.

use super::Exchange;
use super::model::Model;
use super::state::State;
use super::stencil::Stencil;
use super::surface::Surface;
use super::tensor::Tensor;
use crate::parallel;

/// Between these solid fractions, a face becomes part of a bed.
const SEALING_SOLID: [f64; 2] = [0.36, 0.44];

#[derive(Clone, Copy, Default)]
pub(super) struct Passage {
    /// Out of the face's owner, in kg/s.
    pub mass_flux: f32,
    /// The harmonic mean, which keeps water's stresses out of the air.
    pub density: f32,
}

pub(super) struct Carrier {
    pub passages: Vec<Passage>,
    pub gradient: Vec<Tensor>,
    /// ν + ν_t, with boundary values.
    pub viscosity: Vec<f32>,
}

impl Carrier {
    pub fn new(stencil: &Stencil) -> Self {
        Self {
            passages: vec![Passage::default(); stencil.faces.len()],
            gradient: vec![Tensor::default(); stencil.cells],
            viscosity: vec![0.0; stencil.values()],
        }
    }

    /// With a free surface the mass is the very mass that moved with it, so a drop keeps its speed in the air.
    pub fn update(&mut self, model: &Model, state: &State, step: f64) {
        let Model { stencil, properties, .. } = model;
        parallel::fill(&mut self.gradient, |cell| stencil.vector_gradient(cell, &state.velocity));
        model.mesh.halo.refresh(&mut self.gradient);
        if state.water_fraction.is_empty() {
            let (density, flux) = (properties.water_density, &state.flux[..]);
            parallel::fill(&mut self.passages, |face| Passage {
                mass_flux: (density * flux[face]) as f32,
                density: density as f32,
            });
        } else {
            let rate = step.recip() as f32;
            let (faces, water, carried) = (&stencil.faces[..], &state.water_fraction[..], &state.carried_mass[..]);
            parallel::fill(&mut self.passages, |index| {
                let (owner, far) = faces[index].sides();
                let (a, b) = (properties.density(water[owner]) as f32, properties.density(water[far]) as f32);
                Passage { mass_flux: rate * carried[index], density: 2.0 * a * b / (a + b) }
            });
        }
    }

    /// Gives the faces in a bed the lesser viscosity of their two cells, which keeps the stream's stress out of the pores.
    pub fn seal_beds(&mut self, stencil: &Stencil, exchange: &Exchange) {
        let interior = if exchange.bed_distance.is_empty() { 0 } else { stencil.interior };
        parallel::update(&mut self.passages[..interior], |index, passage| {
            let (face, (owner, far)) = (&stencil.faces[index], stencil.faces[index].sides());
            let solid = 1.0 - exchange.porosity[owner].min(exchange.porosity[far]);
            if solid > SEALING_SOLID[0] {
                let share = ((solid - SEALING_SOLID[0]) / (SEALING_SOLID[1] - SEALING_SOLID[0])).min(1.0);
                let (a, b) = (f64::from(self.viscosity[owner]), f64::from(self.viscosity[far]));
                passage.density *= (1.0 + share * (a.min(b) / face.mix(a, b) - 1.0)) as f32;
            }
        });
    }

    pub fn update_viscosity(&mut self, model: &Model, state: &State, surface: Option<&Surface>) {
        let viscosity = |index: usize| {
            let calming = surface.map_or(0.0, |surface| surface.calming(index));
            model.properties.kinematic_viscosity(state.water(index)) + state.eddy(index) + calming
        };
        parallel::fill(&mut self.viscosity, |index| viscosity(index) as f32);
    }
}
