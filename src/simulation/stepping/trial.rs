//! Forecasts the steps and the run time of a case from a few timed steps of each stage, which write nothing.
//!
//! How many steps are tried depends on the size of the case and never on the clock, so the forecast step is repeatable.

use crate::fluid::StepLimit;
use crate::input::units::vector;
use crate::simulation::checks::counts::Paces;
use crate::simulation::clock::{Clock, StepPlan};
use crate::simulation::{Simulation, Stop};
use std::time::Instant;

/// Work is counted in about the microseconds that one core takes for a step of each of these.
const WORK_OF_VOLUME: f64 = 1.5;
const WORK_OF_LATTICE_CELL: f64 = 0.02;
const WORK_OF_GRAIN: f64 = 0.1;
const WORK_OF_COUPLED_GRAIN: f64 = 1.0;
const WORK_OF_FED_GRAIN: f64 = 10.0;
/// Of any step of the grains, however few they are.
const WORK_OF_SUBSTEP: f64 = 2.0;
/// For all stages together.
const WORK_OF_TRIALS: f64 = 1.5e6;
/// A single step of more work is not tried.
const MOST_WORK: f64 = 1e7;
/// The first step also allocates, and so is timed only if it is the only one.
const FEWEST_STEPS: u64 = 2;
const MOST_STEPS: u64 = 100;
/// In fewer steps, water that is let go has not gathered its speed.
const STEPS_TO_FALL: u64 = 30;
/// The longest stages are tried, and the others are taken to cost as much for each step.
const MOST_STAGES: usize = 6;
/// The instants of a stage at which its inflow is looked at.
const INSTANTS: u32 = 100;

/// Wall time in seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cost {
    pub per_fluid_step: f64,
    pub per_grain_step: f64,
}

pub(crate) struct Trial {
    /// Of the fluid's step, if that is in finite volumes.
    pub limit: StepLimit,
    pub paces: Paces,
    /// None if the stage was not tried.
    pub cost: Option<Cost>,
    /// Why the steps did not succeed.
    pub failure: Option<String>,
}

impl Simulation {
    /// The stages that are worth a trial.
    pub fn longest_stages(&self) -> Vec<Option<usize>> {
        let length = |stage: &Option<usize>| self.plan.period(*stage)[1] - self.plan.period(*stage)[0];
        let mut stages: Vec<_> = self.plan.phases().filter(|stage| length(stage) > 0.0).collect();
        stages.sort_by(|a, b| length(b).total_cmp(&length(a)));
        stages.truncate(MOST_STAGES);
        stages
    }

    /// Steps the present stage, if it is one of those `tried`. That spoils the state.
    pub fn trial(&mut self, tried: &[Option<usize>]) -> Trial {
        let (fall, before) = (self.fall_limit(), self.settled_limit());
        let (paces, is_tried) = (self.paces(before.min(fall)), tried.contains(&self.stage));
        let untried = Trial { limit: before.min(fall), paces, cost: None, failure: None };
        // Half of the work is shared evenly, and half by the lengths of the stages.
        let [start, end] = self.plan.period(self.stage);
        let work = WORK_OF_TRIALS / 2.0 * ((tried.len() as f64).recip() + (end - start) / self.end());
        match is_tried.then(|| self.timed_steps(work)) {
            Some(Ok((steps, Some(cost)))) => {
                let limit = if steps < STEPS_TO_FALL { self.settled_limit().min(fall) } else { self.settled_limit() };
                Trial { limit, paces: self.paces(limit), cost: Some(cost), failure: None }
            }
            // A feed that outgrows the memory has its own warning.
            Some(Err(Stop::OutOfMemory { .. })) => untried,
            Some(Err(stop)) => Trial { failure: Some(stop.to_string()), ..untried },
            _ => untried,
        }
    }

    /// How many plans of steps were carried out, and what a step costs.
    fn timed_steps(&mut self, mut work_left: f64) -> Result<(u64, Option<Cost>), Stop> {
        let (time, [_, end]) = (self.typical_time(), self.plan.period(self.stage));
        self.clock = Clock::starting_at(time);
        // A later stage does not begin with the cautious first step of a run.
        self.steps.fluid = self.steps.fluid.max(u64::from(time > 0.0 && self.fluid().is_some()));
        self.models.system.fluid_mut().into_iter().for_each(|fluid| fluid.set_time(time));
        self.models.system.load_grains_at_start();
        let (mut taken, mut cost) = (0, None);
        let mut since = (Instant::now(), self.steps, self.seconds.grains);
        while taken < MOST_STEPS && self.time() < end {
            let planned = self.plan_in_stage()?;
            let work = self.work_of(&planned);
            if work > MOST_WORK || (taken >= FEWEST_STEPS && work > work_left) {
                break;
            }
            self.advance(&planned)?;
            (taken, work_left) = (taken + 1, work_left - work);
            let (started, steps, in_grains) = since;
            let (seconds, in_grains) = (started.elapsed().as_secs_f64(), self.seconds.grains - in_grains);
            let (fluid_steps, grain_steps) = (self.steps.fluid - steps.fluid, self.steps.particle - steps.particle);
            let in_grains = if fluid_steps == 0 { seconds } else { in_grains };
            cost = Some(Cost {
                per_fluid_step: (seconds - in_grains) / fluid_steps.max(1) as f64,
                per_grain_step: in_grains / grain_steps.max(1) as f64,
            });
            if taken == 1 {
                since = (Instant::now(), self.steps, self.seconds.grains);
            }
        }
        Ok((taken, cost))
    }

    fn work_of(&self, planned: &StepPlan) -> f64 {
        let (cells, grains, count) = (self.cells() as f64, self.particles() as f64, planned.count as f64);
        let substeps = match self.cells() {
            0 => count,
            _ => self.particle_steps_in(planned.step * count).count as f64,
        };
        let of_fluid = match self.fluid() {
            Some(_) => self.parts_of(planned) as f64 * (WORK_OF_VOLUME * cells + WORK_OF_COUPLED_GRAIN * grains),
            None => count * WORK_OF_LATTICE_CELL * cells,
        };
        let fed = self.spheres_due(planned);
        of_fluid + substeps * (WORK_OF_SUBSTEP + WORK_OF_GRAIN * (grains + fed)) + WORK_OF_FED_GRAIN * fed
    }

    /// The first instant of the stage at which a table of inflow has its mean, or else the start.
    fn typical_time(&self) -> f64 {
        let [start, end] = self.plan.period(self.stage);
        let mut tables = self.settings().boundary.values().filter(|own| own.file.is_some());
        let Some((_, table)) = tables.find_map(|own| own.inflow(1.0, &self.plan.folder).ok()) else { return start };
        let instants = || (0..INSTANTS).map(|n| start + (end - start) * f64::from(n) / f64::from(INSTANTS));
        let mean = instants().map(|time| table.at(time).abs()).sum::<f64>() / f64::from(INSTANTS);
        let miss = |time: &f64| (table.at(*time).abs() - mean).abs();
        instants().min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(start)
    }

    /// Water whose surface is not level will flow at about √(g Δh).
    fn fall_limit(&self) -> StepLimit {
        let (mesh, gravity) = (self.mesh(), vector(&self.settings().gravity));
        let water = self.fluid().filter(|fluid| !fluid.is_frozen()).and_then(|fluid| fluid.water_fraction());
        let (mut low, mut high, mut spacings, mut faces) = (f64::INFINITY, f64::NEG_INFINITY, 0.0, 0.0);
        for (face, (&owner, &neighbour)) in mesh.owner.iter().zip(&mesh.neighbour).enumerate() {
            let (owner, neighbour) = (owner as usize, neighbour as usize);
            if water.is_some_and(|water| (water[owner] > 0.5) != (water[neighbour] > 0.5)) {
                let potential = -mesh.face_centre(face).dot(&gravity);
                (low, high, faces) = (low.min(potential), high.max(potential), faces + 1.0);
                spacings += (mesh.cell_centre[neighbour] + mesh.shift(face) - mesh.cell_centre[owner]).norm();
            }
        }
        let step =
            if high > low { self.settings().courant() * spacings / faces / (high - low).sqrt() } else { f64::INFINITY };
        StepLimit { step, rule: "the speed that the water gains as it falls", place: None }
    }
}
