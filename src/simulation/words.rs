//! Numbers, places and durations as messages show them.

use crate::fluid::StepLimit;
use crate::geometry::Vec3;

/// To four significant digits, without trailing zeros.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

pub(super) fn place(point: &Vec3) -> String {
    let [x, y, z] =
        [0, 1, 2].map(|axis| number(if point[axis].abs() < 1e-12 * point.amax() { 0.0 } else { point[axis] }));
    format!("({x}, {y}, {z})")
}

pub(super) fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.1} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}

/// The rule that limits a step, and where it binds.
pub(super) fn rule(limit: &StepLimit) -> String {
    limit.place.map_or(limit.rule.to_owned(), |point| format!("{} at {}", limit.rule, place(&point)))
}
