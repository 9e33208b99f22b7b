//! All that knows both the fluid and the grains: porosity, the forces on the grains, and the fluid's reaction.
//!
//! A grain meets the mean velocity of the fluid's mass under its kernel, and its reaction is shared by that mass too, so
//! a grain at a free surface does not throw the air about. The grains move first, under the old flow. The fluid then takes
//! their impulse, and its own change of speed implicitly; the grains get that last part as a kick. So momentum is exact.

mod averaging;
mod drag;
mod footprints;
mod lift;
mod loads;
mod lone;
mod settings;
mod sides;
#[cfg(test)]
mod tests;
mod zanke;

pub(crate) use settings::CouplingSettings;

use crate::fluid::{Exchange, Fluid, StepLimit};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use crate::parallel;
use averaging::{Averaging, Field};
use loads::{Edge, Flow, Grain, Loads};
use lone::{Solitude, signature};
use nalgebra::{SVector, Vector1, Vector2, Vector4};
use std::f64::consts::PI;
use std::sync::Arc;

/// No packing of spheres comes near this. Only grains that overlap grossly reach it.
const LEAST_POROSITY: f64 = 0.1;
/// Grains that follow the fluid within a step push it back, a step late. This bounds the gain of that loop.
const MOST_BACKFLOW: f64 = 1.0;
const FIRST_BACKFLOW: f64 = 0.1;

/// It keeps nothing from step to step that the grains and the fluid do not.
pub(crate) struct Coupling {
    averaging: Averaging,
    width: f64,
    loads: Loads,
    exchange: Exchange,
    /// The solid fraction, and the grains' signatures.
    solid: Field<3>,
    /// Momentum, mass, stress force, and the parts of `solid`.
    flow: Field<10>,
    /// The gradient of the porosity, and later the fluid's change of momentum.
    vectors: Field<3>,
    mass: Field<1>,
    reaction: Field<5>,
    /// The fluid's velocity before its step, and its mass per volume, by slot.
    before: Vec<(Vec3, f64)>,
    /// Each grain's reaction and its slope, over the mass per volume that the grain sees.
    pulls: Vec<Vector4<f64>>,
}

impl Coupling {
    pub fn new(
        settings: &CouplingSettings,
        mesh: Arc<Mesh>,
        grains: &mut Grains,
        seed: u64,
    ) -> Result<Self, InputError> {
        let width = settings.averaging_width.0;
        require((0.3..=10.0).contains(&width), "coupling.averaging_width", "must lie between 0.3 and 10 diameters")?;
        require(settings.lift_coefficient.0 >= 0.0, "coupling.lift_coefficient", "must not be negative")?;
        let lasts = settings.correlation_time.is_none_or(|time| time.0 > 0.0);
        require(lasts, "coupling.correlation_time", "must be positive")?;
        let (cells, grain_size) = (mesh.cells(), grains.largest_diameter());
        let (porosity, force, drag) = (vec![1.0; cells], vec![Vec3::zeros(); cells], vec![0.0; cells]);
        let mut coupling = Self {
            averaging: Averaging::new(mesh, width * grain_size),
            width: width * grain_size,
            loads: Loads::new(settings, seed),
            exchange: Exchange { porosity, force, held_drag: vec![0.0; cells], drag, grain_size },
            solid: Field::default(),
            flow: Field::default(),
            vectors: Field::default(),
            mass: Field::default(),
            reaction: Field::default(),
            before: Vec::new(),
            pulls: Vec::new(),
        };
        grains.immerse();
        coupling.locate(grains);
        Ok(coupling)
    }

    pub fn porosity(&self) -> &[f64] {
        &self.exchange.porosity
    }

    pub fn exchange(&self) -> &Exchange {
        &self.exchange
    }

    /// Finds the grains' cells, and the porosity.
    pub fn locate(&mut self, grains: &mut Grains) {
        if !self.averaging.locate(grains.len(), |grain| (grains.position(grain), grains.immersion()[grain].cell)) {
            return;
        }
        let averaging = &self.averaging;
        grains.change_immersion(|_, grain, wet| wet.cell = averaging.footprints.host(grain));
        averaging.spread(&mut self.solid, |grain| {
            let signature = signature(grains.id(grain));
            Vec3::new(1.0, signature.x, signature.y) * (PI / 6.0 * grains.diameter(grain).powi(3))
        });
        parallel::fill(&mut self.exchange.porosity, |cell| {
            self.solid.values.get(averaging.slot(cell)).map_or(1.0, |solid| (1.0 - solid.x).max(LEAST_POROSITY))
        });
    }

    /// Gives each grain the fluid's forces for the step with the given length and number.
    pub fn load_grains(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64, number: u64) {
        let (averaging, porosity, velocity) = (&self.averaging, &self.exchange.porosity, fluid.velocity());
        averaging.prepare(&mut self.flow, |slot, cell| {
            let (mass, solid) = (fluid.density_in(cell) * porosity[cell], self.solid.values[slot]);
            let (momentum, stress) = (velocity[cell] * mass, fluid.stress_force_in(cell));
            let fraction = solid.x.min(1.0 - LEAST_POROSITY);
            [momentum.x, momentum.y, momentum.z, mass, stress.x, stress.y, stress.z, fraction, solid.y, solid.z].into()
        });
        if self.loads.needs_edges() {
            averaging.tabulate(&mut self.vectors, |_, cell| averaging.sides.gradient(cell, porosity));
        }
        // What a grain of unit diameter sees of itself under a Gaussian kernel, doubled as at a wall.
        let peak = PI / 3.0 / (2.0 * PI.sqrt() * self.width).powi(3);
        grains.change_immersion(|grains, index, wet| {
            let seen: SVector<f64, 10> = averaging.gather(&self.flow, index);
            let (mass, solid, host) = (seen[3], seen[7], wet.cell as usize);
            let grain = Grain {
                id: grains.id(index),
                diameter: grains.diameter(index),
                velocity: grains.velocity(index),
                mass: if grains.is_fixed(index) { f64::INFINITY } else { grains.mass(index) },
            };
            let (density, most_own) = (mass / (1.0 - solid), peak * grain.diameter.powi(3));
            let flow = Flow {
                velocity: Vec3::new(seen[0], seen[1], seen[2]) * mass.recip(),
                density,
                viscosity: fluid.viscosity_at(density),
                eddy_viscosity: fluid.eddy_viscosity().map_or(0.0, |field| field[host]),
                cell_volume: averaging.sides.mesh.cell_volume[host],
                stress_force: Vec3::new(seen[4], seen[5], seen[6]),
                solitude: Solitude::new(grain.id, solid, Vector2::new(seen[8], seen[9]), most_own),
                responds: !fluid.is_frozen(),
            };
            let edge = match self.loads.needs_edges() {
                // Cell means, their differences and the footprint add about two thirds of a cell's square to the variance.
                true => Edge::new(flow.solitude.solid, averaging.gather(&self.vectors, index), |normal| {
                    (self.width.powi(2) + 2.0 / 3.0 * averaging.sides.extent(host, normal).powi(2)).sqrt()
                }),
                false => Edge::default(),
            };
            self.loads.apply(wet, &grain, &flow, &edge, (step, number));
        });
    }

    /// Turns the impulses of the grains' last advance into the force on the fluid.
    pub fn gather_reaction(&mut self, fluid: &Fluid, grains: &Grains, step: f64) {
        if fluid.is_frozen() {
            return;
        }
        let (averaging, Exchange { porosity, force, drag, held_drag, .. }) = (&self.averaging, &mut self.exchange);
        self.before.resize(averaging.cells.len(), Default::default());
        parallel::fill(&mut self.before, |slot| {
            let cell = averaging.cells[slot] as usize;
            (fluid.velocity()[cell], fluid.density_in(cell) * porosity[cell])
        });
        averaging.prepare(&mut self.mass, |slot, _| Vector1::new(self.before[slot].1));
        let is_held = |grain: usize| grains.is_fixed(grain) || grains.is_touching(grain);
        self.pulls.resize(grains.len(), Vector4::zeros());
        parallel::fill(&mut self.pulls, |grain| {
            let wet = &grains.immersion()[grain];
            // The fluid gives up the stress force by itself, cell by cell.
            let reaction = wet.force - wet.lift - wet.impulse * step.recip();
            let relaxation = if is_held(grain) { 0.0 } else { wet.drag * step / grains.mass(grain) };
            reaction.push(wet.drag / (1.0 + relaxation)) * averaging.gather(&self.mass, grain).x.recip()
        });
        averaging.spread(&mut self.reaction, |grain| {
            self.pulls[grain].push(if is_held(grain) { self.pulls[grain].w } else { 0.0 })
        });
        parallel::fill_triple(force, drag, held_drag, |cell| {
            let slot = averaging.slot(cell);
            let pull = self.reaction.values.get(slot).map_or_else(SVector::zeros, |pull| pull * self.before[slot].1);
            (pull.xyz(), pull[3], pull[4])
        });
    }

    /// Gives the grains the drag of the fluid's change over the step, which the fluid has already paid.
    pub fn settle(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64) {
        if fluid.is_frozen() {
            return;
        }
        let (averaging, before) = (&self.averaging, &self.before);
        averaging.prepare(&mut self.vectors, |slot, cell| (fluid.velocity()[cell] - before[slot].0) * before[slot].1);
        grains.kick(|grain| averaging.gather(&self.vectors, grain) * (self.pulls[grain].w * step));
    }

    /// The longest step that keeps fine, crowded grains stable, by their latest drag.
    pub fn step_limit(&self, fluid: &Fluid, grains: &Grains) -> StepLimit {
        self.backflow_limit(fluid, grains, |grain| !grains.is_fixed(grain), MOST_BACKFLOW)
    }

    /// The pressure in a bed takes several steps to build, so a run starts with short ones, however slow its flow.
    pub fn first_step_limit(&self, fluid: &Fluid, grains: &Grains) -> StepLimit {
        self.backflow_limit(fluid, grains, |_| true, FIRST_BACKFLOW)
    }

    fn backflow_limit(
        &self,
        fluid: &Fluid,
        grains: &Grains,
        counts: impl Fn(usize) -> bool + Sync,
        most: f64,
    ) -> StepLimit {
        let (rate, grain) = parallel::largest(if fluid.is_frozen() { 0 } else { grains.len() }, |grain| {
            let wet = &grains.immersion()[grain];
            let porosity = self.exchange.porosity[wet.cell as usize];
            let backflow = (1.0 - porosity) / porosity;
            if backflow < 0.2 || !counts(grain) { 0.0 } else { backflow * wet.drag / grains.mass(grain) }
        });
        let place = (rate > 0.0).then(|| grains.position(grain));
        StepLimit { step: most / rate.max(0.0), rule: "drag in a dense bed", place }
    }
}
