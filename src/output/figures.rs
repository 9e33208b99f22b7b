//! Numbers, places and durations as messages, tables and pages show them.

use crate::geometry::{Vec3, rounded_coordinate};

/// To four significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64) -> String {
    written(format!("{value:.3e}").parse().unwrap_or(value), 1e6)
}

/// As `rounded`, but a survey coordinate keeps its decimals.
pub(crate) fn coordinate(value: f64) -> String {
    written(rounded_coordinate(value, 4), 1e9)
}

pub(crate) fn place(point: &Vec3) -> String {
    let [x, y, z] =
        [0, 1, 2].map(|axis| coordinate(if point[axis].abs() < 1e-12 * point.amax() { 0.0 } else { point[axis] }));
    format!("({x}, {y}, {z})")
}

/// With an exponent if it is small, or from `large` on.
fn written(value: f64, large: f64) -> String {
    if value == 0.0 || (1e-3..large).contains(&value.abs()) { format!("{}", value + 0.0) } else { format!("{value:e}") }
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
