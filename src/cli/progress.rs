//! Shows how a run is going: a bar on a terminal, and plain lines elsewhere.

use super::console::{say, warn};
use super::ranks;
use crate::simulation::{Simulation, format};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

const BAR_LENGTH: f64 = 1000.0;
const BETWEEN_REDRAWS: Duration = Duration::from_millis(200);
/// Plain lines come at each twentieth of the run, but neither oftener nor more seldom than these.
const BETWEEN_LINES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

#[derive(Clone, Copy)]
struct Moment {
    instant: Instant,
    /// The simulated time.
    time: f64,
}

pub(super) struct Progress {
    bar: Option<ProgressBar>,
    /// When this process took up the run.
    start: Moment,
    shown: Option<Moment>,
    stage: Option<String>,
}

impl Progress {
    pub fn new(simulation: &Simulation) -> Self {
        let style = ProgressStyle::with_template("{bar:20} {wide_msg}")
            .ok()
            .filter(|_| std::io::stdout().is_terminal() && ranks::own().is_first());
        let bar = style.map(|style| {
            ProgressBar::with_draw_target(Some(BAR_LENGTH as u64), ProgressDrawTarget::stdout()).with_style(style)
        });
        let bar = bar.filter(|bar| !bar.is_hidden());
        Self { bar, start: Moment { instant: Instant::now(), time: simulation.time() }, shown: None, stage: None }
    }

    pub fn show(&mut self, simulation: &Simulation, warnings: &[String]) {
        for warning in warnings {
            self.bar.as_ref().map_or_else(|| warn(warning), |bar| bar.suspend(|| warn(warning)));
        }
        let (time, end) = (simulation.time(), simulation.end());
        if simulation.stage_name() != self.stage.as_deref() {
            self.stage = simulation.stage_name().map(str::to_owned);
            let line = self.stage.as_ref().map_or("after the stages".to_owned(), |name| format!("stage {name}"));
            match &self.bar {
                Some(bar) => bar.println(line),
                None => say(&line),
            }
        }
        let is_due = self.shown.is_none_or(|Moment { instant, time: shown }| match (&self.bar, instant.elapsed()) {
            (Some(_), waited) => waited >= BETWEEN_REDRAWS,
            (None, waited) => waited >= BETWEEN_LINES[usize::from(time - shown < end / 20.0)],
        });
        if !is_due {
            return;
        }
        self.shown = Some(Moment { instant: Instant::now(), time });
        let left = self.start.instant.elapsed().as_secs_f64() * (end - time) / (time - self.start.time);
        let line = format!(
            "{:3.0} %  time {} s  {} left  {}",
            100.0 * time / end,
            format::number(time),
            format::duration(left),
            simulation.describe_step()
        );
        match &self.bar {
            Some(bar) => {
                bar.set_message(line);
                bar.set_position((BAR_LENGTH * time / end) as u64);
            }
            None => say(&line),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
