//! Builds the models of a stage on every rank, from a state that the first has.

use crate::coupling::TrackingRecord;
use crate::fluid;
use crate::grains;
use crate::grains::Grains;
use crate::input::memory;
use crate::mesh::{Decomposition, Mesh};
use crate::parallel;
use crate::parallel::Traffic;
use crate::simulation::setup::mesh::Meshes;
use crate::simulation::state::State;
use crate::simulation::system::models::Models;
use crate::simulation::system::solids::Solids;
use crate::simulation::{Simulation, Stop};
use crate::wear;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::Arc;

/// The layers of cells that a grain's averaging kernel may reach beyond its own cell.
const HALO_LAYERS: usize = 7;
const HALO_LAYERS_OF_HEXAHEDRA: usize = 4;

/// What every rank gets.
#[derive(Serialize, Deserialize)]
struct Common {
    /// With finite volumes these hold only the boundary. Any other mesh is only the walls of its grains or the box of its lattice.
    mesh: Arc<Mesh>,
    reference: Option<Arc<Mesh>>,
    /// The cells in which grains are inserted.
    insertion_mesh: Option<Arc<Mesh>>,
    grains: Option<grains::State>,
    wear: Option<wear::State>,
    tracking: Option<TrackingRecord>,
}

/// What one rank gets of the finite volumes.
#[derive(Serialize, Deserialize)]
struct Subdomain {
    mesh: Mesh,
    /// The same cells with a deeper halo, for unresolved grains.
    coupling_mesh: Option<Mesh>,
    flow: Option<fluid::State>,
}

impl Simulation {
    pub fn rebuild_on_ranks(&mut self, stage: Option<usize>, mut state: State) -> Result<(), Stop> {
        let ranks = self.plan.ranks;
        self.partitioning.traffic.add(Traffic::take());
        self.partitioning.rebalances = self.rebalances();
        (self.models, self.stage, self.mesh, self.reference_mesh) =
            (Models::default(), stage, Arc::default(), Arc::default());
        let (meshes, mut whole) = ranks.on_first(|| self.build_whole(stage, &mut state))?.unzip();
        let (plan, settings) = (&self.plan, self.plan.settings(stage));

        let has_volumes = settings.fluid.is_some() && !settings.is_on_lattice();
        let mut first = meshes.as_ref().zip(whole.as_mut());
        let mut decomposition = first
            .as_mut()
            .filter(|_| has_volumes)
            .map(|(meshes, solids)| decomposition(&meshes.current, solids, ranks.count));
        let common = ranks.broadcast(first.map(|(meshes, solids)| Common::new(meshes, solids, decomposition.as_mut())));
        let layers = meshes.as_ref().filter(|_| settings.coupling.is_some()).map(|own| halo_layers(&own.current));
        let flow = state.fluid.take();
        let subdomains = decomposition.map(|mut decomposition| {
            move |rank: usize| {
                let (mesh, coupling_mesh) =
                    (decomposition.part(rank, 1), layers.map(|layers| decomposition.part(rank, layers)));
                Subdomain {
                    flow: flow.as_ref().zip(mesh.numbering()).map(|(flow, part)| flow.share(part)),
                    mesh,
                    coupling_mesh,
                }
            }
        });
        let subdomain = has_volumes.then(|| ranks.deal(subdomains));

        let (mesh, coupling_mesh, flow) =
            subdomain.map_or((common.mesh.clone(), None, None), |Subdomain { mesh, coupling_mesh, flow }| {
                (mesh.connected(ranks, &common.mesh), coupling_mesh.map(|own| own.connected(ranks, &common.mesh)), flow)
            });
        let (reference, insertion_mesh) =
            (common.reference.unwrap_or(common.mesh), common.insertion_mesh.unwrap_or_else(|| mesh.clone()));
        let Common { grains, wear, tracking, .. } = common;
        let mut state =
            State { clock: self.clock.clone(), fluid: flow.map(Cow::Owned), grains, wear, tracking, ..state };
        let meshes = Meshes { current: mesh, reference };
        let solids = Solids::new(plan, stage, &meshes, &insertion_mesh, &mut state);
        let mut solids = ranks.agree(solids).map_err(Stop::in_stage(stage))?;
        if let Some(whole) = whole {
            (solids.grains, solids.wear) = (whole.grains, whole.wear);
        }
        solids.grains.iter_mut().for_each(|grains| grains.distribute(ranks));
        memory::give_back();
        self.models =
            Models::with_solids(plan, stage, &meshes, solids, coupling_mesh, state).map_err(Stop::in_stage(stage))?;

        (self.mesh, self.reference_mesh) = (meshes.current, meshes.reference);
        self.partitioning.excess = self.ghost_load().excess;
        Traffic::take();
        Ok(())
    }

    fn build_whole(&mut self, stage: Option<usize>, state: &mut State) -> Result<(Meshes, Solids), Stop> {
        let meshes = self.whole_meshes(Some(state.wear.as_ref().map_or(&[], |wear| &wear.points)))?;
        let solids = Solids::new(&self.plan, stage, &meshes, &meshes.current, state).map_err(Stop::in_stage(stage))?;
        self.partitioning.warnings.get_or_insert_with(|| solids.grains.iter().flat_map(Grains::warnings).collect());
        Ok((meshes, solids))
    }
}

/// Also tells each grain the rank and the number of its cell.
fn decomposition<'a>(mesh: &'a Mesh, solids: &mut Solids, ranks: usize) -> Decomposition<'a> {
    let Some((grains, cells)) = solids.grains.as_mut().zip(solids.insertion_cells.take()) else {
        return Decomposition::new(mesh, &[], ranks);
    };
    let hosts = parallel::collect(grains.len(), |grain| cells.nearest(&grains.position(grain)) as u32);
    let decomposition = Decomposition::new(mesh, &hosts, ranks);
    grains.immerse();
    grains.update_fluid_loads(&mut vec![(); grains.len()], |_, grain, load| {
        load.cell = decomposition.address(hosts[grain])
    });
    decomposition
}

fn halo_layers(mesh: &Mesh) -> usize {
    (if mesh.is_hexahedral() { HALO_LAYERS_OF_HEXAHEDRA } else { HALO_LAYERS }) - mesh.flat_directions().count()
}

impl Common {
    fn new(meshes: &Meshes, solids: &Solids, decomposition: Option<&mut Decomposition>) -> Self {
        let Meshes { current: mesh, reference } = meshes;
        let Solids { grains, tracker, wear, .. } = solids;
        let regions = grains
            .as_ref()
            .map(Grains::insertion_bounds)
            .or(tracker.as_ref().map(|own| own.trajectories.insertion_bounds()));
        let outer = |whole: &Arc<Mesh>| {
            if decomposition.is_some() { Arc::new(whole.cut_hull(regions.is_some())) } else { whole.clone() }
        };
        Self {
            mesh: outer(mesh),
            reference: (!Arc::ptr_eq(mesh, reference)).then(|| outer(reference)),
            insertion_mesh: decomposition
                .zip(regions)
                .map(|(decomposition, regions)| Arc::new(decomposition.excerpt(&regions))),
            grains: grains.as_ref().map(Grains::state_without_grains),
            wear: wear.as_ref().map(|wear| wear.state().without_points()),
            tracking: tracker.as_ref().map(|tracker| tracker.last_record.clone()),
        }
    }
}
