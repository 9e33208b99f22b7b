//! Numbers, places and durations as messages show them.

use crate::fluid::StepLimit;
pub(crate) use crate::output::{duration, place, rounded as number};

pub(crate) fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The rule that limits a step, and where it binds.
pub(crate) fn rule(limit: &StepLimit) -> String {
    limit.place.map_or(limit.rule.to_owned(), |point| format!("{} at {}", limit.rule, place(&point)))
}
