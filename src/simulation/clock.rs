//! Chooses each step, so that a run meets its output times, stage ends and end without a sliver of a step.
//!
//! The steps never depend on `time.end`, save the last one or two, which leave the track to meet it. A checkpoint is
//! written where they leave it, so a run resumed with a later end is the run that had that end from the start.

use serde::{Deserialize, Serialize};

/// Two times are one if they differ by less than this share of a step.
const TOLERANCE: f64 = 1e-6;
/// An adaptive fluid step starts at this share of its limit, and then grows by `GROWTH` a step at most.
const FIRST_SHARE: f64 = 0.1;
const GROWTH: f64 = 1.2;

/// The step that the case asks for, or that the models allow.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Pace {
    /// Is kept, and output waits for the first step that reaches its time.
    Fixed(f64),
    /// Is kept even at an end, which the nearest whole step stands for.
    Whole(f64),
    /// Shrinks evenly to meet the next output time.
    AtMost(f64),
}

/// The times ahead. Those that never come are infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Marks {
    pub output: f64,
    pub stage_end: f64,
    pub end: f64,
}

/// `count` steps of length `step`, which lead to `time`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stride {
    pub step: f64,
    pub count: u64,
    pub time: f64,
    /// The step before it was shortened to meet a time.
    pub unshortened: f64,
    /// Whether a run with a later end would take another stride.
    pub off_track: bool,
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
    /// When the present stage began, and the strides taken since.
    stage_start: f64,
    stage_strides: u64,
    /// The end for which the run has left the track.
    pub closing_on: Option<f64>,
}

impl Clock {
    /// The longest adaptive step under `limit`, given how slowly steps may grow.
    pub fn eased(&self, limit: f64) -> f64 {
        let limit = limit.min(self.longest_step());
        if self.unshortened > 0.0 { limit.min(GROWTH * self.unshortened) } else { FIRST_SHARE * limit }
    }

    /// Keeps a step finite where nothing limits it, as in a fluid at rest, without looking at the end.
    pub fn longest_step(&self) -> f64 {
        1.0 + self.time
    }

    /// Of the fluid in the present stage, and zero at its start.
    pub fn mean_step(&self) -> f64 {
        (self.time - self.stage_start) / self.stage_strides.max(1) as f64
    }

    /// The next stride, of at most `batch` steps.
    pub fn stride(&self, pace: Pace, batch: u64, marks: &Marks) -> Stride {
        let free = match pace {
            Pace::Fixed(step) | Pace::Whole(step) => {
                self.repeat(step, batch.min(self.steps_to(marks.output, step).ceil().max(1.0) as u64), step)
            }
            Pace::AtMost(limit) => {
                let just_after_stage =
                    self.unshortened == 0.0 && self.time > 0.0 && marks.output < self.time + limit / 4.0;
                self.divide(
                    if just_after_stage { marks.stage_end } else { marks.output.min(marks.stage_end) },
                    limit,
                    batch,
                )
            }
        };
        let meet = if matches!(pace, Pace::Whole(_)) { Self::come_near } else { Self::meet };
        let on_track = meet(self, free, marks.stage_end);
        let stride = meet(self, on_track, marks.end);
        let is_moved = (stride.time - on_track.time).abs() > 1e-3 * stride.step;
        let off_track = is_moved || (stride.step, stride.count) != (on_track.step, on_track.count);
        Stride { off_track, ..stride }
    }

    pub fn advance(&mut self, stride: &Stride, marks: &Marks) {
        if stride.step != self.step {
            (self.step, self.repeats, self.since) = (stride.step, 0, self.time);
        }
        self.repeats += stride.count;
        self.time = stride.time;
        (self.unshortened, self.stage_strides) = (stride.unshortened, self.stage_strides + 1);
        if self.time >= marks.stage_end {
            (self.unshortened, self.stage_strides, self.stage_start) = (0.0, 0, self.time);
        }
        self.closing_on = (stride.off_track || self.closing_on.is_some()).then_some(marks.end);
    }

    /// How many steps lie before `mark`: a whole number if rounding alone could explain the rest.
    fn steps_to(&self, mark: f64, step: f64) -> f64 {
        let steps = (mark - self.time) / step;
        let is_whole = (steps - steps.round()).abs() < TOLERANCE + 1e-14 * mark / step;
        if is_whole && steps > 0.5 { steps.round() } else { steps }
    }

    fn repeat(&self, step: f64, count: u64, unshortened: f64) -> Stride {
        let (since, repeats) = if step == self.step { (self.since, self.repeats) } else { (self.time, 0) };
        Stride { step, count, time: tidy(since + (repeats + count) as f64 * step), unshortened, off_track: false }
    }

    /// The first `batch` of the fewest equal steps to `mark`.
    fn divide(&self, mark: f64, limit: f64, batch: u64) -> Stride {
        if mark.is_infinite() {
            return self.repeat(limit, batch, limit);
        }
        let steps = self.steps_to(mark, limit).ceil().max(1.0);
        let stride = self.repeat((mark - self.time) / steps, batch.min(steps as u64), limit);
        if steps <= batch as f64 { Stride { time: mark, ..stride } } else { stride }
    }

    /// Cuts `stride` at the step that is nearest to `stop`.
    fn come_near(&self, stride: Stride, stop: f64) -> Stride {
        let exact = self.repeat(stride.step, 0, 0.0).time;
        let steps = ((stop - exact) / stride.step).round().max(1.0);
        if steps <= stride.count as f64 { Stride { time: stop, count: steps as u64, ..stride } } else { stride }
    }

    /// Cuts `stride` so that it stops on `stop`, or leaves at least half a step before it.
    fn meet(&self, stride: Stride, stop: f64) -> Stride {
        let steps = self.steps_to(stop, stride.step);
        if steps >= stride.count as f64 + 1.0 {
            stride
        } else if steps >= 1.0 && steps.fract() == 0.0 {
            Stride { time: stop, count: steps as u64, ..stride }
        } else if steps > 2.0 {
            self.repeat(stride.step, steps as u64 - 1, stride.unshortened)
        } else {
            Stride { unshortened: stride.unshortened, ..self.divide(stop, stride.step, stride.count) }
        }
    }
}

/// Rounds to 15 digits, so that three steps of 0.1 end at 0.3.
pub(crate) fn tidy(time: f64) -> f64 {
    format!("{time:.14e}").parse().unwrap_or(time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::next_multiple;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// The clock before each stride of a run, and that stride.
    fn run(mut clock: Clock, pace: Pace, batch: u64, every: f64, stage_end: f64, end: f64) -> Vec<(Clock, Stride)> {
        let mut strides = Vec::new();
        while clock.time < end {
            let stage_end = if clock.time < stage_end { stage_end } else { f64::INFINITY };
            let marks = Marks { output: next_multiple(clock.time, every), stage_end, end };
            let stride = clock.stride(pace, batch, &marks);
            strides.push((clock.clone(), stride));
            clock.advance(&stride, &marks);
        }
        strides
    }

    #[test]
    fn fixed_steps_do_not_drift_into_an_extra_step() {
        for (step, steps, batch) in [(0.1, 3, 1), (1e-3, 30_000, 1), (0.5 / 61.0, 100, 1), (1e-7, 300_000_000, 100_000)]
        {
            let strides = run(Clock::default(), Pace::Fixed(step), batch, 0.7, f64::INFINITY, step * steps as f64);
            assert_eq!(strides.iter().map(|(_, stride)| stride.count).sum::<u64>(), steps);
            assert!(strides.iter().all(|(_, stride)| stride.step == step));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_end_is_met_without_a_sliver_and_leaves_no_trace_in_a_longer_run(
            fixed: bool, step in 0.004..0.02, batch in 1..9u64, every in 0.05..3.0, stage_end in 0.1..2.0, end in 0.1..1.0,
        ) {
            let pace = if fixed { Pace::Fixed(step) } else { Pace::AtMost(step) };
            let short = run(Clock::default(), pace, batch, every, stage_end, end);
            let long = run(Clock::default(), pace, batch, every, stage_end, 2.5);
            let covered: f64 = short.iter().map(|(_, stride)| stride.step * stride.count as f64).sum();
            prop_assert!((covered - end).abs() < 1e-12 && short.last().unwrap().1.time == end);
            prop_assert!(short.iter().all(|(_, stride)| stride.step <= step * (1.0 + 1e-5)));
            prop_assert!(short.iter().all(|(_, stride)| stride.step > 0.1 * step));
            prop_assert!(long.iter().any(|(_, stride)| stride.time == stage_end));
            let fork = short.iter().position(|(_, stride)| stride.off_track).unwrap();
            prop_assert_eq!(run(short[fork].0.clone(), pace, batch, every, stage_end, 2.5), &long[fork..]);
        }
    }
}
