//! The table `[coupling]`.

use super::drag::Drag;
use super::lift::Lift;
use crate::input::units::{Number, Quantity, Time};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct CouplingSettings {
    pub scheme: Scheme,
    pub drag: Drag,
    pub lift: Lift,
    /// The standard deviation of the kernel that spreads a grain over the cells, in diameters of the largest grain.
    pub averaging_width: Number,
    /// Whether the drag at the bed fluctuates as Zanke has it. By default it does with a lift, or in a turbulent flow.
    pub fluctuating_drag: Option<bool>,
    /// The constant of Zanke's lift.
    pub lift_coefficient: Number,
    /// How long Zanke's random number lasts. By default, a time that follows from the slip and the diameter.
    pub correlation_time: Option<Time>,
    pub added_mass: bool,
    pub saffman_lift: bool,
    pub magnus_lift: bool,
    pub viscous_torque: bool,
    pub lubrication: bool,
    /// Whether the eddies that the mesh does not resolve carry suspended grains about.
    pub dispersion: bool,
}

impl Default for CouplingSettings {
    fn default() -> Self {
        Self {
            scheme: Scheme::Unresolved,
            drag: Drag::KochHill,
            lift: Lift::None,
            averaging_width: Quantity(0.7),
            fluctuating_drag: None,
            lift_coefficient: Quantity(0.4),
            correlation_time: None,
            added_mass: false,
            saffman_lift: false,
            magnus_lift: false,
            viscous_torque: false,
            lubrication: false,
            dispersion: false,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scheme {
    Unresolved,
}
