//! The result of a comparison, for summary.json and for the terminal.

use super::pairing::{Layer, Pairing, errors};
use super::settings::CompareSettings;
use super::terms::{Terms, Tolerance};
use crate::output::{coordinate, rounded};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    Passed,
    /// Out of tolerance, or the run ended before the measurements do.
    Failed,
    /// Out of tolerance, but no further than the case records.
    KnownMiss,
    /// There is no tolerance to pass.
    Reported,
    /// The measured file was not found.
    Skipped,
    /// Nothing could be compared. The notes say why.
    Error,
}

/// Values and errors are in the terms of the measurements.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Comparison {
    pub name: String,
    pub sample: String,
    pub status: Verdict,
    pub source: Option<String>,
    /// Empty for a dimensionless or scaled quantity.
    pub unit: String,
    /// The time that was compared, unless there were several.
    pub time: Option<f64>,
    /// The last time in the sample.
    pub sampled_until: Option<f64>,
    pub points: usize,
    /// Measured points beyond the sampled places or times, which do not count.
    pub points_outside: usize,
    pub rms_error: Option<f64>,
    pub largest_error: Option<f64>,
    /// Of profiles that were measured at several times.
    #[serde(default)]
    pub by_time: Vec<ErrorsAtTime>,
    /// The points that have an error bar, and those of them that the simulated value lies within.
    #[serde(default)]
    pub points_with_bars: usize,
    #[serde(default)]
    pub points_within_bars: usize,
    /// Which of the measured table's columns was taken for what.
    #[serde(default)]
    pub columns: Vec<String>,
    /// Of a single figure.
    pub expected: Option<f64>,
    pub simulated: Option<f64>,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub checks: Vec<Check>,
    /// The reason, if the case marks it as one.
    pub known_miss: Option<String>,
    /// Of a known miss of a bound.
    pub recorded_figure: Option<f64>,
    /// Within the results.
    pub plot: Option<String>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ErrorsAtTime {
    pub time: f64,
    pub points: usize,
    pub rms_error: f64,
    pub largest_error: f64,
}

/// An error beside its tolerance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Check {
    /// `rms` or `largest`.
    pub of: String,
    /// Whether the error and the tolerance are shares.
    pub relative: bool,
    pub error: f64,
    pub tolerance: f64,
    /// The error of a known miss.
    pub recorded: Option<f64>,
}

impl Comparison {
    pub(super) fn not_made(name: &str, settings: &CompareSettings, status: Verdict, notes: Vec<String>) -> Self {
        Self { source: settings.source.clone(), ..Self::blank(name, &settings.sample, status, notes) }
    }

    pub(super) fn blank(name: &str, sample: &str, status: Verdict, notes: Vec<String>) -> Self {
        Self {
            name: name.to_owned(),
            sample: sample.to_owned(),
            status,
            source: None,
            unit: String::new(),
            time: None,
            sampled_until: None,
            points: 0,
            points_outside: 0,
            rms_error: None,
            largest_error: None,
            by_time: Vec::new(),
            points_with_bars: 0,
            points_within_bars: 0,
            columns: Vec::new(),
            expected: None,
            simulated: None,
            at_least: None,
            at_most: None,
            checks: Vec::new(),
            known_miss: None,
            recorded_figure: None,
            plot: None,
            notes,
        }
    }

    /// The error is a message for the user.
    pub(super) fn new(
        name: &str,
        settings: &CompareSettings,
        terms: &Terms,
        pairing: &Pairing,
    ) -> Result<Self, String> {
        let absolute = pairing.errors(|_| 1.0);
        let relative = pairing.errors(|measured| terms.relative_to.unwrap_or(measured));
        let check = |(n, of, tolerance): (usize, &str, Option<Tolerance>)| {
            Some(match tolerance? {
                Tolerance::Absolute(tolerance) => {
                    Check { of: of.into(), relative: false, error: absolute[n], tolerance, recorded: None }
                }
                Tolerance::Relative(tolerance) => {
                    Check { of: of.into(), relative: true, error: relative[n], tolerance, recorded: None }
                }
            })
        };
        let tolerances = [(0, "rms", terms.tolerance), (1, "largest", terms.largest_tolerance)];
        let checks: Vec<Check> = tolerances.into_iter().filter_map(check).collect();
        if checks.iter().any(|check| check.relative && !check.error.is_finite()) {
            return Err("a measured value is zero, so a tolerance in percent needs `relative_to`".to_owned());
        }
        let mut notes = pairing.notes.clone();
        if pairing.unreached > 0 && !checks.is_empty() {
            notes.push("the run ended before the measurements do; run longer, or choose a `range` or a `time`".into());
        }
        let ([at_least, at_most], simulated) = (terms.bounds, pairing.pairs.first().map(|pair| pair.1));
        let is_bounded =
            at_least.is_none_or(|low| simulated >= Some(low)) && at_most.is_none_or(|high| simulated <= Some(high));
        let status =
            match is_bounded && pairing.unreached == 0 && checks.iter().all(|check| check.error <= check.tolerance) {
                _ if checks.is_empty() && terms.bounds == [None; 2] => Verdict::Reported,
                true => Verdict::Passed,
                false => Verdict::Failed,
            };
        let at_time = |layer: &Layer| {
            let pairs =
                Some(&pairing.pairs[layer.pairs.clone()]).filter(|own| !own.is_empty() && pairing.layers.len() > 1)?;
            let [rms_error, largest_error] = errors(pairs, |_| 1.0);
            Some(ErrorsAtTime { time: layer.time?, points: pairs.len(), rms_error, largest_error })
        };
        let has_errors = settings.file.is_some() || terms.figure.is_some();
        Ok(Self {
            unit: terms.compared.unit().to_owned(),
            points: pairing.pairs.len(),
            points_outside: pairing.outside,
            rms_error: has_errors.then_some(absolute[0]),
            largest_error: has_errors.then_some(absolute[1]),
            by_time: pairing.layers.iter().filter_map(at_time).collect(),
            points_with_bars: pairing.within_bars.len(),
            points_within_bars: pairing.within_bars.iter().filter(|&&is_within| is_within).count(),
            columns: pairing.columns.clone(),
            expected: terms.figure,
            simulated: simulated.filter(|_| settings.file.is_none()),
            at_least,
            at_most,
            checks,
            ..Self::not_made(name, settings, status, notes)
        })
    }

    /// A history is compared over time, unless `is_one_value` of it is.
    pub(super) fn date(&mut self, terms: &Terms, pairing: &Pairing, sampled_until: f64, is_one_value: bool) {
        self.sampled_until = Some(sampled_until);
        self.time = match &pairing.layers[..] {
            [layer] => layer.time.or(is_one_value.then(|| terms.time.unwrap_or(sampled_until))),
            _ => None,
        };
    }

    /// Empty if nothing was compared.
    pub fn when(&self) -> String {
        match (self.time, self.sampled_until) {
            (Some(time), _) => format!("at time {} s", rounded(time)),
            (None, Some(end)) => format!("in the run up to time {} s", rounded(end)),
            (None, None) => String::new(),
        }
    }

    pub(super) fn dated_errors(&self) -> String {
        format!("{}, {}", self.errors(), self.when()).trim_end_matches([',', ' ']).to_owned()
    }

    /// The errors in one line.
    pub fn errors(&self) -> String {
        match (self.simulated, self.expected, self.rms_error.zip(self.largest_error)) {
            (Some(simulated), Some(expected), _) => {
                format!("{} against {}", self.amount(simulated), self.amount(expected))
            }
            (Some(simulated), None, _) => self.amount(simulated),
            (_, _, Some((rms, largest))) => self.errors_of(rms, largest, self.points),
            _ => String::new(),
        }
    }

    fn errors_of(&self, rms: f64, largest: f64, points: usize) -> String {
        format!("RMS error {}, largest error {}, over {points} points", self.amount(rms), self.amount(largest))
    }

    /// A line each for the errors at each time, the error bars and the columns.
    pub fn details(&self) -> Vec<String> {
        let at_time = |own: &ErrorsAtTime| {
            format!("at {} s: {}", rounded(own.time), self.errors_of(own.rms_error, own.largest_error, own.points))
        };
        let bars = (self.points_with_bars > 0)
            .then(|| format!("within the error bars: {} of {} points", self.points_within_bars, self.points_with_bars));
        let columns = (!self.columns.is_empty()).then(|| format!("read {}", self.columns.join("; ")));
        self.by_time.iter().map(at_time).chain(bars).chain(columns).collect()
    }

    /// Each error beside its tolerance, in one line.
    pub fn tolerances(&self) -> String {
        let describe = |check: &Check| {
            let size =
                |size: f64| if check.relative { format!("{} %", rounded(100.0 * size)) } else { self.amount(size) };
            let recorded = check.recorded.map(|error| format!(", {} recorded", size(error))).unwrap_or_default();
            let of = match check.of.as_str() {
                _ if self.expected.is_some() => "error",
                "rms" => "RMS",
                other => other,
            };
            format!("{of} {} of {} allowed{recorded}", size(check.error), size(check.tolerance))
        };
        let bounds = [("at least", self.at_least), ("at most", self.at_most)];
        let bounds = bounds.into_iter().filter_map(|(words, bound)| Some(format!("{words} {}", self.amount(bound?))));
        let recorded = self.recorded_figure.map(|figure| format!("{} recorded", self.amount(figure)));
        self.checks.iter().map(describe).chain(bounds).chain(recorded).collect::<Vec<_>>().join(", ")
    }

    fn amount(&self, value: f64) -> String {
        let number = if self.unit == "m" { coordinate(value) } else { rounded(value) };
        format!("{number} {}", self.unit).trim_end().to_owned()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::KnownMiss => "known miss",
            Self::Reported => "reported",
            Self::Skipped => "skipped",
            Self::Error => "error",
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.status {
            Verdict::Reported => write!(out, "{}: {}", self.name, self.dated_errors())?,
            Verdict::Skipped | Verdict::Error => write!(out, "{}: {}", self.name, self.status)?,
            status => write!(out, "{}: {}\n  {status}: {}", self.name, self.dated_errors(), self.tolerances())?,
        }
        if self.points_outside > 0 {
            let (outside, all) = (self.points_outside, self.points_outside + self.points);
            write!(out, "\n  left out, as outside the sampled range: {outside} of {all} measured points")?;
        }
        self.details().iter().chain(&self.notes).try_for_each(|note| write!(out, "\n  {note}"))
    }
}
