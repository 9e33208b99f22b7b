//! The table `[coupling]`.

use super::drag::Drag;
use super::lift::Lift;
use crate::input::units::{Number, Quantity, Time};
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct CouplingSettings {
    /// Whether the flow around each grain is resolved. By default `unresolved` in finite volumes, and `resolved` on a
    /// lattice. With `resolved`, the only other key that applies is `lubrication`.
    pub scheme: Option<Scheme>,
    /// The drag law for unresolved grains.
    pub drag: Drag,
    /// The model of the turbulent lift on grains at the surface of a bed.
    pub lift: Lift,
    /// The standard deviation of the kernel that spreads a grain's volume over the cells, in diameters of the largest
    /// grain.
    pub averaging_width: Number,
    /// Whether the drag on grains at the surface of a bed follows Zanke's turbulent velocity fluctuations. By default
    /// true if there is a `lift` or the flow is turbulent.
    pub fluctuating_drag: Option<bool>,
    /// The coefficient c_L of Zanke's lift.
    pub lift_coefficient: Number,
    /// The correlation time of the velocity fluctuations at the surface of a bed. By default the sphere's diameter over
    /// the friction velocity, d/u*.
    pub correlation_time: Option<Time>,
    /// Whether grains have an added mass of half the displaced fluid. Dense suspensions of grains with less than 0.3
    /// times the fluid's density are unstable without added mass.
    pub added_mass: bool,
    /// Whether grains feel Saffman's lift in a shear flow.
    pub saffman_lift: bool,
    /// Whether spinning grains feel the Magnus lift.
    pub magnus_lift: bool,
    /// Whether the fluid exerts a viscous torque against a grain's spin.
    pub viscous_torque: bool,
    /// Whether lubrication forces act in narrow gaps between grains and at walls. By default true for resolved grains
    /// only.
    pub lubrication: Option<bool>,
    /// Whether the unresolved turbulent velocity fluctuations disperse suspended grains.
    pub dispersion: bool,
}

impl Default for CouplingSettings {
    fn default() -> Self {
        Self {
            scheme: None,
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
            lubrication: None,
            dispersion: false,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scheme {
    Unresolved,
    Resolved,
}

impl CouplingSettings {
    pub fn is_resolved(&self) -> bool {
        self.scheme == Some(Scheme::Resolved)
    }

    /// Fills in the defaults that depend on the fluid's method, and refuses what that method has no use for.
    pub fn complete(&mut self, on_lattice: bool) -> Result<(), InputError> {
        let usual = if on_lattice { Scheme::Resolved } else { Scheme::Unresolved };
        let is_resolved = *self.scheme.get_or_insert(usual) == Scheme::Resolved;
        require(is_resolved || !on_lattice, "coupling.scheme", "must be \"resolved\" on a lattice")?;
        self.lubrication.get_or_insert(is_resolved);
        let usual = Self::default();
        let of_closures = [
            ("drag", self.drag != usual.drag),
            ("lift", self.lift != usual.lift),
            ("averaging_width", self.averaging_width != usual.averaging_width),
            ("fluctuating_drag", self.fluctuating_drag.is_some()),
            ("lift_coefficient", self.lift_coefficient != usual.lift_coefficient),
            ("correlation_time", self.correlation_time.is_some()),
            ("added_mass", self.added_mass),
            ("saffman_lift", self.saffman_lift),
            ("magnus_lift", self.magnus_lift),
            ("viscous_torque", self.viscous_torque),
            ("dispersion", self.dispersion),
        ];
        let message = "does not apply to resolved grains, whose forces follow from the flow round them";
        of_closures
            .iter()
            .try_for_each(|(key, given)| require(!(is_resolved && *given), &format!("coupling.{key}"), message))
    }
}
