//! Chooses a lattice's time step from the speeds that the case will reach.

use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::input::units::vector;
use crate::lattice::{Grid, Scales, Side, Sides};
use crate::simulation::Settings;

/// A step is chosen for this fraction of the Courant number, to leave the flow room to grow.
pub(crate) const COURANT_MARGIN: f64 = 0.6;
pub(crate) const BATCH: u64 = 20;
/// The coupling interval: the lattice's steps between two moves of the grains. These steps take one pass through the memory.
pub(crate) const EXCHANGE: u64 = 2;
/// The steps between two surveys of the whole flow. A frozen one is surveyed a tenth as often.
pub(crate) const BETWEEN_SURVEYS: u64 = 100;

/// The step that the case fixes, or else one that suits a speed.
pub(crate) fn step_for(settings: &Settings, scales: &Scales, speed: f64) -> f64 {
    let relaxation_time = settings.lattice.as_ref().and_then(|own| own.relaxation_time);
    let fixed = settings.time.step.map(|step| step.0).or(relaxation_time.map(|time| scales.step_for(time.0)));
    let longest = settings.time.max_step.map_or(f64::INFINITY, |most| most.0);
    fixed.unwrap_or_else(|| {
        scales.round_step((COURANT_MARGIN * settings.courant() * scales.spacing / speed).min(longest))
    })
}

/// The highest speed on the sides, and of the grains that are inserted.
pub(crate) fn imposed_speed(settings: &Settings, sides: &Sides) -> f64 {
    let fed = settings.particles.values().filter_map(|group| Some(vector(&group.inject.as_ref()?.velocity).norm()));
    sides.iter().map(Side::top_speed).chain(fed).fold(0.0, f64::max)
}

/// The range of the pressures on the sides and of the fluid at `rest`.
pub(crate) fn pressure_span(sides: &Sides, rest: f64) -> f64 {
    let pressures = || sides.iter().filter_map(Side::pressure);
    pressures().fold(rest, f64::max) - pressures().fold(rest, f64::min)
}

/// The highest speed of any grain's surface.
pub(crate) fn fastest_grain(grains: &Grains) -> f64 {
    let speed = |grain: usize| grains.velocity(grain).norm() + grains.spin(grain).norm() * grains.diameter(grain) / 2.0;
    grains.fastest(speed).0
}

/// The pressure with which the fluid would bear all the grains that can move.
pub(crate) fn weight_of_bed(grid: &Grid, grains: &Grains, density: f64, gravity: &Vec3) -> f64 {
    let free = (0..grains.len()).filter(|&grain| !grains.is_fixed(grain));
    let mass: f64 = free.map(|grain| (grains.mass(grain) - density * grains.substance(grain).volume).abs()).sum();
    let lengths = grid.max() - grid.min;
    grains.ranks().sum(mass) * gravity.abs().dot(&lengths) / lengths.product()
}

/// The settling speed of the largest grain, in the material that is furthest from the fluid (Ferguson and Church 2004, for smooth spheres).
pub(crate) fn settling_speed(settings: &Settings, scales: &Scales, grid: &Grid, grains: &Grains) -> f64 {
    let free = settings.particles.values().filter(|group| !group.fixed);
    let densities = free.filter_map(|group| Some(settings.material.get(&group.material)?.density.0));
    let excess = densities.map(|density| (density / scales.density - 1.0).abs()).fold(0.0, f64::max);
    let (gravity, diameter) = (vector(&settings.gravity).norm(), grains.largest_diameter());
    let pull = excess * gravity * diameter.powi(2);
    (pull / (18.0 * scales.viscosity + (0.3 * pull * diameter).sqrt()))
        .min((2.0 * gravity * (grid.max() - grid.min).max()).sqrt())
}
