//! A resolved grain by itself.

use crate::coupling::drag::Drag;
use crate::geometry::Vec3;
use crate::grains::{FluidLoad, Grains};
use std::f64::consts::PI;

/// The square of the radius of gyration.
pub(super) fn gyration(grains: &Grains, grain: usize) -> f64 {
    0.1 * grains.diameter(grain).powi(2)
}

/// Loads a grain as if it were alone in a still fluid, whose pressure balances `gravity`.
pub(super) fn load_as_isolated(
    grains: &Grains,
    grain: usize,
    load: &mut FluidLoad,
    density: f64,
    viscosity: f64,
    gravity: &Vec3,
) {
    let own = grains.substance(grain);
    let reynolds = grains.velocity(grain).norm() * own.diameter * density / viscosity;
    load.force = -gravity * (density * own.volume);
    load.drag = 3.0 * PI * viscosity * own.diameter * own.fraction * Drag::SchillerNaumann.factor(1.0, reynolds);
    load.viscosity = viscosity as f32;
}
