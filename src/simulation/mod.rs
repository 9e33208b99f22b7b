//! Builds the parts of a case, runs its stages, and owns the step and the checkpoint.

mod adaptation;
mod as_run;
mod boundaries;
mod changes;
mod checkpoint;
mod clock;
mod columns;
mod erosion;
mod ground;
mod immersed;
#[cfg(feature = "kernels")]
mod kernels;
mod lattice;
mod memory;
mod models;
mod pace;
mod plan;
mod ranks;
mod record;
mod results;
mod resume;
mod review;
mod run;
mod settings;
mod start;
mod state;
mod step;
mod stop;
mod summary;
mod warnings;
pub(crate) mod words;

pub(crate) use as_run::differences;
pub(crate) use plan::Plan;
pub(crate) use results::{Existing, discard_results, is_results_folder};
pub(crate) use review::Review;
pub(crate) use run::Run;
pub(crate) use settings::{Settings, StageSettings};
pub(crate) use stop::Stop;
pub(crate) use summary::{Status, Summary};

use crate::geometry::Vec3;
use ranks::Sharing;
use state::State;

use crate::fluid::{Fluid, WaterBudget};
use crate::grains::Grains;
use crate::input::{InputError, require};
use crate::lattice::Lattice;
use crate::mesh::Mesh;
use crate::wear::Wear;

use clock::Clock;
use models::Models;
use serde::{Deserialize, Serialize};

use std::sync::Arc;
use step::LastStep;
use summary::Seconds;

pub(crate) struct Simulation {
    plan: Plan,
    /// With finite volumes on several ranks, this is the rank's part, and the next is a hull.
    mesh: Arc<Mesh>,
    /// The mesh before wear moved it, or its cells followed the grains.
    drawn: Arc<Mesh>,
    /// The stage whose settings the models have.
    stage: Option<usize>,
    models: Models,
    clock: Clock,
    steps: Steps,
    last_step: LastStep,
    seconds: Seconds,
    sharing: Sharing,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
struct Steps {
    fluid: u64,
    particle: u64,
}

fn build_mesh(plan: &Plan) -> Result<Arc<Mesh>, InputError> {
    let domain = &plan.base.domain;
    let key = if domain.block.is_empty() { "domain.cells" } else { "domain.block" };
    memory::require(plan, domain.planned_cells().unwrap_or(0) as f64, 0.0, key)?;
    let outline = plan.base.is_on_lattice().then(|| lattice::outline(domain));
    let mesh = Mesh::build(outline.as_ref().unwrap_or(domain), &plan.folder)?;
    let mesh = adaptation::refine(mesh, plan)?;
    let mut grains = 0.0;
    for (name, group) in &plan.base.particles {
        grains += group.count.unwrap_or(0) as f64;
        memory::require(plan, 0.0, grains, &format!("particles.{name}.count"))?;
    }
    memory::require(plan, mesh.cells() as f64, grains, "domain")?;
    let is_shareable = plan.base.fluid.is_none() || plan.base.is_on_lattice() || mesh.cells() >= plan.ranks.count;
    require(
        is_shareable,
        "domain",
        &format!("has {}, too few for {} ranks", words::count(mesh.cells(), "cell"), plan.ranks.count),
    )?;
    Ok(Arc::new(mesh))
}

/// The `drawn` mesh between the `points` that wear has left, if it has moved any. `last` may be that already.
fn worn([last, drawn]: [&Arc<Mesh>; 2], points: &[Vec3]) -> Result<Arc<Mesh>, InputError> {
    match points {
        [] => Ok(drawn.clone()),
        _ if points == last.points => Ok(last.clone()),
        _ => drawn.moved(points.to_vec()).map(Arc::new).map_err(|cause| InputError::at_key("domain", cause)),
    }
}

impl Simulation {
    /// The case at time zero. Likely mistakes in it are added to `warnings`.
    pub fn new(plan: Plan, warnings: &mut Vec<String>) -> Result<Self, Stop> {
        let mesh = plan.ranks.on_first(|| build_mesh(&plan))?.unwrap_or_default();
        Self::on_mesh(plan, mesh, None, warnings)
    }

    /// Only the first rank has the `mesh`, and what is `saved`.
    fn on_mesh(plan: Plan, mesh: Arc<Mesh>, saved: Option<State>, warnings: &mut Vec<String>) -> Result<Self, Stop> {
        let (ranks, is_new) = (plan.ranks, plan.ranks.of_first(|| saved.is_none()));
        let state =
            ranks.on_first(|| saved.map_or_else(|| start::state(&plan, &mesh, warnings), Ok))?.unwrap_or_default();
        let ((models, clock, steps, last_step, seconds), sharing) = (Default::default(), Sharing::new(ranks, &mesh));
        let mut simulation =
            Self { plan, drawn: mesh.clone(), mesh, stage: None, models, clock, steps, last_step, seconds, sharing };
        simulation.restore(state)?;
        simulation.clock.closing_on.take_if(|end| *end != simulation.plan.end);
        if is_new {
            simulation.models.load_grains_at_start();
            let own = simulation.grains().filter(|_| !ranks.are_several()).map(Grains::warnings);
            warnings.extend(own.iter().chain(&simulation.sharing.warnings).flatten().cloned());
        }
        warnings.extend(warnings::of_case(&simulation));
        // A fault in a late stage must not come to light only after days of running.
        simulation.rehearse(|staged| {
            let new = warnings::of_stage(staged).into_iter().filter(|warning| !warnings.contains(warning));
            warnings.extend(new.collect::<Vec<_>>());
        })?;
        Ok(simulation)
    }

    /// Shows `visit` the present state under the settings of each stage in turn, and then puts all back.
    fn rehearse(&mut self, mut visit: impl FnMut(&Self)) -> Result<(), Stop> {
        if self.plan.stages.is_empty() {
            visit(self);
            return Ok(());
        }
        let state = self.whole_state();
        for stage in self.plan.phases() {
            self.rebuild(stage, state.clone())?;
            visit(self);
        }
        self.restore(state)
    }

    /// Goes on from `state`. Entering a stage and resuming a run both come here, and so cannot differ.
    fn restore(&mut self, state: State) -> Result<(), Stop> {
        (self.clock, self.steps) = self.plan.ranks.of_first(|| (state.clock.clone(), state.steps));
        self.rebuild(self.plan.stage_at(self.clock.time), state)
    }

    fn rebuild(&mut self, stage: Option<usize>, state: State) -> Result<(), Stop> {
        if self.plan.ranks.are_several() {
            return self.rebuild_on_ranks(stage, state);
        }
        // The old models go first, so that two sets never have to fit in memory.
        (self.models, self.stage) = (Models::default(), stage);
        self.mesh = worn([&self.mesh, &self.drawn], state.wear.as_ref().map_or(&[], |wear| &wear.points))?;
        let models = Models::new(&self.plan, stage, [&self.mesh, &self.drawn], state);
        self.models = models.map_err(Stop::in_stage(stage))?;
        if let Some(fluid) = self.fluid() {
            self.mesh = fluid.mesh().clone();
        }
        Ok(())
    }

    fn settings(&self) -> &Settings {
        self.plan.settings(self.stage)
    }

    pub fn time(&self) -> f64 {
        self.clock.time
    }

    pub fn end(&self) -> f64 {
        self.plan.end
    }

    pub fn is_finished(&self) -> bool {
        self.time() >= self.end()
    }

    /// Whether a run with a later end would have passed through this very state.
    fn is_on_track(&self) -> bool {
        self.clock.closing_on.is_none()
    }

    pub fn stage_name(&self) -> Option<&str> {
        self.stage.map(|stage| self.plan.stages[stage].name.as_str())
    }

    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    pub fn lattice(&self) -> Option<&Lattice> {
        self.models.lattice.as_ref()
    }

    /// In finite volumes.
    pub fn fluid(&self) -> Option<&Fluid> {
        self.models.fluid.as_ref()
    }

    pub fn grains(&self) -> Option<&Grains> {
        self.models.grains.as_ref()
    }

    fn wear(&self) -> Option<&Wear> {
        self.models.wear.as_ref()
    }

    /// Of the fluid: none in a dry run.
    fn cells(&self) -> usize {
        self.lattice()
            .map(|lattice| lattice.grid.count())
            .or(self.fluid().map(|_| self.mesh.whole_cells()))
            .unwrap_or(0)
    }

    fn water_budget(&self) -> Option<WaterBudget> {
        let of_lattice = |[initial, inflow, outflow, held]: [f64; 4]| WaterBudget { initial, inflow, outflow, held };
        self.fluid().map(Fluid::water_budget).or(self.lattice().map(Lattice::budget).map(of_lattice))
    }

    fn particles(&self) -> usize {
        self.grains().map_or(0, Grains::total)
    }

    /// The title, and what is simulated.
    fn headline(&self) -> String {
        let cells = self.plan.base.fluid.as_ref().map(|_| words::count(self.cells(), "cell"));
        let grains = self.grains().map(|_| words::count(self.particles(), "grain"));
        let grains = grains.or(self.plan.base.dilute.as_ref().map(|_| "dilute sand".to_owned()));
        let parts = cells.into_iter().chain(grains).collect::<Vec<_>>().join(" and ");
        let title = self.plan.base.title.as_ref().map_or(String::new(), |title| format!("{title}: "));
        format!("{title}{parts}, to time {} s", words::number(self.end()))
    }
}
