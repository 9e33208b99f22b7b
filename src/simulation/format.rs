//! Numbers, places and durations as messages show them.

use crate::fluid::StepLimit;
use crate::geometry::Vec3;
pub(crate) use crate::output::{duration, rounded as number};

pub(crate) fn place(point: &Vec3) -> String {
    let [x, y, z] =
        [0, 1, 2].map(|axis| number(if point[axis].abs() < 1e-12 * point.amax() { 0.0 } else { point[axis] }));
    format!("({x}, {y}, {z})")
}

pub(crate) fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The rule that limits a step, and where it binds.
pub(crate) fn rule(limit: &StepLimit) -> String {
    limit.place.map_or(limit.rule.to_owned(), |point| format!("{} at {}", limit.rule, place(&point)))
}
