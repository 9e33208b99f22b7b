//! Unresolved CFD-DEM: the fluid is volume-averaged, and meets the grains through the porosity and a drag law.

use super::step::{Fault, Step};
use crate::coupling::{Partition, Unresolved};
use crate::fluid;
use crate::fluid::{Fluid, Obstacles, StepLimit, StepReport};
use crate::grains::Grains;
use crate::input::InputError;
use crate::mesh::{Finder, Mesh};
use crate::simulation::setup::stage::StageSetup;
use crate::simulation::timing::{Seconds, timed};
use std::sync::Arc;

pub(crate) struct UnresolvedFlow {
    pub fluid: Fluid,
    pub grains: Grains,
    pub coupling: Unresolved,
}

/// On several ranks, what the coupling needs beyond the fluid's part of the mesh.
pub(crate) struct CouplingMesh {
    /// The same part, with a halo as deep as a grain's averaging kernel reaches.
    pub mesh: Arc<Mesh>,
    pub insertion_cells: Arc<Finder>,
}

impl UnresolvedFlow {
    pub fn new(
        setup: &StageSetup,
        mesh: &Arc<Mesh>,
        coupling_mesh: Option<CouplingMesh>,
        mut grains: Grains,
        saved: Option<fluid::State>,
    ) -> Result<Self, InputError> {
        let (settings, seed) = (&setup.settings.coupling.clone().unwrap_or_default(), setup.settings.seed);
        let obstacles = Obstacles::new(mesh, setup.walls);
        let coupling = match coupling_mesh {
            Some(CouplingMesh { mesh: wide, insertion_cells }) => {
                let obstacles = Obstacles::new(&wide, setup.walls);
                let partition = Partition { fluid_cells: mesh.cells(), insertion_cells };
                Unresolved::new(settings, wide, &obstacles, Some(partition), &mut grains, seed)?
            }
            None => Unresolved::new(settings, mesh.clone(), &obstacles, None, &mut grains, seed)?,
        };
        let porosity = Some(coupling.porosity());
        let fluid = setup.fluid(&obstacles, None, |own| Fluid::new(mesh.clone(), own, porosity, saved))?;
        Ok(Self { fluid, grains, coupling })
    }

    pub fn step(&mut self, step: &Step, seconds: &mut Seconds) -> Result<StepReport, Fault> {
        let Self { fluid, grains, coupling } = self;
        timed(&mut seconds.coupling, || coupling.load_grains(fluid, grains, step.length, step.number));
        timed(&mut seconds.grains, || step.move_grains(grains))?;
        timed(&mut seconds.coupling, || coupling.locate(grains));
        timed(&mut seconds.coupling, || coupling.gather_reaction(fluid, grains, step.length));
        let report = fluid.advance(step.length, Some(coupling.exchange()))?;
        timed(&mut seconds.coupling, || coupling.correct_grains(fluid, grains, step.length));
        Ok(report)
    }

    pub fn load_grains_at_start(&mut self) {
        // No time passes, and no step shares these random numbers.
        self.coupling.load_grains(&self.fluid, &mut self.grains, 0.0, u64::MAX);
    }

    pub fn place_inserted_grains(&mut self) {
        self.coupling.locate(&mut self.grains);
        self.fluid.impose_porosity(self.coupling.porosity());
    }

    pub fn step_limit(&self, is_first: bool) -> StepLimit {
        let Self { fluid, grains, coupling } = self;
        if is_first { coupling.first_step_limit(fluid, grains) } else { coupling.step_limit(fluid, grains) }
    }
}
