//! Times that are whole multiples of an interval.

/// The first multiple of `every` that is later than `time` by more than round-off. It is rounded to 15 digits, so that
/// three times 0.1 is 0.3.
pub(crate) fn next_multiple(time: f64, every: f64) -> f64 {
    let exact = (multiples(time, every) + 1.0) * every;
    format!("{exact:.14e}").parse().unwrap_or(exact)
}

/// Whether a multiple of `every` lies after `previous` and not after `time`.
pub(super) fn passed(previous: f64, time: f64, every: f64) -> bool {
    multiples(time, every) > multiples(previous, every)
}

fn multiples(time: f64, every: f64) -> f64 {
    (time / every * (1.0 + 1e-13) + 1e-9).floor()
}
