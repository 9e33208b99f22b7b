//! Detects a force that oscillates from step to step, and under-relaxes it further.

use crate::geometry::Vec3;
use serde::{Deserialize, Serialize};

/// A force that has changed its direction and grown in so many steps in a row oscillates, and its lag is doubled.
const MAX_SWINGS: u8 = 3;
/// The fraction of that extra lag which lasts to the next step.
const RETENTION: f64 = 0.99;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Lag {
    /// F − F_last.
    #[serde(rename = "lacking")]
    residual: Vec3,
    swings: u8,
    /// The added mass exceeds its estimate by this fraction, as in a plate of bonded grains or a piston.
    pub extra: f64,
}

impl Lag {
    pub fn next(&self, residual: Vec3) -> Self {
        let is_swing = residual.dot(&self.residual) < -self.residual.norm_squared();
        match if is_swing { self.swings + 1 } else { 0 } {
            MAX_SWINGS => Self { residual, swings: 0, extra: 2.0 * self.extra + 1.0 },
            swings => Self { residual, swings, extra: RETENTION * self.extra },
        }
    }
}
