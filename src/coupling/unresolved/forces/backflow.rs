//! Fine grains follow the fluid within a step, and the fluid that they displace pushes them back a step late. That loop
//! is stable while its gain stays below 1:
//!
//! (1 − ε)/ε · β Δt / m
//!
//! So it limits the step. Parcels in a bed would ask for the step of their real grains, though they hardly move. They get
//! the inertia that keeps them stable in its place. This mass scaling adds no weight, and the fluid does not feel it.

use crate::fluid::StepLimit;
use crate::grains::{FluidLoad, Grains};

pub(in crate::coupling) const MAX_GAIN: f64 = 1.0;
/// The pressure in a bed takes several steps to build, so a run starts with short ones, however slow its flow.
pub(in crate::coupling) const FIRST_GAIN: f64 = 0.1;
const SCALED_GAIN: f64 = 0.5;
/// Below this porosity grains rest on one another.
const PACKED: f64 = 0.5;
const MIN_BACKFLOW: f64 = 0.2;

/// The gain times the mass, per unit of time.
fn resistance(load: &FluidLoad, porosity: f64) -> f64 {
    let backflow = (1.0 - porosity) / porosity;
    if backflow < MIN_BACKFLOW { 0.0 } else { backflow * load.drag }
}

pub(in crate::coupling) fn has_mass_scaling(grains: &Grains, grain: usize, load: &FluidLoad, porosity: f64) -> bool {
    (porosity < PACKED || load.bedded > 0.0) && grains.substance(grain).coarse_graining > 1.0
}

pub(in crate::coupling) fn scale_mass(grains: &Grains, grain: usize, load: &mut FluidLoad, porosity: f64, step: f64) {
    let lacking = || (resistance(load, porosity) * step / SCALED_GAIN - grains.mass(grain) - load.added_mass).max(0.0);
    load.scaling_mass = if has_mass_scaling(grains, grain, load, porosity) { lacking() as f32 } else { 0.0 };
    load.start_velocity = grains.velocity(grain).cast::<f32>().into();
}

/// The step at which the gain of a grain that `counts` reaches `most`, given the `porosity` at each.
pub(in crate::coupling) fn step_limit(
    grains: &Grains,
    porosity: impl Fn(usize) -> f64 + Sync,
    most: f64,
    counts: impl Fn(usize) -> bool + Sync,
) -> StepLimit {
    let (rate, place) = grains.fastest(|grain| {
        let load = &grains.fluid_loads()[grain];
        let resistance = resistance(load, porosity(grain));
        if resistance > 0.0 && counts(grain) { resistance / (grains.mass(grain) + load.added_mass) } else { 0.0 }
    });
    StepLimit { step: most / rate, rule: "drag in a dense bed", place }
}
