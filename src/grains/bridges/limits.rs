//! The step that bridges allow, and the ranges in which their laws hold.
//!
//! ```text
//! Attraction:  √(m λ/F₀)        λ = √(V/R_h)        Viscous force:  m s₀/((3/2) π η R_h²)
//! ```
//! Each time is that of a group's smallest grain at a wall, where R_h = 2R. F₀ is the attraction in contact.

use super::liquid::Liquid;
use crate::grains::data::group::Group;
use crate::grains::data::materials::Materials;
use crate::grains::settings::capillary::Law;
use std::f64::consts::PI;

const STEPS_PER_ATTRACTION: f64 = 32.0;
/// Two grains that can just escape their viscous bridge then cross its roughness in four steps.
const STEPS_PER_DAMPING: f64 = 10.0;
/// Bridges of a close packing merge at about this volume, over the cube of the radius.
const MERGING_VOLUME: f64 = 0.1;
/// In diameters.
const DEEP_PULL: f64 = 0.02;

impl Liquid {
    /// Each longest step, and what sets it.
    pub fn steps(&self, radius: f64, mass: f64, largest_radius: f64) -> [(f64, &'static str); 2] {
        let (harmonic, roughness) = (2.0 * radius, self.roughness[0] + self.roughness[1] * radius);
        // Beside a larger grain, the exponential law is both stronger and shorter.
        let spread = if self.law == Law::Exponential { (largest_radius / radius / 2.0).max(1.0) } else { 1.0 };
        let stiffness = spread * self.strongest_pull() * harmonic / (self.largest_volume(radius) / harmonic).sqrt();
        let damping = 1.5 * PI * self.viscosity * harmonic * harmonic / roughness;
        [
            ((mass / stiffness).sqrt() / STEPS_PER_ATTRACTION, "the pull of a bridge"),
            (mass / damping / STEPS_PER_DAMPING, "the viscosity of a bridge"),
        ]
    }
}

pub(crate) fn bridge_warnings(liquid: Option<&Liquid>, groups: &[Group], materials: &Materials) -> Vec<String> {
    let (Some(liquid), mut warnings) = (liquid, Vec::new()) else { return Vec::new() };
    for group in groups.iter().filter(|group| !group.fixed && group.smallest_diameter > 0.0) {
        let (name, radius) = (&group.name, group.smallest_diameter / 2.0);
        let fraction = (liquid.volume[0] + liquid.largest_volume(radius)) / 2.0 / radius.powi(3);
        if fraction > MERGING_VOLUME {
            warnings.push(format!(
                "a bridge between the smallest grains of `{name}` holds {fraction:.2} times the cube of their radius; \
                 above {MERGING_VOLUME} real bridges merge, and the laws of [capillary] do not hold"
            ));
        }
        let pairing = materials.pairing(group.material, group.material);
        let repulsion = materials.spring_at(pairing, radius / 2.0, DEEP_PULL * 2.0 * radius).0;
        if liquid.strongest_pull() * radius > repulsion {
            warnings.push(format!(
                "bridges pull the grains of `{name}` into one another by more than {} % of a diameter; \
                 make them stiffer",
                100.0 * DEEP_PULL
            ));
        }
    }
    warnings
}
