//! The constants of the bonds of one group.

use crate::grains::settings::bonds::BondSettings;
use crate::grains::settings::inputs::Settings;
use crate::grains::settings::tables::MaterialSettings;
use crate::input::units::Pressure;
use crate::input::{InputError, did_you_mean, require};
use std::f64::consts::PI;

/// Which pairs are bonded.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Reach {
    /// By default, a small fraction of the smallest diameter.
    Gap(Option<f64>),
    Coordination(f64),
}

/// The bonds of one group.
#[derive(Debug, Clone)]
pub(crate) struct Rod {
    pub radius: f64,
    pub youngs_modulus: f64,
    pub shear_modulus: f64,
    pub damping: f64,
    /// √(G/E).
    pub ratio_root: f32,
    /// σ_c/E and τ_c/G.
    pub breaking_strains: [f32; 2],
    pub reach: Reach,
    pub partners: Vec<usize>,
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
    pub fn area(&self) -> f64 {
        PI * self.radius * self.radius
    }

    /// Against stretch, shear, twist and bending.
    pub fn springs(&self, rest: f64) -> [f64; 4] {
        let [stretch, shear] = [self.youngs_modulus, self.shear_modulus].map(|modulus| modulus * self.area() / rest);
        [stretch, shear, shear * self.radius.powi(2) / 2.0, stretch * self.radius.powi(2) / 4.0]
    }

    /// Beside each spring, for the inverses of the reduced mass and of the reduced moment of inertia.
    pub fn dashpots(&self, rest: f64, inverses: [f64; 2]) -> [f64; 4] {
        let springs = self.springs(rest);
        std::array::from_fn(|mode| 2.0 * self.damping * (springs[mode] / inverses[mode / 2]).sqrt())
    }

    /// All that the step depends on.
    pub fn conditions(&self) -> [f64; 4] {
        [self.radius, self.youngs_modulus, self.shear_modulus, self.damping]
    }
}
