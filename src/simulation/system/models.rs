//! The system of a stage, with the walls and boundaries around it.

use super::dry::Dry;
use super::flow::Flow;
use super::kinds::System;
use super::lattice::LatticeFlow;
use super::resolved::ResolvedFlow;
use super::solids::Solids;
use super::tracked::Tracked;
use super::unresolved::{CouplingMesh, UnresolvedFlow};
use crate::fluid::{BoundarySettings, Obstacle};
use crate::grains::Grains;
use crate::input::InputError;
use crate::mesh::{Finder, Mesh};
use crate::simulation::Plan;
use crate::simulation::setup::grains::is_open;
use crate::simulation::setup::mesh::Meshes;
use crate::simulation::setup::stage::StageSetup;
use crate::simulation::state::State;
use crate::wear::Wear;
use std::borrow::Cow;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Models {
    pub system: System,
    pub wear: Option<Wear>,
    /// For each wall, its shape if it is immersed in the fluid.
    pub walls: Vec<Option<Obstacle>>,
    /// For each patch of the mesh, the key of its table and its settings.
    pub boundaries: Vec<(String, BoundarySettings)>,
    /// The cells in which grains may be inserted. Kept after the set-up only if some are, or on several ranks.
    insertion_cells: Option<Arc<Finder>>,
}

impl Models {
    /// For a run in one process.
    pub fn new(plan: &Plan, stage: Option<usize>, meshes: &Meshes, mut state: State) -> Result<Self, InputError> {
        let mut solids = Solids::new(plan, stage, meshes, &meshes.current, &mut state)?;
        solids.insertion_cells.take_if(|_| !solids.grains.as_ref().is_some_and(Grains::has_insertion));
        Self::with_solids(plan, stage, meshes, solids, None, state)
    }

    /// Adds the fluid and the coupling, if the case has them. On several ranks, unresolved grains need a `coupling_mesh`.
    pub fn with_solids(
        plan: &Plan,
        stage: Option<usize>,
        meshes: &Meshes,
        solids: Solids,
        coupling_mesh: Option<Arc<Mesh>>,
        state: State,
    ) -> Result<Self, InputError> {
        let Solids { grains, tracker, wear, walls, boundaries, insertion_cells } = solids;
        let (settings, mesh) = (plan.settings(stage), &meshes.current);
        let setup =
            &StageSetup { settings, folder: &plan.folder, ranks: plan.ranks, boundaries: &boundaries, walls: &walls };
        let flow = |state: State| Flow::new(setup, mesh, state.fluid.map(Cow::into_owned));
        let system = match (grains, tracker) {
            (grains, _) if settings.is_on_lattice() => System::Lattice(LatticeFlow::new(setup, mesh, grains, state)?),
            (_, Some(tracker)) => {
                System::Tracked(Tracked { flow: settings.fluid.is_some().then(|| flow(state)).transpose()?, tracker })
            }
            (None, None) => System::Flow(flow(state)?),
            (Some(grains), None) if settings.fluid.is_none() => System::Dry(Dry { grains }),
            (Some(grains), None) if settings.resolves_in_volumes() => {
                System::Resolved(ResolvedFlow::new(setup, meshes, grains, state)?)
            }
            (Some(grains), None) => {
                let parts = coupling_mesh.zip(insertion_cells.clone());
                let coupling_mesh = parts.map(|(mesh, insertion_cells)| CouplingMesh { mesh, insertion_cells });
                let saved = state.fluid.map(Cow::into_owned);
                System::Unresolved(UnresolvedFlow::new(setup, mesh, coupling_mesh, grains, saved)?)
            }
        };
        Ok(Self { system, wear, walls, boundaries, insertion_cells })
    }

    /// Inserts the grains that fall due in the `duration` after `time`, and returns their mass.
    pub fn insert_grains(&mut self, time: f64, duration: f64) -> f64 {
        let Some((grains, cells)) = self.system.grains_mut().zip(self.insertion_cells.as_ref()) else { return 0.0 };
        let before = grains.injected().mass;
        let has_inserted = grains.insert([time, duration], &|point| is_open(cells, &self.walls, point));
        let mass = grains.injected().mass - before;
        if has_inserted {
            self.system.place_inserted_grains();
        }
        mass
    }
}
