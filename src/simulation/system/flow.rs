//! A finite-volume fluid without grains: plain CFD.

use super::step::{Fault, Step};
use crate::fluid;
use crate::fluid::{Fluid, Obstacles, StepReport};
use crate::input::InputError;
use crate::mesh::Mesh;
use crate::simulation::setup::stage::StageSetup;
use std::sync::Arc;

pub(crate) struct Flow {
    pub fluid: Fluid,
}

impl Flow {
    pub fn new(setup: &StageSetup, mesh: &Arc<Mesh>, saved: Option<fluid::State>) -> Result<Self, InputError> {
        let obstacles = Obstacles::new(mesh, setup.walls);
        Ok(Self { fluid: setup.fluid(&obstacles, None, |own| Fluid::new(mesh.clone(), own, None, saved))? })
    }

    pub fn step(&mut self, step: &Step) -> Result<StepReport, Fault> {
        Ok(self.fluid.advance(step.length, None)?)
    }
}
