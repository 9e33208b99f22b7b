//! Quantities in settings: a bare number is SI, and a string carries its unit.

#[cfg(test)]
mod schema;
mod symbols;

use nalgebra::Vector3;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;

/// A finite value in SI units, of dimension kg^M m^L s^T.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub(crate) struct Quantity<const M: i8, const L: i8, const T: i8>(pub f64);

pub(crate) type Number = Quantity<0, 0, 0>;
pub(crate) type Length = Quantity<0, 1, 0>;
pub(crate) type Area = Quantity<0, 2, 0>;
pub(crate) type Volume = Quantity<0, 3, 0>;
pub(crate) type Time = Quantity<0, 0, 1>;
pub(crate) type Speed = Quantity<0, 1, -1>;
pub(crate) type Acceleration = Quantity<0, 1, -2>;
pub(crate) type Density = Quantity<1, -3, 0>;
pub(crate) type Pressure = Quantity<1, -1, -2>;
pub(crate) type Viscosity = Quantity<1, -1, -1>;
pub(crate) type Diffusivity = Quantity<0, 2, -1>;
pub(crate) type FlowRate = Quantity<0, 3, -1>;
pub(crate) type MassRate = Quantity<1, 0, -1>;
/// Force per length: a surface tension or a spring's stiffness.
pub(crate) type Tension = Quantity<1, 0, -2>;

/// An angle in radians. In a case it always carries a unit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Angle(pub f64);

/// The SI vector of three quantities.
pub(crate) fn vector<const M: i8, const L: i8, const T: i8>(parts: &[Quantity<M, L, T>; 3]) -> Vector3<f64> {
    Vector3::new(parts[0].0, parts[1].0, parts[2].0)
}

/// Powers of mass, length and time, or a plain angle. It prints as "a length", "a speed" and so on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dimension {
    pub mass: i8,
    pub length: i8,
    pub time: i8,
    pub angle: i8,
}

impl Dimension {
    pub const NONE: Self = Self::new(0, 0, 0);
    pub const LENGTH: Self = Self::new(0, 1, 0);
    pub const TIME: Self = Self::new(0, 0, 1);
    pub const MASS: Self = Self::new(1, 0, 0);
    pub const SPEED: Self = Self::new(0, 1, -1);
    pub const FLOW_RATE: Self = Self::new(0, 3, -1);
    pub const ANGLE: Self = Self { angle: 1, ..Self::NONE };

    pub const fn new(mass: i8, length: i8, time: i8) -> Self {
        Self { mass, length, time, angle: 0 }
    }

    pub fn times(self, other: Self, power: i8) -> Self {
        let sum = |own: i8, added: i8| own.saturating_add(added * power);
        Self {
            mass: sum(self.mass, other.mass),
            length: sum(self.length, other.length),
            time: sum(self.time, other.time),
            angle: sum(self.angle, other.angle),
        }
    }

    /// Empty for a plain number.
    pub fn si_unit(self) -> &'static str {
        let units = ["m", "s", "m/s", "Pa", "N", "m³", "m²/s", "m²/s²", "1/s", "m³/s", "kg/s", "Pa/m", "kg"];
        units.into_iter().find(|unit| scale(unit).is_some_and(|unit| unit.1 == self)).unwrap_or("")
    }

    /// What users call it, and a value as they would write it.
    fn name_and_example(self) -> Option<(&'static str, &'static str)> {
        Some(match (self.mass, self.length, self.time, self.angle) {
            (0, 0, 0, 0) => ("a plain number", "5 %"),
            (0, 0, 0, 1) => ("an angle", "30 deg"),
            (1, 0, 0, 0) => ("a mass", "2 g"),
            (0, 1, 0, 0) => ("a length", "2 mm"),
            (0, 2, 0, 0) => ("an area", "2 cm2"),
            (0, 3, 0, 0) => ("a volume", "2 L"),
            (0, 0, 1, 0) => ("a time", "2 min"),
            (0, 0, -1, 0) => ("a rate", "2 rad/s"),
            (0, 1, -1, 0) => ("a speed", "2 cm/s"),
            (0, 1, -2, 0) => ("an acceleration", "9.81 m/s2"),
            (1, -3, 0, 0) => ("a density", "2.5 g/cm3"),
            (1, 1, -2, 0) => ("a force", "2 N"),
            (1, -1, -2, 0) => ("a pressure", "10 MPa"),
            (1, -1, -1, 0) => ("a dynamic viscosity", "1 mPa s"),
            (0, 2, -1, 0) => ("a kinematic viscosity", "1 cSt"),
            (0, 3, -1, 0) => ("a flow rate", "2 L/s"),
            (1, 0, -1, 0) => ("a mass rate", "2 kg/min"),
            (1, 0, -2, 0) => ("a force per length", "72 mN/m"),
            _ => return None,
        })
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some((name, _)) = self.name_and_example() {
            return out.write_str(name);
        }
        out.write_str("a quantity in")?;
        let powers = [("kg", self.mass), ("m", self.length), ("s", self.time), ("rad", self.angle)];
        powers.iter().filter(|(_, power)| *power != 0).try_for_each(|(unit, power)| write!(out, " {unit}^{power}"))
    }
}

/// What one `unit` is worth in SI, and its dimension. Letter case matters where it tells milli from mega.
pub(crate) fn scale(unit: &str) -> Option<(f64, Dimension)> {
    symbols::parse(unit).map(|unit| (unit.factor * shifted(1.0, unit.decade), unit.dimension))
}

/// `value` × 10^`decade`, rounded as if the user had typed it so.
fn shifted(value: f64, decade: i32) -> f64 {
    format!("{value}e{decade}").parse().unwrap_or(f64::NAN)
}

/// The SI value of a text such as "2 mm", which must be of dimension `wanted`. The error is a message for the user.
pub(crate) fn parse(text: &str, wanted: Dimension) -> Result<f64, String> {
    let text = text.trim().replace('−', "-");
    let digits = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len());
    let number =
        (1..=digits.min(64)).rev().find_map(|end| Some((text[..end].parse::<f64>().ok()?, text[end..].trim())));
    let Some((number, symbol)) = number else {
        return Err(format!("\"{text}\" does not start with a number; expected {}", Expected(wanted)));
    };
    if symbol.is_empty() {
        return bare(number, wanted);
    }
    if symbol.starts_with(',') {
        return Err(format!("\"{text}\" has a comma in its number; use a decimal point"));
    }
    let unit =
        symbols::parse(symbol).ok_or_else(|| format!("unknown unit `{symbol}`; expected {}", Expected(wanted)))?;
    if unit.dimension != wanted {
        return Err(format!("\"{text}\" is {}; expected {}", unit.dimension, Expected(wanted)));
    }
    finite(shifted(number, unit.decade) * unit.factor)
}

fn bare(number: f64, wanted: Dimension) -> Result<f64, String> {
    if wanted == Dimension::ANGLE {
        return Err(format!("an angle needs a unit: write \"{number} deg\" or \"{number} rad\""));
    }
    finite(number)
}

fn finite(value: f64) -> Result<f64, String> {
    if value.is_finite() { Ok(value) } else { Err("must be a finite number".to_owned()) }
}

/// Reads a value of one dimension, and prints as a description of such a value.
struct Expected(Dimension);

impl fmt::Display for Expected {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.0)?;
        self.0.name_and_example().map_or(Ok(()), |(_, example)| write!(out, ", such as \"{example}\""))
    }
}

impl de::Visitor<'_> for Expected {
    type Value = f64;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{self}")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<f64, E> {
        bare(value, self.0).map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<f64, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<f64, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        parse(text, self.0).map_err(E::custom)
    }
}

impl<'de, const M: i8, const L: i8, const T: i8> Deserialize<'de> for Quantity<M, L, T> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(Expected(Dimension::new(M, L, T))).map(Self)
    }
}

impl<'de> Deserialize<'de> for Angle {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(Expected(Dimension::ANGLE)).map(Self)
    }
}

impl Serialize for Angle {
    /// In degrees where those read back to the same bits.
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let degrees = format!("{} deg", (self.0.to_degrees() * 1e6).round() / 1e6);
        let exact = parse(&degrees, Dimension::ANGLE) == Ok(self.0);
        out.serialize_str(&if exact { degrees } else { format!("{:?} rad", self.0) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn metric_units_give_the_bits_of_the_number_typed_in_si() {
        for (text, value, (mass, length, time)) in [
            ("9 mm", 0.009, (0, 1, 0)),
            ("100µm", 1e-4, (0, 1, 0)),
            ("1.5e2 um", 1.5e-4, (0, 1, 0)),
            ("2.5 g/cm3", 2500.0, (1, -3, 0)),
            ("998.2 kg/m³", 998.2, (1, -3, 0)),
            ("998.2 kg m^-3", 998.2, (1, -3, 0)),
            ("1.1 cSt", 1.1e-6, (0, 2, -1)),
            ("1.1 cP", 1.1e-3, (1, -1, -1)),
            ("1.1 mPa s", 1.1e-3, (1, -1, -1)),
            ("1.1 mPa·s", 1.1e-3, (1, -1, -1)),
            ("2 kg/(m s)", 2.0, (1, -1, -1)),
            ("70 GPa", 7e10, (1, -1, -2)),
            ("72 mN/m", 0.072, (1, 0, -2)),
            ("3 L/s", 0.003, (0, 3, -1)),
            ("3 m^3/s", 3.0, (0, 3, -1)),
            ("−9.81 m·s⁻²", -9.81, (0, 1, -2)),
            ("2 min", 120.0, (0, 0, 1)),
            ("2 ms", 0.002, (0, 0, 1)),
            ("4 rad/s", 4.0, (0, 0, -1)),
            ("4 1/s", 4.0, (0, 0, -1)),
            ("7 %", 0.07, (0, 0, 0)),
        ] {
            assert_eq!(parse(text, Dimension::new(mass, length, time)), Ok(value), "{text}");
        }
    }

    #[test]
    fn customary_units_match_their_published_factors() {
        for (unit, value) in
            [("in", 0.0254), ("ft/s", 0.3048), ("psi", 6894.757), ("lb/ft3", 16.01846), ("gpm", 6.30902e-5)]
        {
            assert!((scale(unit).unwrap().0 / value - 1.0).abs() < 1e-6, "{unit}");
        }
    }

    #[test]
    fn a_wrong_or_missing_unit_is_explained() {
        for (text, wanted, cause) in [
            ("2 kg", Dimension::LENGTH, "is a mass; expected a length"),
            ("2 furlongs", Dimension::LENGTH, "unknown unit `furlongs`"),
            ("2,5 mm", Dimension::LENGTH, "decimal point"),
            ("nan m", Dimension::LENGTH, "does not start with a number"),
            ("1e999 m", Dimension::LENGTH, "finite"),
            ("30", Dimension::ANGLE, "needs a unit"),
            ("30 deg", Dimension::NONE, "is an angle"),
        ] {
            assert!(parse(text, wanted).unwrap_err().contains(cause), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn an_angle_reads_back_to_the_same_bits(radians in -7.0..7.0f64, degrees in 0..360u32) {
            for angle in [Angle(radians), Angle(f64::from(degrees).to_radians())] {
                prop_assert_eq!(toml::Value::try_from(angle).unwrap().try_into::<Angle>().unwrap(), angle);
            }
        }

        #[test]
        fn no_text_gives_a_panic_or_an_infinite_value(text in "[0-9e.+-]{0,5} ?[mkgsPaL/^µ³⁻0-9 (-]{0,24}") {
            prop_assert!(parse(&text, Dimension::LENGTH).map_or(true, f64::is_finite));
        }
    }
}
