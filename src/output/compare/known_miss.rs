//! A target that a case is known to miss. The target stays and is judged, and the miss must not grow past its record.

use super::outcome::{Check, Comparison, Verdict};
use super::settings::KnownMissSettings;
use super::terms::{Terms, Tolerance, tolerance};
use crate::input::{InputError, require};

/// In the terms of the measurements.
#[derive(Debug, Clone)]
pub(super) struct KnownMiss {
    reason: String,
    error: Option<f64>,
    largest_error: Option<f64>,
    figure: Option<f64>,
}

impl KnownMiss {
    /// The key of an error is relative to `known_miss`.
    pub fn new(settings: &KnownMissSettings, terms: &Terms) -> Result<Self, InputError> {
        require(!settings.reason.trim().is_empty(), "reason", "must say why the target is missed")?;
        let recorded = |key: &str, entry: &Option<_>, target_key: &str, target: Option<Tolerance>| {
            let Some(entry) = entry else { return Ok(None) };
            let cause = match (tolerance(key, entry, &terms.compared)?, target) {
                (Tolerance::Absolute(error), Some(Tolerance::Absolute(allowed)))
                | (Tolerance::Relative(error), Some(Tolerance::Relative(allowed))) => {
                    if error > allowed {
                        return Ok(Some(error));
                    }
                    format!("is within `{target_key}`, and so is no miss")
                }
                (_, Some(_)) => format!("must be given like `{target_key}`: both in percent, or neither"),
                (_, None) => format!("needs the `{target_key}` that it misses"),
            };
            Err(InputError::at_key(key, cause))
        };
        let error = recorded("error", &settings.error, "tolerance", terms.tolerance)?;
        let largest_error =
            recorded("largest_error", &settings.largest_error, "largest_tolerance", terms.largest_tolerance)?;
        let figure = settings.figure.as_ref().map(|entry| terms.compared.value("figure", entry)).transpose()?;
        let [at_least, at_most] = terms.bounds;
        let is_outside = |figure| at_least.is_some_and(|low| figure < low) || at_most.is_some_and(|high| figure > high);
        require(figure.is_none_or(is_outside), "figure", "must lie below `at_least` or above `at_most`")?;
        let remedy = "needs the record of the miss beside it: `error`, `largest_error` or `figure`";
        require(error.or(largest_error).or(figure).is_some(), "reason", remedy)?;
        Ok(Self { reason: settings.reason.clone(), error, largest_error, figure })
    }

    /// Adds the record to a comparison that has been judged by its targets, and excuses a failure that is no worse. A run that
    /// ended before the measurements do is not `complete`, and has no excuse.
    pub fn judge(&self, comparison: &mut Comparison, complete: bool) {
        for check in &mut comparison.checks {
            check.recorded = if check.of == "rms" { self.error } else { self.largest_error };
        }
        (comparison.known_miss, comparison.recorded_figure) = (Some(self.reason.clone()), self.figure);
        let is_excused = |check: &Check| check.error <= check.recorded.unwrap_or(check.tolerance);
        let low = comparison.at_least.map(|low| low.min(self.figure.unwrap_or(low)));
        let high = comparison.at_most.map(|high| high.max(self.figure.unwrap_or(high)));
        let is_bounded = low.is_none_or(|low| comparison.simulated >= Some(low))
            && high.is_none_or(|high| comparison.simulated <= Some(high));
        let note = match comparison.status {
            Verdict::Passed => "it is marked as a known miss, but passes; take `known_miss` away".to_owned(),
            _ if !complete => return,
            _ if is_bounded && comparison.checks.iter().all(is_excused) => {
                comparison.status = Verdict::KnownMiss;
                self.reason.clone()
            }
            _ => "the miss is worse than `known_miss` records".to_owned(),
        };
        comparison.notes.push(note);
    }
}
