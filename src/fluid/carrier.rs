//! The flow of mass that momentum and turbulence both ride on, and the velocity gradient that both need.

use super::model::Model;
use super::state::State;
use super::stencil::Stencil;
use super::surface::Surface;
use super::tensor::Tensor;
use crate::parallel;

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

    pub fn update_viscosity(&mut self, model: &Model, state: &State, surface: Option<&Surface>) {
        let viscosity = |index: usize| {
            let calming = surface.map_or(0.0, |surface| surface.calming(index));
            model.properties.kinematic_viscosity(state.water(index)) + state.eddy(index) + calming
        };
        parallel::fill(&mut self.viscosity, |index| viscosity(index) as f32);
    }
}
