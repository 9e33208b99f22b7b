//! Wear in the course of a run: which surfaces wear, and the rounds at whose ends dilute sand flies and the walls recede.

use crate::fluid::BoundaryKind;
use crate::output::next_multiple;
use crate::simulation::clock::tidy;
use crate::simulation::state::State;
use crate::simulation::system::models::Models;
use crate::simulation::{Settings, Simulation, Stop};
use crate::wear;

impl Simulation {
    /// The next time at which impacts start to count, or a round ends. The end of the run is not one.
    pub fn next_wear_mark(&self) -> f64 {
        match &self.settings().wear {
            Some(wear) if self.time() < wear.start.0 * (1.0 - 1e-12) => tidy(wear.start.0),
            Some(wear) if wear.every.is_some() => self.end_of_round(self.time()),
            _ => f64::INFINITY,
        }
    }

    /// Whether the end of the run brings about a round that a longer run would not have there.
    pub fn ends_with_round(&self) -> bool {
        let Settings { wear, dilute, .. } = self.settings();
        wear.as_ref().is_some_and(|wear| wear.every.is_none() && (wear.recede || dilute.is_some()))
    }

    /// Of the round that goes on after `time`.
    fn end_of_round(&self, time: f64) -> f64 {
        let Some(wear) = &self.settings().wear else { return f64::INFINITY };
        let start = wear.start.0;
        wear.every.map_or(self.end(), |every| tidy(start + next_multiple((time - start).max(0.0), every.0)))
    }

    /// Wears the walls for the stride that began at `before`, in which the mass `fed` of sand came in.
    pub fn wear_walls(&mut self, before: f64, fed: f64) -> Result<(), Stop> {
        let Some(settings) = self.settings().wear.clone() else { return Ok(()) };
        let (time, end, mut round_end) = (self.time(), self.end(), self.end_of_round(before));
        let (scale, length) = (settings.scale(end), settings.length(end));
        let counts = (before + time) / 2.0 > settings.start.0;
        if let Models { wear: Some(wear), grains: Some(grains), .. } = &mut self.models {
            let impacts = grains.take_impacts();
            if counts {
                wear.record(self.plan.ranks, &impacts, scale);
                wear.service.time += scale * (time - before);
                let whole_bed = || scale * grains.budget().initial.mass;
                wear.service.sand_mass =
                    if grains.has_insertion() { wear.service.sand_mass + scale * fed } else { whole_bed() };
            }
        }
        // A fixed step may span several rounds.
        while counts && time >= round_end - 1e-9 * length {
            self.close_round([round_end - length, length], scale, settings.recede)?;
            round_end = if settings.every.is_some() { self.end_of_round(round_end) } else { f64::INFINITY };
        }
        Ok(())
    }

    fn close_round(&mut self, period: [f64; 2], scale: f64, recedes: bool) -> Result<(), Stop> {
        let Models { wear: Some(wear), dilute, fluid, .. } = &mut self.models else { return Ok(()) };
        let ranks = self.plan.ranks;
        if let Some(dilute) = dilute {
            let round = wear.service.rounds;
            let sand = dilute
                .follow(ranks, &self.mesh, fluid.as_ref(), round, period, |impacts| wear.record(ranks, impacts, scale));
            wear.service.sand_mass += scale * sand;
            wear.service.time += scale * period[1];
            let unsteadiness = fluid.as_ref().and_then(|fluid| fluid.unsteadiness());
            self.last_step.flow_change = unsteadiness.unwrap_or(0.0) * dilute.last_record.fates.flight_time;
        }
        wear.service.rounds += 1;
        if !recedes || !wear.is_owing() {
            return Ok(());
        }
        let wear = ranks.on_first(|| self.receded())?.flatten();
        let state = State { wear, ..self.whole_state() };
        self.rebuild(self.stage, state)
    }

    fn receded(&mut self) -> Result<Option<wear::State>, Stop> {
        let [mesh, drawn] = self.whole_meshes(None)?;
        // An inlet that changed its area would change its flow.
        let is_pinned = |patch: usize| self.models.boundaries[patch].1.kind == BoundaryKind::Inlet;
        let receded = self.wear().map(|wear| wear.receded([&mesh, &drawn], is_pinned)).transpose();
        receded.map_err(|cause| Stop::Degraded { time: self.clock.time, cause })
    }
}
