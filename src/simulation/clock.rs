//! Step control: chooses each step, so that a run meets its output times, stage ends and end without a sliver of a step.
//!
//! The steps never depend on `time.end`, except the last one or two, which are shortened to meet it. A checkpoint is
//! written before those, so a run resumed with a later end is the run that had that end from the start.

use serde::{Deserialize, Serialize};

/// Two times are one if they differ by less than this fraction of a step.
const TOLERANCE: f64 = 1e-6;
/// An adaptive fluid step starts at this fraction of its limit, and then grows by `GROWTH` a step at most.
const FIRST_FRACTION: f64 = 0.1;
const GROWTH: f64 = 1.2;

/// The step that the case asks for, or that the models allow.
#[derive(Debug, Clone, Copy)]
pub(crate) enum StepControl {
    /// A fixed step. Output waits for the first step that reaches its time.
    Fixed(f64),
    /// A lattice's step, which is never shortened. An end is met to the nearest whole step.
    Whole(f64),
    /// An adaptive step, which shrinks evenly to meet the next output time.
    AtMost(f64),
}

/// The next times that a step must not pass. Those that never come are infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EventTimes {
    pub output: f64,
    pub stage_end: f64,
    pub end: f64,
}

/// `count` steps of length `step`, which lead to `time`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct StepPlan {
    pub step: f64,
    pub count: u64,
    pub time: f64,
    /// The step before it was shortened to meet a time.
    pub unshortened: f64,
    /// Whether a run with a later end would plan this step differently.
    pub depends_on_end: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Clock {
    pub time: f64,
    /// The last step taken, and how many of that length have followed `since`. Counting them keeps time from drifting.
    pub step: f64,
    repeats: u64,
    since: f64,
    /// Zero at the start of a stage.
    unshortened: f64,
    /// When the present stage began, and the step plans carried out since.
    stage_start: f64,
    #[serde(rename = "stage_strides")]
    stage_plans: u64,
    /// The end time, once a step has been shortened to meet it.
    #[serde(rename = "closing_on")]
    pub shortened_for: Option<f64>,
}

impl Clock {
    /// As at the start of a stage.
    pub fn starting_at(time: f64) -> Self {
        Self { time, stage_start: time, ..Self::default() }
    }

    /// The longest adaptive step under `limit`, given how slowly steps may grow.
    pub fn ramped(&self, limit: f64) -> f64 {
        let limit = limit.min(self.longest_step());
        if self.unshortened > 0.0 { limit.min(GROWTH * self.unshortened) } else { FIRST_FRACTION * limit }
    }

    /// Keeps a step finite where nothing limits it, as in a fluid at rest, without looking at the end.
    pub fn longest_step(&self) -> f64 {
        1.0 + self.time
    }

    /// Of the fluid in the present stage, and zero at its start.
    pub fn mean_step(&self) -> f64 {
        (self.time - self.stage_start) / self.stage_plans.max(1) as f64
    }

    /// The next plan, of at most `batch` steps.
    pub fn plan(&self, control: StepControl, batch: u64, event_times: &EventTimes) -> StepPlan {
        let free = match control {
            StepControl::Fixed(step) | StepControl::Whole(step) => {
                self.repeat(step, batch.min(self.steps_to(event_times.output, step).ceil().max(1.0) as u64), step)
            }
            StepControl::AtMost(limit) => {
                let just_after_stage =
                    self.unshortened == 0.0 && self.time > 0.0 && event_times.output < self.time + limit / 4.0;
                self.divide(
                    if just_after_stage {
                        event_times.stage_end
                    } else {
                        event_times.output.min(event_times.stage_end)
                    },
                    limit,
                    batch,
                )
            }
        };
        let meet = if matches!(control, StepControl::Whole(_)) { Self::come_near } else { Self::meet };
        let regular = meet(self, free, event_times.stage_end);
        let planned = meet(self, regular, event_times.end);
        let is_moved = (planned.time - regular.time).abs() > 1e-3 * planned.step;
        let depends_on_end = is_moved || (planned.step, planned.count) != (regular.step, regular.count);
        StepPlan { depends_on_end, ..planned }
    }

    pub fn advance(&mut self, planned: &StepPlan, event_times: &EventTimes) {
        if planned.step != self.step {
            (self.step, self.repeats, self.since) = (planned.step, 0, self.time);
        }
        self.repeats += planned.count;
        self.time = planned.time;
        (self.unshortened, self.stage_plans) = (planned.unshortened, self.stage_plans + 1);
        if self.time >= event_times.stage_end {
            (self.unshortened, self.stage_plans, self.stage_start) = (0.0, 0, self.time);
        }
        self.shortened_for = (planned.depends_on_end || self.shortened_for.is_some()).then_some(event_times.end);
    }

    /// How many steps lie before `target`: a whole number if rounding alone could explain the rest.
    fn steps_to(&self, target: f64, step: f64) -> f64 {
        let steps = (target - self.time) / step;
        let is_whole = (steps - steps.round()).abs() < TOLERANCE + 1e-14 * target / step;
        if is_whole && steps > 0.5 { steps.round() } else { steps }
    }

    fn repeat(&self, step: f64, count: u64, unshortened: f64) -> StepPlan {
        let (since, repeats) = if step == self.step { (self.since, self.repeats) } else { (self.time, 0) };
        StepPlan {
            step,
            count,
            time: round_time(since + (repeats + count) as f64 * step),
            unshortened,
            depends_on_end: false,
        }
    }

    /// The first `batch` of the fewest equal steps to `target`.
    fn divide(&self, target: f64, limit: f64, batch: u64) -> StepPlan {
        if target.is_infinite() {
            return self.repeat(limit, batch, limit);
        }
        let steps = self.steps_to(target, limit).ceil().max(1.0);
        let planned = self.repeat((target - self.time) / steps, batch.min(steps as u64), limit);
        if steps <= batch as f64 { StepPlan { time: target, ..planned } } else { planned }
    }

    /// Cuts `planned` at the step that is nearest to `stop`.
    fn come_near(&self, planned: StepPlan, stop: f64) -> StepPlan {
        let exact = self.repeat(planned.step, 0, 0.0).time;
        let steps = ((stop - exact) / planned.step).round().max(1.0);
        if steps <= planned.count as f64 { StepPlan { time: stop, count: steps as u64, ..planned } } else { planned }
    }

    /// Cuts `planned` so that it stops on `stop`, or leaves at least half a step before it.
    fn meet(&self, planned: StepPlan, stop: f64) -> StepPlan {
        let steps = self.steps_to(stop, planned.step);
        if steps >= planned.count as f64 + 1.0 {
            planned
        } else if steps >= 1.0 && steps.fract() == 0.0 {
            StepPlan { time: stop, count: steps as u64, ..planned }
        } else if steps > 2.0 {
            self.repeat(planned.step, steps as u64 - 1, planned.unshortened)
        } else {
            StepPlan { unshortened: planned.unshortened, ..self.divide(stop, planned.step, planned.count) }
        }
    }
}

/// Rounds to 15 digits, so that three steps of 0.1 end at 0.3.
pub(crate) fn round_time(time: f64) -> f64 {
    format!("{time:.14e}").parse().unwrap_or(time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::next_multiple;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// The clock before each step plan of a run, and that plan.
    fn run(
        mut clock: Clock,
        control: StepControl,
        batch: u64,
        every: f64,
        stage_end: f64,
        end: f64,
    ) -> Vec<(Clock, StepPlan)> {
        let mut plans = Vec::new();
        while clock.time < end {
            let stage_end = if clock.time < stage_end { stage_end } else { f64::INFINITY };
            let event_times = EventTimes { output: next_multiple(clock.time, every), stage_end, end };
            let planned = clock.plan(control, batch, &event_times);
            plans.push((clock.clone(), planned));
            clock.advance(&planned, &event_times);
        }
        plans
    }

    #[test]
    fn fixed_steps_do_not_drift_into_an_extra_step() {
        for (step, steps, batch) in [(0.1, 3, 1), (1e-3, 30_000, 1), (0.5 / 61.0, 100, 1), (1e-7, 300_000_000, 100_000)]
        {
            let plans = run(Clock::default(), StepControl::Fixed(step), batch, 0.7, f64::INFINITY, step * steps as f64);
            assert_eq!(plans.iter().map(|(_, planned)| planned.count).sum::<u64>(), steps);
            assert!(plans.iter().all(|(_, planned)| planned.step == step));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_end_is_met_without_a_sliver_and_leaves_no_trace_in_a_longer_run(
            fixed: bool, step in 0.004..0.02, batch in 1..9u64, every in 0.05..3.0, stage_end in 0.1..2.0, end in 0.1..1.0,
        ) {
            let control = if fixed { StepControl::Fixed(step) } else { StepControl::AtMost(step) };
            let short = run(Clock::default(), control, batch, every, stage_end, end);
            let long = run(Clock::default(), control, batch, every, stage_end, 2.5);
            let covered: f64 = short.iter().map(|(_, planned)| planned.step * planned.count as f64).sum();
            prop_assert!((covered - end).abs() < 1e-12 && short.last().unwrap().1.time == end);
            prop_assert!(short.iter().all(|(_, planned)| planned.step <= step * (1.0 + 1e-5)));
            prop_assert!(short.iter().all(|(_, planned)| planned.step > 0.1 * step));
            prop_assert!(long.iter().any(|(_, planned)| planned.time == stage_end));
            let fork = short.iter().position(|(_, planned)| planned.depends_on_end).unwrap();
            prop_assert_eq!(run(short[fork].0.clone(), control, batch, every, stage_end, 2.5), &long[fork..]);
        }
    }
}
