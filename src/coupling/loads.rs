//! The fluid's force on one sphere: V (−∇p + ∇·τ) + drag + lift + ½ρV (Du/Dt − dv/dt).
//!
//! A parcel takes the force on a real grain for each that it stands for. At the surface of a bed the drag is (1 + u′/u)²
//! times its mean (Gruber, Kloss and Goniva 2012). The gust u′ = n σ⁺ u* follows a unit Ornstein-Uhlenbeck process n.

use super::CouplingSettings;

use super::edge::{Edge, ramp};
use super::lift::Lift;
use super::lone::{Disturbed, Solitude};
use super::variation::Variation;
use super::vorticity::Sphere;
use super::zanke::{WallLayer, drift};
use crate::geometry::Vec3;
use crate::grains::{FluidLoad, Substance, random};
use std::f64::consts::PI;

/// Without a layer, the smoothed porosity cannot show the bed's edge, and the gusts act on the drag at this one.
const SURFACE_POROSITY: f64 = 0.5;
/// A grain at rest meets at most this many times the layer's speed, however much of the stress falls to it.
const MOST_EXPOSURE: f64 = 1.5;
/// Between these solid fractions, the eddies fade from a grain's view.
const SCREENING_SOLID: [f64; 2] = [0.05, 0.3];

pub(super) struct Grain {
    /// Of its whole clump.
    pub id: u64,
    pub substance: Substance,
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

impl Grain {
    /// How many real grains the sphere stands for.
    fn count(&self) -> f64 {
        self.substance.volume / (PI / 6.0 * self.substance.diameter.powi(3))
    }

    fn sphere(&self, flow: &Flow) -> Sphere {
        Sphere { diameter: self.substance.diameter, density: flow.density, viscosity: flow.viscosity }
    }
}

/// Lift comes from the flow along the bed, so it fades as the grain leaves, and ends when it leaves as fast as that flow
/// passes. A lift above the drag would otherwise feed on the slip that it makes, and shoot the grain out.
fn stalled(lift: f64, slip: &Vec3, normal: &Vec3, mass_per_step: f64) -> f64 {
    let (passing, leaving) = (slip.cross(normal).norm(), (-slip.dot(normal)).max(0.0));
    if passing > leaving { (lift / passing).min(mass_per_step) * (passing - leaving) } else { 0.0 }
}

pub(super) struct Loads {
    settings: CouplingSettings,
    wall_layer: WallLayer,
    seed: u64,
}

impl Loads {
    pub fn new(settings: &CouplingSettings, seed: u64) -> Self {
        Self {
            settings: settings.clone(),
            wall_layer: WallLayer::new(),
            // The grains' sizes and places are drawn from the plain seed.
            seed: !seed,
        }
    }

    fn drag_fluctuates(&self, in_layer: bool) -> bool {
        self.settings.fluctuating_drag.unwrap_or(in_layer || self.settings.lift != Lift::None)
    }

    pub fn has_gusts(&self, in_layer: bool) -> bool {
        self.drag_fluctuates(in_layer) || self.settings.lift != Lift::None
    }

    pub fn needs_variation(&self) -> bool {
        let CouplingSettings { added_mass, saffman_lift, magnus_lift, viscous_torque, dispersion, .. } = self.settings;
        added_mass || saffman_lift || magnus_lift || viscous_torque || dispersion
    }

    /// Sets the drag, the bed's lift and the stress for the step with the given length and number.
    #[inline]
    pub fn apply(&self, wet: &mut FluidLoad, grain: &Grain, flow: &Flow, edge: &Edge, (step, number): (f64, u64)) {
        let Substance { volume, diameter, coarse_graining: coarseness, fraction: share } = grain.substance;
        let is_alone = flow.responds && !flow.solitude.is_crowded();
        if !is_alone {
            wet.wake = Vec3::zeros();
        }
        wet.fluid_velocity = (flow.velocity - wet.wake).lerp(&edge.seepage, edge.bedded);
        let (mut solid, mut quickening) = (flow.solitude.solid, Vec3::zeros());
        if let Some(layer) = edge.layer {
            let seepage = edge.seepage - edge.normal * edge.normal.dot(&edge.seepage);
            wet.fluid_velocity -= seepage * (layer.share * edge.bedded);
            quickening = layer.direction * (layer.share * layer.speed);
            solid += layer.share * (layer.solid - solid);
        }
        let slip = wet.fluid_velocity + quickening - grain.velocity;
        let (speed, stokes) = (slip.norm(), 3.0 * PI * flow.viscosity * diameter * grain.count());
        let reynolds = speed * diameter * flow.density / flow.viscosity;
        let drag_at = |porosity: f64| stokes * self.settings.drag.factor(porosity, porosity * reynolds);
        (wet.drag, wet.lift, wet.added_mass) = (drag_at(1.0 - solid), Vec3::zeros(), 0.0);
        // A parcel then loses to a film the same share of its speed as a real grain.
        wet.viscosity = (flow.viscosity * coarseness) as f32;
        if is_alone {
            let viscosity = flow.viscosity + flow.density * flow.eddy_viscosity;
            let disturbed = Disturbed {
                volume: volume / share,
                cell_volume: flow.cell_volume,
                slip,
                drag: wet.drag / share,
                density: flow.density,
                viscosity,
            };
            wet.drag *= flow.solitude.follow(&mut wet.wake, &disturbed, step);
        }
        let (mut gusting, mut lifting) = (1.0, 0.0);
        if edge.share > 0.0 && self.has_gusts(edge.layer.is_some()) {
            let ([mean, fluctuation], lasting) = (self.wall_layer.at(reynolds), self.settings.correlation_time);
            let span = lasting.map_or(step * speed / (mean * diameter * coarseness), |time| step / time.0);
            let fresh = random::normal(self.seed, grain.id, number);
            wet.noise = if wet.noise == 0.0 { fresh } else { drift(wet.noise, span, fresh) };
            let gust = wet.noise * fluctuation;
            let at_surface = match (self.drag_fluctuates(edge.layer.is_some()), edge.layer) {
                (true, None) => (1.0 + gust / mean).powi(2) * drag_at(SURFACE_POROSITY) / wet.drag,
                (true, Some(_)) => (1.0 + gust / mean).powi(2),
                (false, _) => 1.0,
            };
            lifting = edge.share * self.settings.lift.ratio(gust, self.settings.lift_coefficient.0) * at_surface;
            gusting += edge.share * (at_surface - 1.0);
        } else {
            wet.noise = 0.0;
        }
        (wet.bedded, wet.layer) = (edge.bedded as f32, Default::default());
        let mut passing = speed;
        if let Some(layer) = edge.layer {
            let force = layer.share * layer.force * coarseness;
            let lying = (force * volume / wet.drag).min(MOST_EXPOSURE * layer.speed);
            // Zanke's lift grows as the square of a gust, so it is taken on the mean grain's drag, as in his threshold.
            let most = if self.settings.lift == Lift::Zanke {
                layer.mean_force * coarseness * volume / wet.drag
            } else {
                f64::INFINITY
            };
            wet.fluid_velocity += quickening.lerp(&(layer.direction * lying), layer.rest);
            // Of a parcel that lies still, only the top layer of grains holds the stream back.
            let of_stream = quickening.lerp(&(layer.direction * (lying / coarseness)), layer.rest);
            wet.layer = [of_stream, edge.normal * layer.share.sqrt()].map(|own| own.cast::<f32>().into());
            passing = (wet.fluid_velocity - grain.velocity).norm().min(most);
            lifting *= layer.rest;
        }
        if lifting > 0.0 {
            wet.lift = edge.normal * stalled(lifting * wet.drag * passing, &slip, &edge.normal, grain.mass / step);
        }
        wet.drag *= gusting;
        wet.force = volume * flow.stress_force + wet.lift;
    }

    /// Adds the optional forces to those of `apply`. Returns the change of the grain's `spin` over the step.
    pub fn add_options(
        &self,
        wet: &mut FluidLoad,
        (grain, spin): (&Grain, Vec3),
        (flow, variation): (&Flow, &Variation),
        (step, number): (f64, u64),
    ) -> Vec3 {
        let (settings, sphere, Substance { volume, coarse_graining: coarseness, .. }) =
            (&self.settings, grain.sphere(flow), grain.substance);
        wet.added_mass = if settings.added_mass { 0.5 * flow.density * volume } else { 0.0 };
        let (inertia, slip) = (grain.mass + wet.added_mass, wet.fluid_velocity - grain.velocity);
        if settings.dispersion {
            let (times, draw) =
                ([slip.norm(), inertia / wet.drag, step], [self.seed.wrapping_add(1), grain.id, number]);
            let screened = ramp(flow.solitude.solid, SCREENING_SOLID);
            wet.fluid_velocity += variation.eddies.advance(&mut wet.eddy, times, draw) * (1.0 - screened);
        }
        // A parcel that rolls as fast as a real grain turns more slowly.
        let relative_spin = variation.vorticity / 2.0 - spin * coarseness;
        let mut lift = Vec3::zeros();
        if settings.saffman_lift {
            lift += sphere.saffman(&slip, &variation.vorticity) * grain.count();
        }
        if settings.magnus_lift {
            lift += sphere.magnus(&slip, &relative_spin) * grain.count();
        }
        // Lift only turns the slip. Held over a step in which it would turn it far, it would make it grow.
        let force = lift.cap_magnitude(0.5 * slip.norm() * (inertia / step + wet.drag) + f64::MIN_POSITIVE)
            + variation.convection * wet.added_mass;
        (wet.lift, wet.force) = (wet.lift + force, wet.force + force);
        if !settings.viscous_torque {
            return Vec3::zeros();
        }
        let rate = sphere.spin_drag(&relative_spin) * grain.count() / (0.1 * grain.mass * sphere.diameter.powi(2));
        relative_spin * (-(-rate * step).exp_m1() / coarseness)
    }
}
