//! The fluid's force on one grain: V (−∇p + ∇·τ) + drag + lift.
//!
//! At the surface of a bed the drag is (1 + u′/u)² times that at ε = 0.5, as the smoothed porosity cannot show the bed's
//! edge (Gruber, Kloss and Goniva 2012). The gust u′ = n σ⁺ u* follows a unit Ornstein-Uhlenbeck process n.

use super::CouplingSettings;
use super::drag::Law;
use super::lift::Lift;
use super::lone::{Disturbed, Solitude};
use super::zanke::{WallLayer, drift};
use crate::geometry::Vec3;
use crate::grains::{Immersion, random};
use std::f64::consts::PI;

const SURFACE_POROSITY: f64 = 0.5;
const BED_SOLID: f64 = 0.6;
/// A grain starts to count as part of the surface, and does so fully, at these shares of the steepest ∇ε that a bed's
/// edge has after smoothing...
const SURFACE_SLOPE: [f64; 2] = [0.3, 0.7];
/// ...and at these solid fractions, which leave out grains in flight.
const SURFACE_SOLID: [f64; 2] = [0.1, 0.25];

pub(super) struct Grain {
    pub id: u64,
    pub diameter: f64,
    pub velocity: Vec3,
    /// Infinite if it is fixed.
    pub mass: f64,
}

/// The fluid as the kernel shows it to a grain.
pub(super) struct Flow {
    pub velocity: Vec3,
    pub density: f64,
    pub viscosity: f64,
    /// Kinematic.
    pub eddy_viscosity: f64,
    pub cell_volume: f64,
    pub stress_force: Vec3,
    pub solitude: Solitude,
    /// Whether the grain's reaction moves it.
    pub responds: bool,
}

/// The edge of a bed, where it passes a grain.
#[derive(Default)]
pub(super) struct Edge {
    /// From 0 to 1: how far the grain is part of the surface.
    share: f64,
    normal: Vec3,
}

impl Edge {
    /// `blur` gives the standard deviation by which an edge with a given normal is smoothed.
    pub fn new(solid: f64, porosity_gradient: Vec3, blur: impl Fn(&Vec3) -> f64) -> Self {
        let Some(normal) = porosity_gradient.try_normalize(1e-30) else { return Self::default() };
        let steepness = porosity_gradient.norm() * blur(&normal) * (2.0 * PI).sqrt() / BED_SOLID;
        Self { share: ramp(steepness, SURFACE_SLOPE) * ramp(solid, SURFACE_SOLID), normal }
    }
}

fn ramp(value: f64, [from, to]: [f64; 2]) -> f64 {
    let along = ((value - from) / (to - from)).clamp(0.0, 1.0);
    along * along * (3.0 - 2.0 * along)
}

/// Lift comes from the flow along the bed, so it fades as the grain leaves, and ends when it leaves as fast as that flow
/// passes. A lift above the drag would otherwise feed on the slip that it makes, and shoot the grain out.
fn stalled(lift: f64, slip: &Vec3, normal: &Vec3, mass_per_step: f64) -> f64 {
    let (passing, leaving) = (slip.cross(normal).norm(), (-slip.dot(normal)).max(0.0));
    if passing > leaving { (lift / passing).min(mass_per_step) * (passing - leaving) } else { 0.0 }
}

pub(super) struct Loads {
    drag: Law,
    lift: Lift,
    lift_coefficient: f64,
    fluctuating_drag: bool,
    correlation_time: Option<f64>,
    wall_layer: WallLayer,
    seed: u64,
}

impl Loads {
    pub fn new(settings: &CouplingSettings, seed: u64) -> Self {
        Self {
            drag: settings.drag.law(),
            lift: settings.lift,
            lift_coefficient: settings.lift_coefficient.0,
            fluctuating_drag: settings.fluctuating_drag.unwrap_or(settings.lift != Lift::None),
            correlation_time: settings.correlation_time.map(|time| time.0),
            wall_layer: WallLayer::new(),
            // The grains' sizes and places are drawn from the plain seed.
            seed: !seed,
        }
    }

    pub fn needs_edges(&self) -> bool {
        self.fluctuating_drag || self.lift != Lift::None
    }

    /// Sets the forces of the step with the given length and number.
    #[inline]
    pub fn apply(&self, wet: &mut Immersion, grain: &Grain, flow: &Flow, edge: &Edge, (step, number): (f64, u64)) {
        let (volume, porosity) = (PI / 6.0 * grain.diameter.powi(3), 1.0 - flow.solitude.solid);
        let is_alone = flow.responds && !flow.solitude.is_crowded();
        if !is_alone {
            wet.wake = Vec3::zeros();
        }
        wet.fluid_velocity = flow.velocity - wet.wake;
        let slip = wet.fluid_velocity - grain.velocity;
        let speed = slip.norm();
        let reynolds = speed * grain.diameter * flow.density / flow.viscosity;
        let drag_at =
            |porosity: f64| 3.0 * PI * flow.viscosity * grain.diameter * (self.drag)(porosity, porosity * reynolds);
        (wet.drag, wet.lift) = (drag_at(porosity), Vec3::zeros());
        if is_alone {
            let viscosity = flow.viscosity + flow.density * flow.eddy_viscosity;
            let disturbed = Disturbed {
                volume,
                cell_volume: flow.cell_volume,
                slip,
                drag: wet.drag,
                density: flow.density,
                viscosity,
            };
            wet.drag *= flow.solitude.follow(&mut wet.wake, &disturbed, step);
        }
        if edge.share > 0.0 {
            let [mean, fluctuation] = self.wall_layer.at(reynolds);
            let span = self.correlation_time.map_or(step * speed / (mean * grain.diameter), |time| step / time);
            let fresh = random::normal(self.seed, grain.id, number);
            wet.noise = if wet.noise == 0.0 { fresh } else { drift(wet.noise, span, fresh) };
            let gust = wet.noise * fluctuation;
            let at_surface = match self.fluctuating_drag {
                true => (1.0 + gust / mean).powi(2) * drag_at(SURFACE_POROSITY),
                false => wet.drag,
            };
            let lift = edge.share * self.lift.ratio(gust, self.lift_coefficient) * at_surface * speed;
            wet.lift = edge.normal * stalled(lift, &slip, &edge.normal, grain.mass / step);
            wet.drag += edge.share * (at_surface - wet.drag);
        } else {
            wet.noise = 0.0;
        }
        wet.force = volume * flow.stress_force + wet.lift;
    }
}
