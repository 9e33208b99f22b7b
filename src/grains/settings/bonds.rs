//! The table `[particles.*.bonds]`.

use crate::input::units::{Length, Number, Pressure, Quantity};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct BondSettings {
    /// The diameter of a bond, which is a cylindrical rod between the centres of two grains.
    pub diameter: Length,
    /// Young's modulus of the bonds. By default, that of the grains' material.
    pub youngs_modulus: Option<Pressure>,
    /// The shear modulus of the bonds. By default, the value that follows from the grains' Poisson's ratio.
    pub shear_modulus: Option<Pressure>,
    /// The normal stress at which a bond breaks irreversibly. By default normal stress never breaks a bond.
    pub normal_strength: Option<Pressure>,
    /// The shear stress at which a bond breaks irreversibly. By default shear stress never breaks a bond.
    pub shear_strength: Option<Pressure>,
    /// The damping of a bond, as a fraction of critical damping for an isolated pair of grains.
    #[serde(default = "light")]
    pub damping: Number,
    /// Two grains are bonded if the gap between their surfaces is less than this length, which may be up to two
    /// diameters. By default, 1 % of the smallest diameter.
    pub max_gap: Option<Length>,
    /// The mean number of bonds per grain, as an alternative to `max_gap`. The nearest pairs are bonded until this
    /// number is reached.
    pub coordination: Option<Number>,
    /// The names of other groups to whose grains this group's grains are also bonded.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub to: Vec<String>,
}

fn light() -> Number {
    Quantity(0.1)
}
