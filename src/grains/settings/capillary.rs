//! The table `[capillary]`.

use crate::input::units::{Angle, Length, Number, Quantity, Tension, Viscosity, Volume};
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_2;

/// The pores of a packing hold about so much liquid, over the volume of its grains.
const SATURATED: f64 = 0.6;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct CapillarySettings {
    /// The law for the capillary force of a bridge as a function of the gap.
    #[serde(default)]
    pub law: Law,
    /// The surface tension of the bridges' liquid.
    pub surface_tension: Tension,
    /// The liquid's contact angle on every material that has no `contact_angle` of its own. Must be below 90°.
    #[serde(default)]
    pub contact_angle: Angle,
    /// The liquid volume of each bridge. Either `bridge_volume` or `liquid_content` is required.
    pub bridge_volume: Option<Volume>,
    /// The volume of liquid over the volume of the grains, as an alternative to `bridge_volume`. The liquid is divided
    /// by grain size, as if each grain had six bridges.
    pub liquid_content: Option<Number>,
    /// The dynamic viscosity of the bridges' liquid. A value of 0 switches the viscous force off.
    #[serde(default = "of_water")]
    pub viscosity: Viscosity,
    /// The grains' surface roughness, which is added to the gap to keep the viscous force finite at contact. By
    /// default, 0.002 of the smaller radius.
    pub roughness: Option<Length>,
    /// Whether bridges also form between grains and walls.
    #[serde(default = "yes")]
    pub walls: bool,
}

fn of_water() -> Viscosity {
    Quantity(1e-3)
}

fn yes() -> bool {
    true
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Law {
    #[default]
    Willett,
    Exponential,
}

impl CapillarySettings {
    pub fn check(&self) -> Result<(), InputError> {
        require((0.0..=1e3).contains(&self.surface_tension.0), "surface_tension", "must be from 0 to 1000 N/m")?;
        require((0.0..=1e6).contains(&self.viscosity.0), "viscosity", "must be from 0 to 1e6 Pa s")?;
        let wetting = "must be at least 0, and below 90 deg: from there on a liquid holds no grains together";
        require((0.0..FRAC_PI_2 - 1e-9).contains(&self.contact_angle.0), "contact_angle", wetting)?;
        let is_rough = self.roughness.is_none_or(|own| (1e-12..=1.0).contains(&own.0));
        require(is_rough, "roughness", "must be from 1e-12 to 1 m")?;
        match (self.bridge_volume, self.liquid_content) {
            (Some(volume), None) => require(volume.0 >= 1e-30, "bridge_volume", "must be at least 1e-30 m3"),
            (None, Some(content)) => {
                let range = format!("is the liquid's volume over the grains', and must be from 1e-9 to {SATURATED}");
                require((1e-9..=SATURATED).contains(&content.0), "liquid_content", &range)
            }
            (Some(_), Some(_)) => require(false, "liquid_content", "cannot be given together with `bridge_volume`"),
            (None, None) => require(false, "bridge_volume", "is missing: give it, or `liquid_content`"),
        }
    }
}
