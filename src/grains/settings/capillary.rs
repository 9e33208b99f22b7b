//! The table `[capillary]`.

use crate::input::units::{Angle, Length, Number, Quantity, Tension, Viscosity, Volume};
use crate::input::{InputError, require};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_2;

/// The pores of a packing hold about so much liquid, over the volume of its grains.
const SATURATED: f64 = 0.6;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CapillarySettings {
    /// Of the force against the gap.
    #[serde(default)]
    pub law: Law,
    /// Of the liquid.
    pub surface_tension: Tension,
    /// Below 90°, on each material that has none of its own.
    #[serde(default)]
    pub contact_angle: Angle,
    /// Of each bridge. This or the next is required.
    pub bridge_volume: Option<Volume>,
    /// The liquid's volume over the grains'. It is shared out by their sizes, as if each had six bridges.
    pub liquid_content: Option<Number>,
    /// Of the liquid. 0 leaves out the viscous force.
    #[serde(default = "of_water")]
    pub viscosity: Viscosity,
    /// Added to the gap in the viscous force, which would else be infinite in contact. By default, 0.002 of the smaller radius.
    pub roughness: Option<Length>,
    /// Whether walls take bridges.
    #[serde(default = "yes")]
    pub walls: bool,
}

fn of_water() -> Viscosity {
    Quantity(1e-3)
}

fn yes() -> bool {
    true
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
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
