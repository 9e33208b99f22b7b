//! Gathers the warnings of each stage, as the models are built for one after another.

use super::counts::{Paces, StepCounts};
use super::finding::Findings;
use super::{extent, levels, overlaps, parcels, units, warnings};
use crate::simulation::Simulation;
use crate::simulation::format::number;
use crate::simulation::setup::memory::{Demand, size};
use indexmap::IndexSet;

#[derive(Default)]
pub(crate) struct StageChecks {
    warnings: IndexSet<String>,
    findings: Findings,
    steps: StepCounts,
    /// The spheres that are yet to be fed in, by group.
    fed: Vec<f64>,
}

impl StageChecks {
    /// Takes in the stage that `simulation` is built for.
    pub fn add(&mut self, simulation: &Simulation, paces: Paces) {
        let (settings, period) = (simulation.settings(), simulation.period_left());
        self.warnings.extend(warnings::of_stage(simulation));
        let mut findings = units::of_stage(settings, &extent::of_mesh(simulation).size());
        findings.extend(levels::of_stage(simulation));
        // What is foreseen from the grains at the start is not foreseen again, with other figures, on resuming.
        if let Some(grains) = simulation.grains().filter(|_| simulation.time() == 0.0) {
            let groups: Vec<_> = (0..settings.particles.len()).map(|group| extent::of_group(grains, group)).collect();
            findings.extend(overlaps::foreseen(simulation, grains, &groups));
            findings.extend(parcels::too_large(simulation, grains, &groups));
        }
        self.findings.add(simulation.stage, findings);
        self.steps.add(settings, period, paces);
        self.fed.resize(settings.particles.len(), 0.0);
        for feed in simulation.grains().iter().flat_map(|grains| grains.feeds(period)) {
            self.fed[feed.group] += feed.spheres_due.min(feed.most_in_domain - self.fed[feed.group]);
        }
    }

    /// How many spheres the feeds add by the end, if none leaves.
    pub fn fed(&self) -> f64 {
        self.fed.iter().sum()
    }

    pub fn warnings(self, simulation: &Simulation) -> Vec<String> {
        let (plan, of_feeds) = (&simulation.plan, self.outgrown_memory(simulation));
        let warnings = self.warnings.into_iter().chain(self.findings.warnings(plan));
        warnings.chain(self.steps.warning(plan)).chain(of_feeds).collect()
    }

    fn outgrown_memory(&self, simulation: &Simulation) -> Option<String> {
        let (plan, fed) = (&simulation.plan, self.fed());
        let (group, _) = self.fed.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).filter(|_| fed > 0.0)?;
        let shortage = Demand { fed: simulation.demand().fed + fed, ..simulation.demand() }.shortage(plan);
        // The first rank speaks for all, since their machines may differ.
        plan.ranks.of_first(|| {
            let (name, shortage) = (plan.base.particles.get_index(group)?.0, shortage?);
            Some(format!(
                "`particles.{name}.inject` feeds in up to {} grains by `time.end`, which need about {} of memory if they \
                 stay, and {}; the run will stop with a checkpoint when it is full, \
                 so lower `mass_rate`, or use `coarse_graining`",
                number(fed.round()),
                size(shortage.needed),
                shortage.limit
            ))
        })
    }
}
