//! The flow of mass that momentum and turbulence both ride on, and the velocity gradient that both need.

use super::model::Model;
use super::state::State;
use super::stencil::{Stencil, Tensor};
use crate::parallel;

#[derive(Clone, Copy, Default)]
pub(super) struct Passage {
    /// Out of the face's owner, in kg/s.
    pub mass_flux: f64,
    /// The face's conductance times the harmonic mean density, which keeps water's stresses out of the air.
    pub diffusion: f64,
}

pub(super) struct Carrier {
    pub passages: Vec<Passage>,
    pub gradient: Vec<Tensor>,
    /// The off-diagonal coefficients of whichever transport equation is being solved, by link.
    pub coefficients: Vec<f64>,
}

impl Carrier {
    pub fn new(stencil: &Stencil) -> Self {
        Self {
            passages: vec![Passage::default(); stencil.faces.len()],
            gradient: vec![Tensor::zeros(); stencil.cells],
            coefficients: vec![0.0; stencil.graph.others.len()],
        }
    }

    /// With a free surface the mass is the very mass that moved with it, so a drop keeps its speed in the air.
    pub fn update(&mut self, model: &Model, state: &State, step: f64) {
        let Model { stencil, properties, .. } = model;
        parallel::fill(&mut self.gradient, |cell| stencil.vector_gradient(cell, &state.velocity));
        if state.water_fraction.is_empty() {
            let density = properties.water_density;
            parallel::fill(&mut self.passages, |face| Passage {
                mass_flux: density * state.flux[face],
                diffusion: density * stencil.faces[face].conductance,
            });
        } else {
            let rate = step.recip();
            parallel::fill(&mut self.passages, |index| {
                let face = &stencil.faces[index];
                let [a, b] = [face.owner, face.far].map(|side| properties.density(state.water_fraction[side as usize]));
                Passage {
                    mass_flux: rate * state.carried_mass[index],
                    diffusion: face.conductance * 2.0 * a * b / (a + b),
                }
            });
        }
    }
}
