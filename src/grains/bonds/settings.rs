//! The table `[particles.*.bonds]`.

use crate::grains::{MaterialSettings, Settings};
use crate::input::units::{Length, Number, Pressure, Quantity};
use crate::input::{InputError, did_you_mean, require};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BondSettings {
    /// Of the rod between two centres.
    diameter: Length,
    /// Of the rod. By default, that of the grains.
    youngs_modulus: Option<Pressure>,
    /// By default it follows from the grains' Poisson's ratio.
    shear_modulus: Option<Pressure>,
    /// The normal stress at which a bond breaks, for good. By default it never does.
    normal_strength: Option<Pressure>,
    /// The same in shear.
    shear_strength: Option<Pressure>,
    /// The share of critical damping, for two grains alone.
    #[serde(default = "light")]
    damping: Number,
    /// Each pair that is nearer than this is bonded: at most two diameters, and by default 1 % of the smallest.
    max_gap: Option<Length>,
    /// In place of `max_gap`: the mean number of bonds at a grain.
    coordination: Option<Number>,
    /// Other groups, to whose grains this group's are bonded too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    to: Vec<String>,
}

fn light() -> Number {
    Quantity(0.1)
}

/// Which pairs are bonded.
#[derive(Debug, Clone, Copy)]
pub(super) enum Reach {
    /// By default, a small share of the smallest diameter.
    Gap(Option<f64>),
    Coordination(f64),
}

/// The bonds of one group.
#[derive(Debug, Clone)]
pub(in crate::grains) struct Rod {
    pub(super) radius: f64,
    pub(super) youngs_modulus: f64,
    pub(super) shear_modulus: f64,
    pub(super) damping: f64,
    /// √(G/E).
    pub(super) ratio_root: f32,
    /// σ_c/E and τ_c/G.
    pub(super) breaking_strains: [f32; 2],
    pub(super) reach: Reach,
    pub(super) partners: Vec<usize>,
}

impl Rod {
    /// The key of an error is relative to the table.
    pub fn new(own: &BondSettings, material: &MaterialSettings, settings: &Settings) -> Result<Self, InputError> {
        let youngs_modulus = own.youngs_modulus.unwrap_or(material.youngs_modulus).0;
        let shear_modulus = own.shear_modulus.map_or(youngs_modulus / (2.0 + 2.0 * material.poisson_ratio.0), |g| g.0);
        require((1e-8..=1e3).contains(&own.diameter.0), "diameter", "must be positive, from 10 nm to 1 km")?;
        for (key, modulus) in [("youngs_modulus", youngs_modulus), ("shear_modulus", shear_modulus)] {
            require((1e-3..=1e15).contains(&modulus), key, "must be positive, and at most 1e15 Pa")?;
        }
        for (key, strength) in [("normal_strength", own.normal_strength), ("shear_strength", own.shear_strength)] {
            require(strength.is_none_or(|strength| strength.0 > 0.0), key, "must be positive")?;
        }
        require((0.0..=100.0).contains(&own.damping.0), "damping", "must be from 0 to 100")?;
        require(own.max_gap.is_none_or(|gap| gap.0 >= 0.0), "max_gap", "must not be negative")?;
        require(
            own.max_gap.zip(own.coordination).is_none(),
            "coordination",
            "cannot be given together with `max_gap`",
        )?;
        require(own.coordination.is_none_or(|mean| mean.0 > 0.0), "coordination", "must be positive")?;
        let partner = |name: &String| {
            let hint = did_you_mean(name, settings.groups.keys().map(String::as_str));
            let missing = InputError::at_key("to", format!("the case has no `particles.{name}`; {hint}"));
            let (index, _, group) = settings.groups.get_full(name).ok_or(missing)?;
            require(group.clump.is_none(), "to", &format!("`{name}` is made of clumps, which take no bonds"))?;
            Ok(index)
        };
        let strain =
            |strength: Option<Pressure>, modulus: f64| strength.map_or(f32::MAX, |own| (own.0 / modulus) as f32);
        Ok(Self {
            radius: own.diameter.0 / 2.0,
            youngs_modulus,
            shear_modulus,
            damping: own.damping.0,
            ratio_root: (shear_modulus / youngs_modulus).sqrt() as f32,
            breaking_strains: [strain(own.normal_strength, youngs_modulus), strain(own.shear_strength, shear_modulus)],
            reach: own
                .coordination
                .map_or(Reach::Gap(own.max_gap.map(|gap| gap.0)), |mean| Reach::Coordination(mean.0)),
            partners: own.to.iter().map(partner).collect::<Result<_, InputError>>()?,
        })
    }

    #[inline(always)]
    pub(super) fn area(&self) -> f64 {
        PI * self.radius * self.radius
    }

    /// Against stretch, shear, twist and bending.
    pub(super) fn springs(&self, rest: f64) -> [f64; 4] {
        let [stretch, shear] = [self.youngs_modulus, self.shear_modulus].map(|modulus| modulus * self.area() / rest);
        [stretch, shear, shear * self.radius.powi(2) / 2.0, stretch * self.radius.powi(2) / 4.0]
    }

    /// Beside each spring, for the inverses of the reduced mass and of the reduced moment of inertia.
    pub(super) fn dashpots(&self, rest: f64, inverses: [f64; 2]) -> [f64; 4] {
        let springs = self.springs(rest);
        std::array::from_fn(|mode| 2.0 * self.damping * (springs[mode] / inverses[mode / 2]).sqrt())
    }

    /// All that the step depends on.
    pub fn conditions(&self) -> [f64; 4] {
        [self.radius, self.youngs_modulus, self.shear_modulus, self.damping]
    }
}
