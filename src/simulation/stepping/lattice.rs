//! A batch of the lattice's steps, with the grains between them.

use crate::coupling::Resolved;
use crate::fluid::StepLimit;
use crate::grains::Failure;
use crate::simulation::checks::lattice::light_grains;
use crate::simulation::clock::{Pace, Stride};
use crate::simulation::setup::lattice::time_step::{BATCH, BETWEEN_SURVEYS, EXCHANGE, step_for};
use crate::simulation::system::models::Models;
use crate::simulation::{Simulation, Stop, format};
use std::time::Instant;

/// No flow that crosses this share of a cell in a step is sound.
const RUNAWAY: f64 = 0.5;

impl Simulation {
    pub fn lattice_pace(&self, step: f64) -> Result<(Pace, u64), Stop> {
        let floor = self.least_step();
        if step < floor && !self.settings().has_fixed_step() {
            let limit = self.last_step.limit.unwrap_or(StepLimit { step, rule: "the Mach number", place: None });
            return Err(Stop::Collapsed { time: self.time(), limit, floor });
        }
        // A sample waits for the end of an exchange, so that it does not change the run.
        let unit = if self.grains().is_some() { EXCHANGE } else { 1 };
        Ok((Pace::Whole(step), self.steps_until_sample(step, BATCH).next_multiple_of(unit)))
    }

    pub fn advance_lattice(&mut self, stride: &Stride) -> Result<(), Stop> {
        let is_frozen = self.settings().fluid.as_ref().is_some_and(|fluid| fluid.frozen);
        if let Models { lattice: Some(lattice), grains: Some(grains), resolved: Some(resolved), .. } = &mut self.models
            && lattice.ranks().are_several()
            && !is_frozen
            && self.steps.fluid % BETWEEN_SURVEYS < stride.count
            && lattice.rebalance()?
        {
            resolved.locate(lattice, grains);
        }
        let span = if is_frozen || self.grains().is_none() { stride.count } else { EXCHANGE };
        for done in (0..stride.count).step_by(span as usize) {
            let exchanged =
                self.exchange(self.time() + done as f64 * stride.step, span.min(stride.count - done), is_frozen);
            let cause = |failure| format!("in the grains: {failure}. {}", self.lattice_remedy());
            exchanged.map_err(|failure| Stop::Diverged { time: stride.time, cause: cause(failure), kept: None })?;
        }
        let period = if is_frozen { 10 * BETWEEN_SURVEYS } else { BETWEEN_SURVEYS };
        self.last_step.is_surveyed = self.steps.fluid % period + stride.count >= period;
        self.steps.fluid += stride.count;
        if self.last_step.is_surveyed || stride.time >= self.end() { self.survey(stride) } else { Ok(()) }
    }

    fn exchange(&mut self, time: f64, count: u64, is_frozen: bool) -> Result<(), Failure> {
        let step = self.lattice().map_or(0.0, |lattice| lattice.scales().step);
        let (particle_step, particle_steps) = self.particle_steps_in(step * count as f64);
        let (seconds, mut clock) = (&mut self.seconds, Instant::now());
        let mut lap = |part: &mut f64| *part += std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();
        match &mut self.models {
            Models { lattice: Some(lattice), grains: Some(grains), resolved: Some(resolved), .. } => {
                if is_frozen {
                    resolved.forget();
                    Resolved::load_as_isolated(lattice, grains);
                } else {
                    resolved.exchange(lattice, grains, time, count as usize);
                }
                lap(&mut seconds.lattice);
                grains.advance(particle_step, particle_steps as usize)?;
                lap(&mut seconds.grains);
                resolved.locate(lattice, grains);
                lap(&mut seconds.coupling);
            }
            Models { lattice: Some(lattice), .. } if !is_frozen => {
                lattice.advance(time, count as usize);
                lap(&mut seconds.lattice);
            }
            _ => {}
        }
        (self.last_step.particle_step, self.steps.particle) = (particle_step, self.steps.particle + particle_steps);
        Ok(())
    }

    /// Stops a flow that has run away, and shortens a step that it has outgrown.
    fn survey(&mut self, stride: &Stride) -> Result<(), Stop> {
        let settings = self.plan.settings(self.stage);
        let Some(lattice) = &mut self.models.lattice else { return Ok(()) };
        let (survey, scales) = (*lattice.survey(), lattice.scales());
        self.last_step.courant = survey.top_speed / scales.speed();
        if self.last_step.courant > RUNAWAY {
            let cause = format!("in `velocity` near {}. {}", format::place(&survey.fastest_at), self.lattice_remedy());
            return Err(Stop::Diverged { time: stride.time, cause, kept: None });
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
