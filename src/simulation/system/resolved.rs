//! Resolved CFD-DEM in finite volumes: each grain is an immersed body, and the mesh may be refined around it.

use super::step::{Fault, Step};
use crate::coupling::Resolved;
use crate::fluid::{Fluid, Obstacles, StepReport};
use crate::grains::Grains;
use crate::input::InputError;
use crate::mesh::Mesh;
use crate::simulation::setup::adaptation::Adaptation;
use crate::simulation::setup::immersed;
use crate::simulation::setup::mesh::Meshes;
use crate::simulation::setup::stage::StageSetup;
use crate::simulation::state::State;
use crate::simulation::timing::{Seconds, timed};
use std::borrow::Cow;
use std::sync::Arc;

pub(crate) struct ResolvedFlow {
    pub fluid: Fluid,
    pub grains: Grains,
    pub coupling: Resolved,
    /// Present if the refinement follows the grains.
    pub adaptation: Option<Adaptation>,
}

impl ResolvedFlow {
    pub fn new(setup: &StageSetup, meshes: &Meshes, mut grains: Grains, state: State) -> Result<Self, InputError> {
        let (settings, is_new) = (setup.settings, state.fluid.is_none());
        let adaptation = match state.adaptation.filter(|_| settings.domain.follows_grains()) {
            None => Adaptation::new(settings, &meshes.reference, is_new.then_some(&grains))?,
            saved => saved,
        };
        let mesh = adaptation.as_ref().map_or_else(|| Ok(meshes.current.clone()), |own| own.mesh(&meshes.reference))?;
        let (obstacles, saved) = (Obstacles::new(&mesh, setup.walls), state.fluid.map(Cow::into_owned));
        grains.immerse();
        let fluid = setup.fluid(&obstacles, Some(&grains), |own| Fluid::new(mesh.clone(), own, None, saved))?;
        immersed::refuse_unsound(settings, &mesh)?;
        if is_new {
            immersed::refuse_coarse(settings, &fluid, &grains)?;
        }
        Ok(Self { fluid, grains, coupling: state.resolved.unwrap_or_default(), adaptation })
    }

    pub fn step(&mut self, step: &Step, seconds: &mut Seconds) -> Result<StepReport, Fault> {
        let Self { fluid, grains, coupling, .. } = self;
        timed(&mut seconds.coupling, || coupling.load(fluid, grains, step.length));
        timed(&mut seconds.grains, || step.move_grains(grains))?;
        timed(&mut seconds.coupling, || fluid.place(&Resolved::spheres(grains)));
        let report = fluid.advance(step.length, None)?;
        timed(&mut seconds.coupling, || coupling.take_forces(fluid, grains, step.length));
        Ok(report)
    }

    pub fn load_grains_at_start(&mut self) {
        self.coupling.load(&self.fluid, &mut self.grains, 0.0);
    }

    pub fn place_inserted_grains(&mut self) {
        self.fluid.place(&Resolved::spheres(&self.grains));
    }

    /// Maps the fluid to a mesh that is refined differently. `overlaps` pairs the cells of the two.
    pub fn map_fluid(&mut self, setup: &StageSetup, mesh: &Arc<Mesh>, overlaps: &[[u32; 2]]) -> Result<(), InputError> {
        let obstacles = Obstacles::new(mesh, setup.walls);
        self.fluid =
            setup.fluid(&obstacles, Some(&self.grains), |own| self.fluid.mapped(mesh.clone(), own, overlaps))?;
        Ok(())
    }
}
