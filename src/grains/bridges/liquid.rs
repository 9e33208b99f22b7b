//! The table `[capillary]`, and the constants of a bridge between two materials.
//!
//! ```text
//! cos θ = (cos θ₁ + cos θ₂)/2              s_r = (1 + θ/2) V^⅓     (Lian, Thornton and Adams 1993)
//! V = w (2/z) · 2 V₁V₂/(V₁ + V₂)           z = 6
//! ```
//! Cosines are averaged, and not angles, since each solid adds its own to the suction of a thin bridge. A liquid content w is
//! shared out as if each grain, of volume V₁ or V₂, had z bridges.

use crate::grains::data::store::volume;
use crate::grains::settings::capillary::{CapillarySettings, Law};
use crate::grains::settings::inputs::Settings;
use crate::input::{InputError, require};
use std::f64::consts::PI;

/// The z of the formula above.
const BRIDGES_PER_GRAIN: f64 = 6.0;
/// Over the smaller radius.
const USUAL_ROUGHNESS: f64 = 0.002;

/// Of two materials. Both are zero where the liquid does not wet them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Wetting {
    /// 2πσ cos θ.
    pub pull: f32,
    /// s_r³ over V.
    pub reach: f32,
}

#[derive(Debug)]
pub(crate) struct Liquid {
    pub law: Law,
    pub viscosity: f64,
    /// V is the first, plus the second times R₁³R₂³/(R₁³ + R₂³).
    pub volume: [f64; 2],
    /// The roughness is the first, plus the second times the smaller radius.
    pub roughness: [f64; 2],
    /// The same for the widest gap, and the grain's radius.
    widest_gap: [f64; 2],
    pub wets_walls: bool,
    /// One for each of the materials' pairings.
    pub wettings: Vec<Wetting>,
    /// Whether those are all alike.
    pub is_uniform: bool,
}

impl Liquid {
    pub fn new(own: &CapillarySettings, settings: &Settings) -> Result<Self, InputError> {
        own.check().map_err(|error| error.under("capillary"))?;
        for (name, group) in settings.groups {
            let key = format!("particles.{name}.coarse_graining");
            let is_true_size = group.coarse_graining.is_none_or(|coarse_graining| coarse_graining.0 == 1.0);
            require(is_true_size, &key, "cannot be used with [capillary], whose bridges join real grains")?;
        }
        let mut cosines = Vec::new();
        for (name, material) in settings.materials {
            let angle = material.contact_angle.unwrap_or(own.contact_angle).0;
            let key = format!("material.{name}.contact_angle");
            require((0.0..=PI + 1e-9).contains(&angle), &key, "must be from 0 to 180 deg")?;
            cosines.push(angle.cos());
        }
        let wetting = |cosine: f64| Wetting {
            pull: (2.0 * PI * own.surface_tension.0 * cosine) as f32,
            reach: (1.0 + cosine.acos() / 2.0).powi(3) as f32,
        };
        let means = cosines.iter().flat_map(|own| cosines.iter().chain([own]).map(move |other| (own + other) / 2.0));
        let wettings: Vec<_> = means.map(|mean| if mean > 1e-9 { wetting(mean) } else { Wetting::default() }).collect();
        let content = own.liquid_content.map_or(0.0, |content| content.0);
        let volume = [own.bridge_volume.map_or(0.0, |own| own.0), content * 4.0 / BRIDGES_PER_GRAIN * volume(2.0)];
        let reach = wettings.iter().map(|own| f64::from(own.reach)).fold(0.0, f64::max);
        Ok(Self {
            law: own.law,
            viscosity: own.viscosity.0,
            volume,
            widest_gap: volume.map(|volume| 1.001 * (reach * volume).cbrt()),
            roughness: own.roughness.map_or([0.0, USUAL_ROUGHNESS], |length| [length.0, 0.0]),
            wets_walls: own.walls,
            is_uniform: wettings.iter().all(|own| *own == wettings[0]),
            wettings,
        })
    }

    /// All that the bridges depend on.
    pub fn conditions(&self) -> Vec<f64> {
        let wettings = self.wettings.iter().flat_map(|own| [own.pull, own.reach]).map(f64::from);
        let others = [f64::from(self.law as u8), self.viscosity, self.wets_walls.into()];
        wettings.chain(others).chain(self.volume).chain(self.roughness).collect()
    }

    #[inline]
    pub fn wets(&self, pairing: u16) -> bool {
        self.wettings[usize::from(pairing)].reach > 0.0
    }

    /// Of the largest bridge that a grain can have.
    pub fn largest_volume(&self, radius: f64) -> f64 {
        self.volume[0] + self.volume[1] * radius.powi(3)
    }

    /// Of the force in contact, over the harmonic mean of the radii.
    pub fn strongest_pull(&self) -> f64 {
        self.wettings.iter().map(|own| f64::from(own.pull)).fold(0.0, f64::max)
    }

    /// That a bridge of a grain can span.
    #[inline]
    pub fn widest_gap(&self, radius: f64) -> f64 {
        self.widest_gap[0] + self.widest_gap[1] * radius
    }

    /// Refuses a bridge that does not go with the size of the grains.
    pub fn check_size(&self, largest_diameter: f64) -> Result<(), InputError> {
        let gap = self.widest_gap[0];
        let message = format!(
            "gives bridges that stretch to {gap:.2e} m, and the largest grain is {largest_diameter:.2e} m wide; \
             check the units, as in \"0.001 mm3\""
        );
        require(gap <= largest_diameter || largest_diameter == 0.0, "capillary.bridge_volume", &message)
    }
}
