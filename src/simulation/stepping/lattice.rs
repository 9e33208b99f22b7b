//! The step control of a lattice: batches of steps, and a periodic survey of the flow that may shorten the step.

use crate::fluid::StepLimit;
use crate::simulation::checks::lattice::light_grains;
use crate::simulation::clock::{StepControl, StepPlan};
use crate::simulation::setup::lattice::time_step::{BATCH, BETWEEN_SURVEYS, EXCHANGE, step_for};
use crate::simulation::system::kinds::System;
use crate::simulation::system::lattice::LatticeFlow;
use crate::simulation::system::step::Step;
use crate::simulation::{Simulation, Stop, format};

/// A flow that crosses this fraction of a cell in one step has diverged.
const RUNAWAY: f64 = 0.5;

impl Simulation {
    pub fn lattice_control(&self, step: f64) -> Result<(StepControl, u64), Stop> {
        let floor = self.least_step();
        if step < floor && !self.settings().has_fixed_step() {
            let limit = self.last_step.limit.unwrap_or(StepLimit { step, rule: "the Mach number", place: None });
            return Err(Stop::Collapsed { time: self.time(), limit, floor });
        }
        // A sample waits for the end of an exchange, so that it does not change the run.
        let unit = if self.grains().is_some() { EXCHANGE } else { 1 };
        Ok((StepControl::Whole(step), self.steps_until_sample(step, BATCH).next_multiple_of(unit)))
    }

    pub fn advance_lattice(&mut self, planned: &StepPlan) -> Result<(), Stop> {
        let System::Lattice(system) = &mut self.models.system else { return Ok(()) };
        if self.steps.fluid % BETWEEN_SURVEYS < planned.count {
            system.rebalance()?;
        }
        let (length, is_frozen) = (system.lattice.scales().step, system.is_frozen);
        let span = if is_frozen || system.solids.is_none() { planned.count } else { EXCHANGE };
        for done in (0..planned.count).step_by(span as usize) {
            let (time, count) = (self.time() + done as f64 * planned.step, span.min(planned.count - done));
            let particle = self.particle_steps_in(length * count as f64);
            let step = Step { time, length, count, number: self.steps.fluid + done, particle };
            if let Err(fault) = self.models.system.step(&step, &mut self.seconds) {
                let cause = format!("{fault}. {}", self.lattice_remedy());
                return Err(Stop::Diverged { time: planned.time, cause, kept: None });
            }
            self.count_particle_steps(particle);
        }
        let period = if is_frozen { 10 * BETWEEN_SURVEYS } else { BETWEEN_SURVEYS };
        self.last_step.is_surveyed = self.steps.fluid % period + planned.count >= period;
        self.steps.fluid += planned.count;
        if self.last_step.is_surveyed || planned.time >= self.end() { self.survey(planned) } else { Ok(()) }
    }

    /// Stops a flow that has diverged, and shortens the step if the flow has become too fast for it.
    fn survey(&mut self, planned: &StepPlan) -> Result<(), Stop> {
        let settings = self.plan.settings(self.stage);
        let System::Lattice(LatticeFlow { lattice, .. }) = &mut self.models.system else { return Ok(()) };
        let (survey, scales) = (*lattice.survey(), lattice.scales());
        self.last_step.courant = survey.top_speed / scales.speed();
        if self.last_step.courant > RUNAWAY {
            let cause = format!("in `velocity` near {}. {}", format::place(&survey.fastest_at), self.lattice_remedy());
            return Err(Stop::Diverged { time: planned.time, cause, kept: None });
        }
        let is_outgrown = self.last_step.courant > settings.courant();
        if self.last_step.is_surveyed && (is_outgrown || settings.has_fixed_step()) {
            let step = step_for(settings, &scales, survey.top_speed);
            let limit = StepLimit { step, rule: "the Mach number", place: Some(survey.fastest_at) };
            self.last_step.limit = Some(limit).filter(|_| !settings.has_fixed_step());
            lattice.set_step(step, survey.top_speed);
        }
        Ok(())
    }

    fn lattice_remedy(&self) -> String {
        let time = self.lattice().map_or(0.0, |lattice| lattice.scales().relaxation_time());
        let remedy = match time < 0.52 {
            true => "use finer cells, or `fluid.turbulence = \"smagorinsky\"`",
            false => "take a shorter step, and give the boundaries a `ramp`",
        };
        let light = light_grains(self).map(|warning| format!(". Also, {warning}"));
        format!("The lattice's relaxation time is {time:.6}: {remedy}{}", light.unwrap_or_default())
    }
}
