//! Numbers and durations as messages, tables and pages show them.

/// To four significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64) -> String {
    let value = format!("{value:.3e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) { format!("{}", value + 0.0) } else { format!("{value:e}") }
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
