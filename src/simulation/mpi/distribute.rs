//! Builds the models of a stage on every rank, from a state that the first has.

use crate::coupling::TrackingRecord;
use crate::grains::Grains;
use crate::input::memory;
use crate::mesh::{Cutter, Mesh};
use crate::parallel::Traffic;
use crate::simulation::state::State;
use crate::simulation::system::models::Models;
use crate::simulation::{Simulation, Stop};
use crate::{fluid, grains, parallel, wear};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::Arc;

/// The rings of cells that a grain's footprint may reach beyond its own, with hexahedra and with other cells.
const FOOTPRINT_RINGS: [usize; 2] = [4, 7];

/// What every rank gets.
#[derive(Serialize, Deserialize)]
struct Common {
    /// With finite volumes these are hulls. Any other mesh is only the walls of its grains or the box of its lattice.
    mesh: Arc<Mesh>,
    drawn: Option<Arc<Mesh>>,
    /// The cells in which grains are fed in.
    mouth: Option<Arc<Mesh>>,
    grains: Option<grains::State>,
    wear: Option<wear::State>,
    round: Option<TrackingRecord>,
}

/// What one rank gets of the finite volumes.
#[derive(Serialize, Deserialize)]
struct Portion {
    mesh: Mesh,
    /// For the coupling.
    wide: Option<Mesh>,
    flow: Option<fluid::State>,
}

impl Simulation {
    pub fn rebuild_on_ranks(&mut self, stage: Option<usize>, mut state: State) -> Result<(), Stop> {
        let ranks = self.plan.ranks;
        self.sharing.traffic.add(Traffic::take());
        self.sharing.rebalances = self.rebalances();
        (self.models, self.stage, self.mesh, self.drawn) = (Models::default(), stage, Arc::default(), Arc::default());
        let (meshes, mut whole) = ranks.on_first(|| self.build_whole(stage, &mut state))?.unzip();
        let (plan, settings) = (&self.plan, self.plan.settings(stage));

        let has_volumes = settings.fluid.is_some() && !settings.is_on_lattice();
        let mut first = meshes.as_ref().zip(whole.as_mut());
        let mut cutter =
            first.as_mut().filter(|_| has_volumes).map(|(meshes, models)| cutter(&meshes[0], models, ranks.count));
        let common = ranks.broadcast(first.map(|(meshes, models)| Common::new(meshes, models, cutter.as_mut())));
        let rings = meshes.as_ref().filter(|_| settings.coupling.is_some()).map(|own| footprint_rings(&own[0]));
        let flow = state.fluid.take();
        let portions = cutter.map(|mut cutter| {
            move |rank: usize| {
                let (mesh, wide) = (cutter.part(rank, 1), rings.map(|rings| cutter.part(rank, rings)));
                Portion { flow: flow.as_ref().zip(mesh.numbering()).map(|(flow, part)| flow.share(part)), mesh, wide }
            }
        });
        let portion = has_volumes.then(|| ranks.deal(portions));

        let (mesh, wide, flow) = portion.map_or((common.mesh.clone(), None, None), |Portion { mesh, wide, flow }| {
            (mesh.connected(ranks, &common.mesh), wide.map(|own| own.connected(ranks, &common.mesh)), flow)
        });
        let (drawn, mouth) = (common.drawn.unwrap_or(common.mesh), common.mouth.unwrap_or_else(|| mesh.clone()));
        let Common { grains, wear, round, .. } = common;
        let mut state = State { clock: self.clock.clone(), fluid: flow.map(Cow::Owned), grains, wear, round, ..state };
        let solids = Models::solids(plan, stage, [&mesh, &drawn], &mouth, &mut state);
        let mut models = ranks.agree(solids).map_err(Stop::in_stage(stage))?;
        if let Some(whole) = whole {
            (models.grains, models.wear) = (whole.grains, whole.wear);
        }
        models.grains.iter_mut().for_each(|grains| grains.distribute(ranks));
        memory::give_back();
        models.add_fluid(plan, stage, [&mesh, &drawn], wide, state).map_err(Stop::in_stage(stage))?;

        (self.models, self.mesh, self.drawn) = (models, mesh, drawn);
        self.sharing.excess = self.guest_loads()[0];
        Traffic::take();
        Ok(())
    }

    fn build_whole(&mut self, stage: Option<usize>, state: &mut State) -> Result<([Arc<Mesh>; 2], Models), Stop> {
        let meshes = self.whole_meshes(Some(state.wear.as_ref().map_or(&[], |wear| &wear.points)))?;
        let models =
            Models::solids(&self.plan, stage, meshes.each_ref(), &meshes[0], state).map_err(Stop::in_stage(stage))?;
        self.sharing.warnings.get_or_insert_with(|| models.grains.iter().flat_map(Grains::warnings).collect());
        Ok((meshes, models))
    }
}

/// Also gives each grain the address of its cell.
fn cutter<'a>(mesh: &'a Mesh, models: &mut Models, ranks: usize) -> Cutter<'a> {
    let Some((grains, cells)) = models.grains.as_mut().zip(models.mouth.take()) else {
        return Cutter::new(mesh, &[], ranks);
    };
    let hosts = parallel::collect(grains.len(), |grain| cells.nearest(&grains.position(grain)) as u32);
    let cutter = Cutter::new(mesh, &hosts, ranks);
    grains.immerse();
    grains.update_fluid_loads(&mut vec![(); grains.len()], |_, grain, wet| wet.cell = cutter.address(hosts[grain]));
    cutter
}

fn footprint_rings(mesh: &Mesh) -> usize {
    FOOTPRINT_RINGS[usize::from(!mesh.is_hexahedral())] - mesh.flat_directions().count()
}

impl Common {
    fn new([mesh, drawn]: &[Arc<Mesh>; 2], models: &Models, cutter: Option<&mut Cutter>) -> Self {
        let Models { grains, dilute, wear, .. } = models;
        let streams =
            grains.as_ref().map(Grains::insertion_bounds).or(dilute.as_ref().map(|own| own.flights.insertion_bounds()));
        let outer = |whole: &Arc<Mesh>| {
            if cutter.is_some() { Arc::new(whole.cut_hull(streams.is_some())) } else { whole.clone() }
        };
        Self {
            mesh: outer(mesh),
            drawn: (!Arc::ptr_eq(mesh, drawn)).then(|| outer(drawn)),
            mouth: cutter.zip(streams).map(|(cutter, streams)| Arc::new(cutter.excerpt(&streams))),
            grains: grains.as_ref().map(Grains::state_without_grains),
            wear: wear.as_ref().map(|wear| wear.state().without_points()),
            round: dilute.as_ref().map(|dilute| dilute.last_record.clone()),
        }
    }
}
