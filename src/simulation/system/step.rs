//! What a system is told of a time step, and how the step can fail.

use crate::fluid::Divergence;
use crate::grains::{Failure, Grains};
use crate::simulation::format;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    /// The time at its start.
    pub time: f64,
    /// Of one step of the fluid.
    pub length: f64,
    /// How many such steps are taken together. Only a lattice takes more than one.
    pub count: u64,
    /// The fluid's steps so far, which select the random numbers.
    pub number: u64,
    pub particle: ParticleSteps,
}

/// The equal sub-steps in which the grains cover a step.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ParticleSteps {
    pub length: f64,
    pub count: u64,
}

impl Step {
    pub fn move_grains(&self, grains: &mut Grains) -> Result<(), Failure> {
        grains.advance(self.particle.length, self.particle.count as usize)
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("in `{}` near {}", .0.field, format::place(&.0.place))]
    Fluid(Divergence),
    #[error("in the grains: {0}")]
    Grains(#[from] Failure),
}

impl From<Divergence> for Fault {
    fn from(divergence: Divergence) -> Self {
        Self::Fluid(divergence)
    }
}
