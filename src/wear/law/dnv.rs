//! ER = k Uⁿ F(γ) (DNV-RP-O501, 2015), for sand, with
//!
//! F = 0.6 (sin γ + 7.2 (sin γ − sin²γ))^0.6 (1 − e^(−20γ)) if the wall is ductile, and 2γ/π if it is brittle.

use super::{Law, LawSettings, positive};
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_2;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(super) enum Grade {
    #[default]
    Steel,
    Aluminium,
    Hdpe,
    GlassEpoxy,
}

pub(super) fn law(settings: &LawSettings) -> Result<Law, InputError> {
    let (k, exponent) = match settings.grade.unwrap_or_default() {
        Grade::Steel => (2e-9, 2.6),
        Grade::Aluminium => (5.8e-9, 2.3),
        Grade::Hdpe => (3.5e-9, 2.9),
        Grade::GlassEpoxy => (3e-10, 3.6),
    };
    let (k, exponent) = (positive(settings.k, Some(k), "k")?, positive(settings.exponent, Some(exponent), "exponent")?);
    require(exponent <= 10.0, "exponent", "must be at most 10")?;
    let is_brittle = settings.brittle == Some(true);
    Ok(Box::new(move |speed: f64, angle: f64, _| {
        let sine = angle.sin();
        let ductile = 0.6 * (sine + 7.2 * (sine - sine * sine)).powf(0.6) * -(-20.0 * angle).exp_m1();
        k * speed.powf(exponent) * if is_brittle { angle / FRAC_PI_2 } else { ductile }
    }))
}
