//! Grains that are too soft: foreseen from their stiffness, and found during a run.
//!
//! A contact at the bottom of a bed bears about σ d², where σ is the bed's weight on a unit of its plan, or the pressure of
//! the platens. In an impact at the speed v, two like grains store m v²/4.

use super::extent::{self, GroupExtent};
use super::finding::Finding;
use crate::coupling::MIN_POROSITY;
use crate::geometry::Bounds;
use crate::grains::Grains;
use crate::input::units::vector;
use crate::simulation::Simulation;
use crate::simulation::format::{number, place};
use std::f64::consts::PI;

/// In diameters: under a load, in a foreseen impact, and in any contact of a run.
const DEEPEST_AT_REST: f64 = 0.05;
const DEEPEST: f64 = 0.2;
/// What the remedy aims at, as a share of those.
const ADVISED: f64 = 0.2;

pub(super) fn foreseen(simulation: &Simulation, grains: &Grains, extents: &[Option<GroupExtent>]) -> Vec<Finding> {
    let (settings, mut findings) = (simulation.settings(), Vec::new());
    let groups = settings.particles.values().enumerate().zip(extents).filter(|((_, group), _)| !group.fixed);
    let free: Vec<_> = groups.filter_map(|((index, group), own)| Some((index, group, own.as_ref()?))).collect();
    let pressure = settings.compaction.as_ref().map_or(0.0, |own| own.pressure.0);
    let stress = bed_stress(simulation, free.iter().map(|own| own.2)).max(pressure);
    for (index, group, extent) in free {
        let Some(material) = settings.material.get(&group.material) else { continue };
        let (diameter, spring) = (extent.diameter, grains.spring(index, extent.diameter));
        // Grains that start together at one speed need not meet at it, but a stream and a launch are aimed at something.
        let speeds = group.inject.iter().map(|own| &own.velocity).chain(&group.launch);
        let speed = speeds.map(|own| vector(own).norm()).fold(0.0, f64::max);
        let energy = material.density.0 * PI / 6.0 * diameter.powi(3) * speed.powi(2) / 4.0;
        let causes = [
            (spring.overlap_under(stress * diameter.powi(2)), DEEPEST_AT_REST, spring.exponent, "under their load"),
            (spring.overlap_storing(energy), DEEPEST, spring.exponent + 1.0, "at the speed that they are given"),
        ];
        let Some((overlap, most, power, when)) = causes.into_iter().find(|own| own.0 > own.1 * diameter) else {
            continue;
        };
        let (key, value, unit) = match settings.contact.as_ref().and_then(|own| own.normal_stiffness) {
            Some(stiffness) => ("contact.normal_stiffness".to_owned(), stiffness.0, "N/m"),
            None => (format!("material.{}.youngs_modulus", group.material), material.youngs_modulus.0, "Pa"),
        };
        let (percent, advised) =
            (100.0 * overlap / diameter, value * (overlap / diameter / (ADVISED * most)).powf(power));
        let text = format!(
            "is {} {unit}, so soft that the grains will overlap by about {percent:.0} % of a diameter {when}; \
             raise it to {advised:.0e} {unit}",
            number(value)
        );
        findings.push(Finding::new(key, text));
    }
    findings
}

/// The weight of the grains, less their buoyancy, on a unit of their plan.
fn bed_stress<'a>(simulation: &Simulation, groups: impl Iterator<Item = &'a GroupExtent>) -> f64 {
    let settings = simulation.settings();
    let fluid = settings.fluid.as_ref().filter(|_| settings.free_surface.is_none()).map_or(0.0, |own| own.density.0);
    let (mass, bounds) = groups.fold((0.0, Bounds::EMPTY), |(mass, bounds), own| {
        (mass + (own.mass - fluid * own.volume).abs(), bounds.union(&own.bounds))
    });
    let up = extent::up(simulation).filter(|_| mass > 0.0);
    up.map_or(0.0, |up| mass * extent::borne_gravity(simulation).norm() / extent::plan_area(&bounds, &up))
}

pub(super) fn deep_overlap(simulation: &Simulation) -> Option<String> {
    let grains = simulation.grains().filter(|_| simulation.last_step.is_inspected)?;
    let (overlap, at) = grains.deepest_overlap();
    let is_given = simulation.settings().contact.as_ref().is_some_and(|own| own.normal_stiffness.is_some());
    (overlap > DEEPEST).then(|| {
        format!(
            "grains overlapped by more than {:.0} % of a diameter at time {} s, near {}, so they are too soft for their load \
             or their speed; raise `{}`",
            100.0 * DEEPEST,
            number(simulation.time()),
            place(&at),
            if is_given { "contact.normal_stiffness" } else { "material.NAME.youngs_modulus" }
        )
    })
}

pub(super) fn clipped_porosity(simulation: &Simulation) -> Option<String> {
    let coupling = simulation.models.system.unresolved_coupling().filter(|_| simulation.last_step.is_inspected)?;
    let (solid, at) = simulation.mesh().largest(|cell| 1.0 - coupling.porosity()[cell]);
    (solid >= 1.0 - MIN_POROSITY).then(|| {
        format!(
            "the porosity was clipped at its floor of {} at time {} s, near {}, so the drag there is wrong; if the grains \
             overlap, raise `material.NAME.youngs_modulus`, and else `coupling.averaging_width`",
            MIN_POROSITY,
            number(simulation.time()),
            place(&at)
        )
    })
}
