//! Laws of wear by impact. Each gives the erosion ratio ER: the mass that a wall loses over the mass that strikes it, from the
//! speed U of the impact, its angle γ to the surface, and the grain's diameter d.

mod dnv;
mod ecrc;
mod finnie;
mod oka;

use crate::input::units::{Number, Pressure};
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};

/// ER from U, γ and d.
pub(super) type Law = Box<dyn Fn(f64, f64, f64) -> f64 + Send + Sync>;

/// The law by which a material wears.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct LawSettings {
    /// The name of the wear law. Each law accepts only its own constants.
    law: Name,
    /// The wear coefficient of the `finnie` law, in s²/m²; or that of the `dnv` law, for speeds in m/s, as an
    /// alternative to `grade`.
    k: Option<Number>,
    /// The exponent of the impact speed in the `dnv` law, given together with `k`.
    exponent: Option<Number>,
    /// The wall's Vickers hardness, as a stress, for the `oka` law.
    hardness: Option<Pressure>,
    /// The wall material whose published constants the `dnv` law uses. By default, `steel`.
    grade: Option<dnv::Grade>,
    /// Whether the `dnv` law uses its angle function for brittle materials, which wear most under head-on impacts.
    brittle: Option<bool>,
    /// The wall's Brinell hardness, for the `ecrc` law.
    brinell: Option<Number>,
    /// The sand's sharpness factor in the `ecrc` law: 1 (the default) for sharp, 0.53 for semi-rounded and 0.2 for
    /// round grains.
    sharpness: Option<Number>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(test, schemars(extend("enum" = ["finnie", "oka", "dnv", "ecrc", "e-crc", "e/crc"])))]
enum Name {
    Finnie,
    Oka,
    Dnv,
    #[serde(alias = "e-crc", alias = "e/crc")]
    Ecrc,
}

impl LawSettings {
    /// For a wall of this density. The key of an error is relative to the table.
    pub(super) fn law(&self, density: f64) -> Result<Law, InputError> {
        match self.law {
            Name::Finnie => self.takes(&["k"]).and_then(|()| finnie::law(self)),
            Name::Oka => self.takes(&["hardness"]).and_then(|()| oka::law(self, density)),
            Name::Dnv => self.takes(&["grade", "k", "exponent", "brittle"]).and_then(|()| dnv::law(self)),
            Name::Ecrc => self.takes(&["brinell", "sharpness"]).and_then(|()| ecrc::law(self)),
        }
    }

    fn takes(&self, keys: &[&str]) -> Result<(), InputError> {
        let given = toml::Table::try_from(self).unwrap_or_default();
        let message = format!("does not apply to this law, which takes `{}`", keys.join("`, `"));
        given.keys().try_for_each(|key| require(key == "law" || keys.contains(&key.as_str()), key, &message))
    }
}

/// A constant of a law, which is missing if it has neither a value nor a default.
fn positive(value: Option<Number>, default: Option<f64>, key: &str) -> Result<f64, InputError> {
    let value = value.map(|own| own.0).or(default).ok_or(InputError::at_key(key, "is missing: this law needs it"))?;
    require(value > 0.0, key, "must be positive").map(|()| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn law(table: &str, density: f64) -> Result<Law, InputError> {
        toml::from_str::<LawSettings>(&table.replace(',', "\n")).unwrap().law(density)
    }

    #[test]
    fn each_law_gives_its_check_values() {
        for (table, speed, degrees, diameter, expected) in [
            ("law = 'finnie', k = 1", 1.0, 10.0, 0.0, 0.25156),
            ("law = 'finnie', k = 1e-5", 10.0, 30.0, 0.0, 0.25e-3),
            ("law = 'finnie', k = 1", 1.0, 60.0, 0.0, 0.083333),
            ("law = 'oka', hardness = '1.8 GPa'", 104.0, 90.0, 326e-6, 60.573),
            ("law = 'oka', hardness = '1.8 GPa'", 104.0, 30.0, 326e-6, 86.145),
            ("law = 'oka', hardness = '1.8 GPa'", 10.0, 30.0, 300e-6, 0.34384),
            ("law = 'dnv'", 10.0, 30.0, 0.0, 7.8742e-7),
            ("law = 'dnv', k = 1, exponent = 2", 1.0, 10.0, 0.0, 0.65116),
            ("law = 'dnv', grade = 'aluminium'", 1.0, 90.0, 0.0, 0.6 * 5.8e-9),
            ("law = 'dnv', k = 1, exponent = 2, brittle = true", 2.0, 45.0, 0.0, 2.0),
            ("law = 'ecrc', brinell = 180", 10.0, 30.0, 0.0, 3.1388e-6),
            ("law = 'ecrc', brinell = 180, sharpness = 0.2", 10.0, 90.0, 0.0, 0.2 * 3.1388e-6 * 0.94135 / 1.2048),
        ] {
            // At this density Oka's cubic millimetres per kilogram are the ratio itself.
            let ratio = law(table, 1e9).unwrap()(speed, f64::to_radians(degrees), diameter);
            assert!((ratio / expected - 1.0).abs() < 1e-4, "{table} at {degrees} deg: {ratio}");
        }
    }

    #[test]
    fn a_key_of_another_law_or_a_hardness_without_its_unit_is_refused() {
        let refusal = |table| law(table, 1.0).err().unwrap().to_string();
        assert!(refusal("law = 'finnie', k = 1, brinell = 180").contains("`brinell`: does not apply"));
        assert!(refusal("law = 'finnie'").contains("`k`: is missing"));
        assert!(refusal("law = 'oka', hardness = 1.8").contains("1.8 GPa"));
    }
}
