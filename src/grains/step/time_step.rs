//! The step that the contacts, the bonds and the bridges allow.
//!
//! ```text
//! Rayleigh time:  π R √(ρ/G) / (0.1631 ν + 0.8766)        (Li, Xu and Thornton 2005)
//! Hertz impact:   2.868 (m*² / (R* E*² v))^(1/5)          Linear impact:  π √(m*/k)
//! ```
//! Each is taken for two of a group's smallest grains, with the stiffest material that they can meet.

use crate::geometry::Vec3;
use crate::grains::data::materials::{LINEAR_CONTACT_RADIUS, Spring};
use crate::grains::data::store::volume;
use crate::grains::model::Grains;
use crate::grains::walls::surfaces::SurfaceKind;
use std::f64::consts::PI;

const STEPS_PER_RAYLEIGH_TIME: f64 = 5.0;
const STEPS_PER_HERTZ_IMPACT: f64 = 12.0;
/// More, since all the contacts of a bed are as stiff as the hardest impact.
const STEPS_PER_LINEAR_IMPACT: f64 = 30.0;
/// The error in an impact's restitution grows with the damping. Beyond this ratio, that of e = 0.5, steps shorten with it.
const MILD_DAMPING: f64 = 0.216;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StableStep {
    /// Infinite if no grain can move.
    pub step: f64,
    /// What sets it, such as "the Rayleigh time of `bed`".
    pub rule: String,
}

impl Grains {
    /// A function of the state alone. It shortens when grains turn out faster than expected, and recovers.
    pub fn stable_step(&self) -> StableStep {
        let walls = self.walls.surfaces.iter().filter(|surface| surface.active);
        let of_walls =
            walls.filter_map(|wall| if let SurfaceKind::Material(index) = wall.finish { Some(index) } else { None });
        let met = self.groups.iter().map(|group| group.material).chain(of_walls);
        let mut least = (f64::INFINITY, "", "");
        for group in self.groups.iter().filter(|group| !group.fixed && group.smallest_diameter > 0.0) {
            let (material, radius) = (&group.properties, group.smallest_diameter / 2.0);
            let (reduced_mass, reduced_radius) = (material.density.0 * volume(2.0 * radius) / 2.0, radius / 2.0);
            let mut limit =
                |step: f64, rule| least = if step < least.0 { (step, rule, group.name.as_str()) } else { least };
            for other in met.clone() {
                let pairing = self.materials.pairings[usize::from(self.materials.pairing(group.material, other))];
                let stiffness = f64::from(pairing.stiffness);
                let shortening = (MILD_DAMPING / f64::from(pairing.damping_ratio)).min(1.0);
                if self.materials.spring == Spring::Hertz {
                    let nu = material.poisson_ratio.0;
                    let shear_modulus = material.youngs_modulus.0 / (2.0 + 2.0 * nu);
                    let rayleigh = PI * radius * (material.density.0 / shear_modulus).sqrt() / (0.1631 * nu + 0.8766);
                    limit(rayleigh / STEPS_PER_RAYLEIGH_TIME, "the Rayleigh time");
                    let hardness = reduced_radius * (stiffness / 2.0).powi(2) * 2.0 * self.top_speed;
                    limit(
                        shortening * 2.868 * (reduced_mass.powi(2) / hardness).powf(0.2) / STEPS_PER_HERTZ_IMPACT,
                        "the fastest impact",
                    );
                } else {
                    let by_size = f64::from(LINEAR_CONTACT_RADIUS) * reduced_radius;
                    let normal = stiffness * if self.materials.spring == Spring::Linear { 1.0 } else { by_size };
                    // Spin makes a tangential spring act on 2/7 of the mass.
                    let stiffest = normal * (3.5 * f64::from(pairing.shear_ratio)).max(1.0);
                    limit(
                        shortening * PI * (reduced_mass / stiffest).sqrt() / STEPS_PER_LINEAR_IMPACT,
                        "the contact time",
                    );
                }
            }
            limit(0.25 * radius / self.top_speed, "the speed");
            if let Some(liquid) = &self.liquid {
                let steps = liquid.steps(radius, 2.0 * reduced_mass, self.largest_diameter / 2.0);
                steps.into_iter().for_each(|(step, rule)| limit(step, rule));
            }
        }
        let (step, rule, group) = least;
        if let Some(step) = self.bond_counts.step.filter(|&of_bonds| of_bonds < step) {
            return StableStep { step, rule: "the stiffest bond".to_owned() };
        }
        StableStep {
            step,
            rule: if step.is_finite() { format!("{rule} of `{group}`") } else { "no grain that can move".to_owned() },
        }
    }

    /// The speed of the fastest wall, or that a grain would have after falling to the bottom of the domain.
    pub(in crate::grains) fn expected_speed(&self) -> f64 {
        let (bounds, gravity) = (self.space.bounds, self.gravity);
        let fall = |place: f64, axis: usize| {
            let energy = (gravity[axis] * (bounds.min[axis] - place)).max(gravity[axis] * (bounds.max[axis] - place));
            if self.space.period[axis] > 0.0 { 0.0 } else { energy.max(0.0) }
        };
        let landing = |position: &Vec3, velocity: &Vec3| {
            (velocity.norm_squared() + 2.0 * (0..3).map(|axis| fall(position[axis], axis)).sum::<f64>()).sqrt()
        };
        let grains =
            self.bodies.iter().filter(|body| body.is_mobile()).map(|body| landing(&body.position, &body.velocity));
        let own = grains
            .chain(self.inserters.iter().map(|stream| landing(&stream.bounds.centre(), &stream.velocity)))
            .chain(self.walls.surfaces.iter().filter(|wall| wall.active).map(|wall| wall.velocity.norm()))
            .fold(0.0, f64::max);
        self.ranks().max(own)
    }
}
