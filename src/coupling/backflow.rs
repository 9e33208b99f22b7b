//! Fine grains follow the fluid within a step, and the fluid that they displace pushes them back a step late. That loop
//! is stable while its gain stays below 1:
//!
//! (1 − ε)/ε · β Δt / m
//!
//! So it limits the step. Parcels in a bed would ask for the step of their real grains, though they hardly move. They get
//! the inertia that keeps them stable in its place: ballast, which has no weight and is not felt by the fluid.

use crate::fluid::StepLimit;
use crate::grains::{FluidLoad, Grains};

pub(super) const MOST_GAIN: f64 = 1.0;
/// The pressure in a bed takes several steps to build, so a run starts with short ones, however slow its flow.
pub(super) const FIRST_GAIN: f64 = 0.1;
const BALLAST_GAIN: f64 = 0.5;
/// Below this porosity grains rest on one another.
const PACKED: f64 = 0.5;
const LEAST_BACKFLOW: f64 = 0.2;

/// The gain times the mass, per unit of time.
fn resistance(wet: &FluidLoad, porosity: f64) -> f64 {
    let backflow = (1.0 - porosity) / porosity;
    if backflow < LEAST_BACKFLOW { 0.0 } else { backflow * wet.drag }
}

pub(super) fn takes_ballast(grains: &Grains, grain: usize, wet: &FluidLoad, porosity: f64) -> bool {
    (porosity < PACKED || wet.bedded > 0.0) && grains.substance(grain).coarse_graining > 1.0
}

pub(super) fn load_ballast(grains: &Grains, grain: usize, wet: &mut FluidLoad, porosity: f64, step: f64) {
    let lacking = || (resistance(wet, porosity) * step / BALLAST_GAIN - grains.mass(grain) - wet.added_mass).max(0.0);
    wet.scaling_mass = if takes_ballast(grains, grain, wet, porosity) { lacking() as f32 } else { 0.0 };
    wet.start_velocity = grains.velocity(grain).cast::<f32>().into();
}

/// The step at which the gain of a grain that `counts` reaches `most`, given the `porosity` at each.
pub(super) fn step_limit(
    grains: &Grains,
    porosity: impl Fn(usize) -> f64 + Sync,
    most: f64,
    counts: impl Fn(usize) -> bool + Sync,
) -> StepLimit {
    let (rate, place) = grains.fastest(|grain| {
        let wet = &grains.fluid_loads()[grain];
        let resistance = resistance(wet, porosity(grain));
        if resistance > 0.0 && counts(grain) { resistance / (grains.mass(grain) + wet.added_mass) } else { 0.0 }
    });
    StepLimit { step: most / rate, rule: "drag in a dense bed", place }
}
