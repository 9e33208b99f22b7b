//! The table `[coupling]`.

use super::drag::Drag;
use super::lift::Lift;
use crate::input::units::{Number, Quantity, Time};
use crate::input::{InputError, require};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct CouplingSettings {
    /// By default `unresolved` in finite volumes, and `resolved` on a lattice. Resolved grains take no other key but
    /// `lubrication`.
    pub scheme: Option<Scheme>,
    /// The law of drag.
    pub drag: Drag,
    /// At the surface of a bed.
    pub lift: Lift,
    /// The standard deviation of the kernel that spreads a grain over the cells, in diameters of the largest grain.
    pub averaging_width: Number,
    /// Whether the drag at the bed fluctuates as Zanke has it. By default it does with a lift, or in a turbulent flow.
    pub fluctuating_drag: Option<bool>,
    /// c_L of Zanke's lift.
    pub lift_coefficient: Number,
    /// How long a gust lasts. By default, d / u*.
    pub correlation_time: Option<Time>,
    /// Half the displaced fluid. Crowds of grains with less than 0.3 of the fluid's density need it.
    pub added_mass: bool,
    /// The lift of shear.
    pub saffman_lift: bool,
    /// The lift of spin.
    pub magnus_lift: bool,
    /// The fluid's resistance to spin.
    pub viscous_torque: bool,
    /// The film between grains and at walls. By default, for resolved grains only.
    pub lubrication: Option<bool>,
    /// Whether the eddies that the mesh does not resolve carry suspended grains about.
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

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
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
