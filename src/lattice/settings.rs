//! The table `[lattice]`.

use crate::input::units::{Number, Quantity};
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct LatticeSettings {
    /// The set of discrete lattice velocities.
    pub velocities: Velocities,
    /// The collision operator. `trt` has two relaxation times, and `bgk` has one.
    pub collision: Collision,
    /// The magic parameter (τ − ½)(τ⁻ − ½) of the `trt` operator. With 3/16, a straight wall lies exactly half-way
    /// between two cell centres.
    pub magic: Number,
    /// The relaxation time τ, in lattice units. Setting τ fixes the time step, as an alternative to `time.step`.
    pub relaxation_time: Option<Number>,
    /// The collision operator in cells that grains cover. The contact-erosion paper uses `holdych`, and the
    /// column-collapse paper uses `noble-torczynski`.
    pub solid_operator: SolidOperator,
    /// The constant of Smagorinsky's model, which applies with `fluid.turbulence = "smagorinsky"`.
    pub smagorinsky_constant: Number,
    /// The floating-point precision of the lattice's populations. `double` takes twice the memory.
    pub precision: Precision,
}

impl Default for LatticeSettings {
    fn default() -> Self {
        Self {
            velocities: Velocities::D3q19,
            collision: Collision::Trt,
            magic: Quantity(1.0 / 12.0),
            relaxation_time: None,
            solid_operator: SolidOperator::Holdych,
            smagorinsky_constant: Quantity(0.17),
            precision: Precision::Single,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, schemars(extend("enum" = ["d3q19", "d3q15", "D3Q19", "D3Q15"])))]
pub(crate) enum Velocities {
    #[serde(alias = "D3Q19")]
    D3q19,
    #[serde(alias = "D3Q15")]
    D3q15,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, schemars(extend("enum" = ["trt", "bgk", "TRT", "BGK"])))]
pub(crate) enum Collision {
    #[serde(alias = "TRT")]
    Trt,
    #[serde(alias = "BGK")]
    Bgk,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SolidOperator {
    Holdych,
    NobleTorczynski,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Precision {
    Single,
    Double,
}

impl LatticeSettings {
    pub fn check(&self) -> Result<(), InputError> {
        require(self.magic.0 > 0.0 && self.magic.0 <= 1.0, "lattice.magic", "must be above 0 and at most 1")?;
        let is_viscous = self.relaxation_time.is_none_or(|time| time.0 > 0.5);
        require(is_viscous, "lattice.relaxation_time", "must exceed 0.5, at which the fluid has no viscosity")?;
        let constant = self.smagorinsky_constant.0;
        require(constant > 0.0 && constant <= 1.0, "lattice.smagorinsky_constant", "must be above 0 and at most 1")
    }

    pub(super) fn directions(&self) -> usize {
        if self.velocities == Velocities::D3q19 { 19 } else { 15 }
    }
}
