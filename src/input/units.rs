//! Quantities in settings: a bare number is SI, and a string carries its unit.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

/// A finite value in SI units, of dimension kg^M m^L s^T.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Quantity<const M: i8, const L: i8, const T: i8>(pub f64);

pub(crate) type Number = Quantity<0, 0, 0>;
pub(crate) type Length = Quantity<0, 1, 0>;
pub(crate) type Time = Quantity<0, 0, 1>;
pub(crate) type Speed = Quantity<0, 1, -1>;
pub(crate) type Acceleration = Quantity<0, 1, -2>;
pub(crate) type Density = Quantity<1, -3, 0>;
pub(crate) type Pressure = Quantity<1, -1, -2>;
pub(crate) type Viscosity = Quantity<1, -1, -1>;
pub(crate) type Diffusivity = Quantity<0, 2, -1>;
pub(crate) type FlowRate = Quantity<0, 3, -1>;
/// Force per length: a surface tension or a spring's stiffness.
pub(crate) type Tension = Quantity<1, 0, -2>;

/// An angle in radians. In a case it always carries a unit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Angle(pub f64);

/// The SI vector of three quantities.
pub(crate) fn vector<const M: i8, const L: i8, const T: i8>(parts: &[Quantity<M, L, T>; 3]) -> Vector3<f64> {
    Vector3::new(parts[0].0, parts[1].0, parts[2].0)
}
