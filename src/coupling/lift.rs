//! Turbulent lift on a grain at the surface of a bed, as a multiple of its drag (Gruber, Kloss and Goniva 2012):
//!
//! F_L = c_L (u′/u*)² |F_D| e  (Zanke 2003),    F_L = 0.85 |F_D| e  (Chepil 1958)
//!
//! e = ∇ε / |∇ε| points out of the bed.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Lift {
    None,
    Zanke,
    Chepil,
}

impl Lift {
    /// Lift over drag, at a velocity fluctuation of u′/u*.
    pub(super) fn ratio(self, fluctuation: f64, coefficient: f64) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Zanke => coefficient * fluctuation * fluctuation,
            Self::Chepil => 0.85,
        }
    }
}
