//! The table `[particles.*.bonds]`.

use crate::input::units::{Length, Number, Pressure, Quantity};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BondSettings {
    /// Of the rod between two centres.
    pub diameter: Length,
    /// Of the rod. By default, that of the grains.
    pub youngs_modulus: Option<Pressure>,
    /// By default it follows from the grains' Poisson's ratio.
    pub shear_modulus: Option<Pressure>,
    /// The normal stress at which a bond breaks, for good. By default it never does.
    pub normal_strength: Option<Pressure>,
    /// The same in shear.
    pub shear_strength: Option<Pressure>,
    /// The share of critical damping, for two grains alone.
    #[serde(default = "light")]
    pub damping: Number,
    /// Each pair that is nearer than this is bonded: at most two diameters, and by default 1 % of the smallest.
    pub max_gap: Option<Length>,
    /// In place of `max_gap`: the mean number of bonds at a grain.
    pub coordination: Option<Number>,
    /// Other groups, to whose grains this group's are bonded too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub to: Vec<String>,
}

fn light() -> Number {
    Quantity(0.1)
}
