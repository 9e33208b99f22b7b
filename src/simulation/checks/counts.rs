//! Numbers of steps, frames, samples and checkpoints that no one could wait for or store.

use super::finding::Finding;
use crate::input::units::Time;
use crate::simulation::format::number;
use crate::simulation::{Plan, Settings};

const MOST_FLUID_STEPS: f64 = 1e8;
/// Of the grains, or of a lattice, whose steps are cheaper.
const MOST_SHORT_STEPS: f64 = 1e9;
const MOST_FRAMES: f64 = 20_000.0;
const MOST_SAMPLES: f64 = 1e6;
const MOST_CHECKPOINTS: f64 = 10_000.0;
const MOST_MORPHOLOGICAL_STEPS: f64 = 10_000.0;
/// A Courant number below this is taken to be the cause of short steps.
const LEAST_COURANT: f64 = 0.01;

/// The length of a step, and what sets it.
#[derive(Debug, Clone)]
pub(crate) struct Pace {
    pub step: f64,
    pub rule: String,
}

/// Of the models that a stage has.
#[derive(Debug, Clone)]
pub(crate) struct Paces {
    pub fluid: Option<Pace>,
    pub grains: Option<Pace>,
}

/// A count over all stages, and the stage that adds most to it.
#[derive(Default)]
struct Tally {
    count: f64,
    most_in_a_stage: f64,
    cause: String,
}

#[derive(Default)]
pub(super) struct StepCounts {
    fluid: Tally,
    grains: Tally,
}

impl StepCounts {
    pub fn add(&mut self, settings: &Settings, [start, end]: [f64; 2], paces: Paces) {
        let is_timid = settings.fluid.is_some() && !settings.has_fixed_step() && settings.courant() < LEAST_COURANT;
        let courant = is_timid.then(|| format!("`time.courant`, {}", number(settings.courant())));
        for (tally, pace, cause) in [(&mut self.fluid, paces.fluid, courant), (&mut self.grains, paces.grains, None)] {
            let Some(Pace { step, rule }) = pace else { continue };
            let count = (end - start) / step;
            tally.count += count;
            if count > tally.most_in_a_stage {
                tally.most_in_a_stage = count;
                tally.cause = format!("{} s, set by {}", number(step), cause.unwrap_or(rule));
            }
        }
    }

    /// The grains take at least the fluid's steps, so one warning is enough.
    pub fn warning(&self, plan: &Plan) -> Option<String> {
        let most = if plan.base.is_on_lattice() { MOST_SHORT_STEPS } else { MOST_FLUID_STEPS };
        let models = [("fluid", &self.fluid, most), ("grains", &self.grains, MOST_SHORT_STEPS)];
        let (model, tally, _) = models.into_iter().find(|(_, tally, most)| tally.count > *most)?;
        Some(format!(
            "the run takes {} steps of the {model} to reach `time.end`, {} s, and would hardly end: a step is {}; \
             check the units of both",
            number(tally.count),
            number(plan.end),
            tally.cause
        ))
    }
}

/// Of the keys that give an interval.
pub(super) fn of_intervals(plan: &Plan) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut check = |key: &str, count: f64, most: f64, what: &str| {
        let text = || format!("asks for {} {what}; check its units and those of `time.end`", number(count));
        findings.extend((count > most).then(|| Finding::new(key, text())));
    };
    let (mut frames, mut checkpoints) = (0.0, 0.0);
    let times_in = |duration: f64, every: Option<Time>| every.map_or(0.0, |every| duration / every.0);
    for stage in plan.phases() {
        let ([start, end], output) = (plan.period(stage), &plan.settings(stage).output);
        frames += times_in(end - start, output.every);
        checkpoints += times_in(end - start, output.checkpoint_every);
    }
    check("output.every", frames, MOST_FRAMES, "frames, which may fill the disk");
    check("output.checkpoint_every", checkpoints, MOST_CHECKPOINTS, "checkpoints, which would slow the run");
    for (name, sample) in &plan.base.sample {
        let key = format!("sample.{name}.every");
        check(&key, times_in(plan.end, sample.every), MOST_SAMPLES, "samples, which may fill the disk");
    }
    if let Some(wear) = &plan.base.wear {
        let count = times_in(plan.end - wear.start.0, wear.every);
        check("wear.every", count, MOST_MORPHOLOGICAL_STEPS, "morphological steps, which would hardly end");
    }
    findings
}
