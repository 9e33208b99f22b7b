//! Grains in finite volumes. They move first, and the fluid then steps round them where they have got to:
//!
//! ```text
//! F = Σ K V (u − u_grain) + ρ V (dv/dt − g)        F_next = F_last + ω (F − F_last),   ω = m/(m + M + C Δt)
//! ```
//! The second term gives back the inertia and the weight of the fluid inside the grain. The fluid answers a step late, which would
//! make a light grain oscillate. So its force is under-relaxed, as if it had the virtual mass of Schwarz, Kempe and
//! Fröhlich (2015). M and C are estimates of its added mass and its friction. A steady force does not depend on them, and all
//! impulse arrives in the end.

use super::history::{Exchanged, Resolved};
use super::sphere::{gyration, load_as_isolated};
use crate::coupling::drag::Drag;
use crate::fluid::{Fluid, Sphere, StepLimit, Surroundings};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::lattice::Wrench;
use crate::parallel;

/// The solid fraction round a grain that is wholly crowded.
const PACKED: f64 = 0.62;
/// Of an isolated grain and of a crowded one, over the fluid that they displace. Both are on the safe side.
const ADDED_MASS: [f64; 2] = [1.0, 7.0];
/// A fixed grain that holds less than this fraction of its volume is cut by a boundary, or by other grains.
const NEARLY_WHOLE: f64 = 0.95;
/// A step lasts at most so many times the time in which friction would stop a grain.
const MAX_DAMPING: f64 = 2.0;

/// C/m of a grain's motion and of its spin, in a steady creeping flow.
fn damping(fluid: &Fluid, grains: &Grains, grain: usize, surroundings: &Surroundings) -> [f64; 2] {
    let (porosity, density) =
        (1.0 - PACKED * surroundings.crowding, grains.mass(grain) / grains.substance(grain).volume);
    let rate = fluid.viscosity_at(surroundings.outer_density) / (density * grains.diameter(grain).powi(2));
    [18.0 * Drag::Beetstra.factor(porosity, 0.0) / porosity.powi(2) * rate, 60.0 * rate]
}

/// ω of a grain's force, and of its torque.
fn relaxation(fluid: &Fluid, grains: &Grains, grain: usize, surroundings: &Surroundings, step: f64) -> [f64; 2] {
    let displaced = surroundings.outer_density * grains.substance(grain).volume / grains.mass(grain);
    // The depth to which a step's change spreads by viscosity, in radii.
    let stokes_layer = (fluid.viscosity_at(surroundings.outer_density) / surroundings.outer_density * step).sqrt()
        * 2.0
        / grains.diameter(grain);
    let added = ADDED_MASS[0] + surroundings.crowding * (ADDED_MASS[1] - ADDED_MASS[0]) + 4.5 * stokes_layer;
    let [moving, turning] = damping(fluid, grains, grain, surroundings);
    [added * displaced + moving * step, (1.0 + 5.0 * stokes_layer) * displaced + turning * step]
        .map(|own| (1.0 + own).recip())
}

impl Resolved {
    pub fn spheres(grains: &Grains) -> Vec<Sphere> {
        parallel::collect(grains.len(), |grain| Sphere {
            centre: grains.position(grain),
            radius: grains.diameter(grain) / 2.0,
            velocity: grains.velocity(grain),
            spin: grains.spin(grain),
            is_free: !grains.is_fixed(grain),
            whole: grains.clump_id(grain),
        })
    }

    /// Readies the grains for a step. One that is new to the fluid has only its buoyancy, and in a frozen fluid each
    /// settles as if alone.
    pub fn load(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64) {
        let (mut known, gravity) = (vec![Exchanged::default(); grains.len()], fluid.body_acceleration());
        grains.update_fluid_loads(&mut known, |grains, grain, load| {
            self.find(grains.id(grain)).copied().filter(|_| !fluid.is_frozen()).unwrap_or_else(|| {
                let density = fluid.surroundings(grain).inner_density;
                load_as_isolated(grains, grain, load, density, fluid.viscosity_at(density), &gravity);
                (load.drag, load.fluid_velocity) = (if fluid.is_frozen() { load.drag } else { 0.0 }, Vec3::zeros());
                let enclosed = Wrench::from_columns(&[fluid.velocity_inside(grain), grains.spin(grain)]);
                Exchanged { id: grains.id(grain), enclosed, ..Exchanged::default() }
            })
        });
        let turn = |grain: usize| known[grain].torque * (step / (grains.mass(grain) * gyration(grains, grain)));
        grains.add_spin(&parallel::collect(grains.len(), turn));
        known.sort_unstable_by_key(|own| own.id);
        self.grains = if fluid.is_frozen() { Vec::new() } else { known };
    }

    /// Takes the forces of the step that the fluid has just made.
    pub fn take_forces(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64) {
        if fluid.is_frozen() {
            return;
        }
        let up = fluid.body_acceleration().try_normalize(0.0).unwrap_or_default();
        let (sphere_loads, mut next) = (fluid.sphere_loads(), vec![Exchanged::default(); grains.len()]);
        grains.update_fluid_loads(&mut next, |grains, grain, load| {
            let (last, surroundings) =
                (self.find(grains.id(grain)).copied().unwrap_or_default(), fluid.surroundings(grain));
            let enclosed = Wrench::from_columns(&[grains.velocity(grain), grains.spin(grain)]);
            let whole = grains.substance(grain).volume;
            let held =
                grains.is_fixed(grain).then(|| fluid.volume_held(grain)).filter(|held| *held < NEARLY_WHOLE * whole);
            let inside = surroundings.inner_density * held.unwrap_or(whole);
            let change = (enclosed - last.enclosed) * (inside / step);
            let inner_fluid = change.column(0) - inside * fluid.body_acceleration();
            let force = sphere_loads[grain].force + inner_fluid;
            let torque = sphere_loads[grain].torque
                + change.column(1) * gyration(grains, grain)
                + surroundings.offset.cross(&inner_fluid);
            let lag = last.lag.next(force - load.force);
            let [force_relaxation, torque_relaxation] = match grains.is_fixed(grain) {
                true => [1.0; 2],
                false => relaxation(fluid, grains, grain, &surroundings, step).map(|factor| factor / (1.0 + lag.extra)),
            };
            (load.force, load.viscosity) =
                (load.force.lerp(&force, force_relaxation), fluid.viscosity_at(surroundings.outer_density) as f32);
            // A buoyancy that came late would make a floating grain bob ever higher, so this drag makes up for its lag.
            let section = 1.5 * whole / grains.diameter(grain);
            load.drag =
                if grains.is_fixed(grain) { 0.0 } else { surroundings.flotation * section * step / force_relaxation };
            load.fluid_velocity = grains.velocity(grain) - up * up.dot(&grains.velocity(grain));
            Exchanged { id: grains.id(grain), enclosed, torque: last.torque.lerp(&torque, torque_relaxation), lag }
        });
        next.sort_unstable_by_key(|own| own.id);
        self.grains = next;
    }

    /// The longest step in which the force of the step before will do.
    pub fn step_limit(fluid: &Fluid, grains: &Grains) -> StepLimit {
        let (rate, place) = grains.fastest(|grain| match fluid.is_frozen() || grains.is_fixed(grain) {
            true => 0.0,
            false => damping(fluid, grains, grain, &fluid.surroundings(grain)).into_iter().fold(0.0, f64::max),
        });

        StepLimit { step: MAX_DAMPING / rate, rule: "friction on a resolved grain", place }
    }
}
