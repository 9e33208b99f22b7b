//! The two levels of a check on a case.

/// The values of a quantity at which a case draws a warning, and at which it is refused.
pub(crate) struct Threshold {
    pub warning: f64,
    pub refusal: f64,
}
