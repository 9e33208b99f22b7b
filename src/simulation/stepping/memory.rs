//! Stops a run that nears the end of its memory, while it can still write a checkpoint.

use crate::input::memory::{Usage, limits, size};
use crate::simulation::clock::StepPlan;
use crate::simulation::setup::memory::{Demand, Shortage};
use crate::simulation::{Simulation, Stop};

/// The system is asked at each of so many steps, since that takes as long as a step of a small case.
const BETWEEN_READINGS: u64 = 10;
/// The share of a limit at which a run stops, whatever was estimated.
const FULL: f64 = 0.95;

impl Simulation {
    /// An error if the grains that `planned` feeds in would not fit, or if the run has grown beyond its estimate.
    pub fn require_memory(&self, planned: &StepPlan) -> Result<(), Stop> {
        let (ranks, due) = (self.plan.ranks, self.spheres_due(planned));
        let is_read = self.last_step.plans % BETWEEN_READINGS == 1;
        if due < 1.0 && !is_read {
            return Ok(());
        }
        let (grains, is_full) = (self.particles(), is_read.then(|| self.full_limit()).flatten());
        let demand = Demand { fed: self.demand().fed + due, ..self.demand() };
        let of_feed = demand.shortage(&self.plan).filter(|_| due >= 1.0).map(|Shortage { needed, limit }| {
            format!("{grains} grains and the next that are fed in need about {}, and {limit}", size(needed))
        });
        ranks.agree(of_feed.or(is_full).map_or(Ok(()), |cause| Err(Stop::OutOfMemory { time: self.time(), cause })))
    }

    /// The most that the step can insert.
    pub(super) fn spheres_due(&self, planned: &StepPlan) -> f64 {
        let feeds = self.grains().map_or_else(Vec::new, |grains| grains.feeds([self.time(), planned.time]));
        feeds.iter().map(|feed| (feed.spheres_due + feed.spheres_behind).min(feed.most_in_region)).sum()
    }

    /// The peak counts, since the next frame or search for neighbours will take as much as the last.
    fn full_limit(&self) -> Option<String> {
        let (usage, plan) = (Usage::now(), &self.plan);
        let of_neighbours = plan.ranks.sum(usage.resident) / plan.ranks.count as f64 * (plan.neighbours - 1) as f64;
        limits().iter().find_map(|limit| {
            let used = limit.peak(&usage) + if limit.is_shared() { of_neighbours } else { 0.0 };
            (used > FULL * limit.bytes).then(|| format!("it has taken {}, and {limit}", size(used)))
        })
    }
}
