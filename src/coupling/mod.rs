//! All that knows both the fluid and the grains: porosity, the forces on the grains, and the fluid's reaction.
//!
//! A grain meets the mean velocity of the fluid's mass under its kernel, and its reaction is shared by that mass too, so
//! a grain at a free surface does not throw the air about. The grains move first, under the old flow. The fluid then takes
//! their impulse, and its own change of speed implicitly; the grains get that last part as a kick. So momentum is exact.

mod averaging;
mod backflow;
mod bed_layer;
mod dilute;
mod dispersion;
mod drag;
mod edge;
mod footprints;
mod lift;
mod loads;
mod lone;
mod reaction;
mod resolved;
mod settings;
mod sides;
#[cfg(test)]
mod tests;
mod variation;
mod visits;
mod vorticity;
mod zanke;

pub(crate) use dilute::{DiluteSettings, Fates, Tracker, TrackingRecord};
pub(crate) use drag::{Drag, OwnDrag};
pub(crate) use resolved::{LUBRICATION_CELLS, Resolved};
pub(crate) use settings::CouplingSettings;
pub(crate) use visits::Partition;

use crate::fluid::{Exchange, Fluid, Obstacles, StepLimit};
use crate::geometry::Vec3;
use crate::grains::{FluidLoad, Grains};
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use crate::parallel;
use averaging::{Averaging, Field};
use bed_layer::BedLayer;
use edge::Edge;
use loads::{Flow, Grain, Loads};
use lone::{Solitude, signature};
use nalgebra::{SVector, Vector2};
use reaction::Reaction;
use std::f64::consts::PI;
use std::sync::Arc;
use variation::Variations;
use visits::{HostCell, Visits};

/// No packing of spheres comes near this. Only grains that overlap grossly reach it.
const LEAST_POROSITY: f64 = 0.1;

/// It keeps nothing from step to step that the grains and the fluid do not.
pub(crate) struct Unresolved {
    averaging: Averaging,
    bed_layer: BedLayer,
    loads: Loads,
    exchange: Exchange,
    /// The solid fraction, and the grains' signatures.
    solid: Field<3>,
    /// Momentum, mass, stress force, and the parts of `solid`.
    flow: Field<10>,
    /// The gradient of the porosity, for the edge of a bed in a laminar flow.
    slopes: Field<3>,
    variations: Variations,
    reaction: Reaction,
    /// What the fluid adds to each grain's spin.
    twists: Vec<Vec3>,
    /// On several ranks.
    visits: Option<Visits>,
}

impl Unresolved {
    /// On several ranks there is a `partition`, and the mesh has a wider halo than the fluid's.
    pub fn new(
        settings: &CouplingSettings,
        mesh: Arc<Mesh>,
        obstacles: &Obstacles,
        partition: Option<Partition>,
        grains: &mut Grains,
        seed: u64,
    ) -> Result<Self, InputError> {
        let width = settings.averaging_width.0;
        require((0.3..=10.0).contains(&width), "coupling.averaging_width", "must lie between 0.3 and 10 diameters")?;
        require(settings.lift_coefficient.0 >= 0.0, "coupling.lift_coefficient", "must not be negative")?;
        let lasts = settings.correlation_time.is_none_or(|time| time.0 > 0.0);
        require(lasts, "coupling.correlation_time", "must be positive")?;
        let (cells, grain_size) =
            (partition.as_ref().map_or(mesh.cells(), |own| own.fluid_cells), grains.largest_diameter());
        let (porosity, force, drag) = (vec![1.0; cells], vec![Vec3::zeros(); cells], vec![0.0; cells]);
        let mut coupling = Self {
            averaging: Averaging::new(mesh, obstacles, width * grain_size),
            bed_layer: BedLayer::default(),
            loads: Loads::new(settings, seed),
            exchange: Exchange { porosity, force, held_drag: vec![0.0; cells], drag, bed_distance: Vec::new() },
            solid: Field::default(),
            flow: Field::default(),
            slopes: Field::default(),
            variations: Variations::default(),
            reaction: Reaction::default(),
            twists: Vec::new(),
            visits: partition.map(|own| Visits::new(own.insertion_cells)),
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

    /// The cell that holds a grain.
    #[inline]
    pub fn host_cell(&self, grains: &Grains, grain: usize) -> HostCell {
        self.visits.as_ref().map_or_else(|| self.in_cell(grains.fluid_loads()[grain].cell), |own| own.at_hosts[grain])
    }

    #[inline]
    fn in_cell(&self, cell: u32) -> HostCell {
        HostCell {
            porosity: self.exchange.porosity[cell as usize],
            volume: self.averaging.sides.mesh.cell_volume[cell as usize],
        }
    }

    /// On this rank.
    pub fn ghost_count(&self) -> usize {
        self.visits.as_ref().map_or(0, |own| own.guests.visits.copy_count())
    }

    /// Finds the grains' cells, and the porosity.
    pub fn locate(&mut self, grains: &mut Grains) {
        let Some(mut visits) = self.visits.take() else { return self.cover(grains) };
        visits.invite(&self.averaging.sides, grains);
        visits.guests.stand_in(grains, |guests| self.cover(guests));
        visits.at_hosts = visits.of_grains(grains, |guest| self.in_cell(self.averaging.footprints.host(guest)));
        self.visits = Some(visits);
    }

    fn cover(&mut self, grains: &mut Grains) {
        let mesh = self.averaging.sides.mesh.clone();
        if !self
            .averaging
            .locate(grains.len(), |grain| (grains.position(grain), mesh.find(grains.fluid_loads()[grain].cell).1))
        {
            return;
        }
        let (averaging, address) =
            (&self.averaging, |grain: usize| mesh.address(self.averaging.footprints.host(grain) as usize));
        grains.update_fluid_loads(&mut vec![(); grains.len()], |_, grain, wet| wet.cell = address(grain));
        averaging.spread(&mut self.solid, |grain| {
            let signature = signature(grains.clump_id(grain));
            Vec3::new(1.0, signature.x, signature.y) * grains.substance(grain).volume
        });
        parallel::fill(&mut self.exchange.porosity, |cell| {
            self.solid.values.get(averaging.slot(cell)).map_or(1.0, |solid| (1.0 - solid.x).max(LEAST_POROSITY))
        });
    }

    /// Gives each grain the fluid's forces for the step with the given length and number.
    pub fn load_grains(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64, number: u64) {
        if let Some(mut visits) = self.visits.take() {
            visits.guests.follow(grains);
            visits.guests.stand_in(grains, |guests| self.load(fluid, guests, step, number));
            visits.guests.report(grains);
            if self.loads.needs_variation() {
                self.twists = visits.of_grains(grains, |guest| self.twists[guest]);
            }
            self.visits = Some(visits);
        } else {
            self.load(fluid, grains, step, number);
        }
        if self.loads.needs_variation() {
            grains.add_spin(&self.twists);
        }
    }

    fn load(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64, number: u64) {
        let (averaging, porosity, velocity) = (&self.averaging, &self.exchange.porosity, fluid.velocity());
        averaging.prepare(&mut self.flow, |slot, cell| {
            let (mass, solid) = (fluid.density_in(cell) * porosity[cell], self.solid.values[slot]);
            let (momentum, stress) = (velocity[cell] * mass, fluid.stress_force_in(cell));
            let fraction = solid.x.min(1.0 - LEAST_POROSITY);
            [momentum.x, momentum.y, momentum.z, mass, stress.x, stress.y, stress.z, fraction, solid.y, solid.z].into()
        });
        let has_layer = fluid.eddy_viscosity().is_some();
        if has_layer {
            self.exchange.bed_distance.resize(porosity.len(), f32::INFINITY);
            self.bed_layer.update(averaging, fluid, grains, &mut self.exchange.bed_distance);
        } else if self.loads.has_gusts(false) {
            averaging.tabulate(&mut self.slopes, |_, cell| averaging.sides.gradient(cell, |cell| porosity[cell]));
        }
        if self.loads.needs_variation() {
            self.variations.update(averaging, fluid);
        }
        // What a grain of unit volume sees of itself under a Gaussian kernel, doubled as at a wall.
        let peak = 2.0 / (2.0 * PI.sqrt() * averaging.width).powi(3);
        let load = |grains: &Grains, index: usize, wet: &mut FluidLoad| {
            let seen: SVector<f64, 10> = averaging.gather(&self.flow, index);
            let (mass, solid, host) = (seen[3], seen[7], averaging.footprints.host(index) as usize);
            let grain = Grain {
                id: grains.clump_id(index),
                substance: grains.substance(index),
                velocity: grains.velocity(index),
                mass: if grains.is_fixed(index) { f64::INFINITY } else { grains.mass(index) },
            };
            let (density, most_own) = (mass / (1.0 - solid), peak * grain.substance.volume / grain.substance.fraction);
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
            let edge = match (has_layer, self.loads.has_gusts(false)) {
                (true, _) => self.bed_layer.edge(averaging, index, [mass, density]),
                (false, true) => {
                    Edge::plain(averaging, host, flow.solitude.solid, averaging.gather(&self.slopes, index))
                }
                (false, false) => Edge::default(),
            };
            self.loads.apply(wet, &grain, &flow, &edge, (step, number));
            let twist = self.loads.needs_variation().then(|| {
                let variation = self.variations.at(averaging, index);
                self.loads.add_options(wet, (&grain, grains.spin(index)), (&flow, &variation), (step, number))
            });
            if grain.substance.coarse_graining > 1.0 {
                backflow::load_ballast(grains, index, wet, porosity[host], if flow.responds { step } else { 0.0 });
            }
            twist.unwrap_or_default()
        };
        self.twists.resize(grains.len(), Vec3::zeros());
        grains.update_fluid_loads(&mut self.twists, load);
    }

    /// Turns the impulses of the grains' last advance into the force on the fluid.
    pub fn gather_reaction(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64) {
        let Self { reaction, averaging, bed_layer, exchange, visits, .. } = self;
        let mut spread =
            |grains: &mut Grains| reaction.spread(averaging, (fluid, grains), &bed_layer.roles, step, exchange);
        match visits {
            _ if fluid.is_frozen() => {}
            Some(visits) => visits.guests.stand_in(grains, spread),
            None => spread(grains),
        }
    }

    /// Gives the grains the drag of the fluid's change over the step, which the fluid has already paid.
    pub fn correct_grains(&mut self, fluid: &Fluid, grains: &mut Grains, step: f64) {
        if fluid.is_frozen() {
            return;
        }
        let impulse = self.reaction.settle(&self.averaging, fluid, step);
        let Some(visits) = &self.visits else { return grains.kick(impulse) };
        let of_guests = parallel::collect(visits.guests.visits.copy_count(), &impulse);
        let impulses = visits.of_grains(grains, |guest| of_guests[guest]);
        grains.kick(|grain| impulses[grain]);
    }

    /// The longest step that keeps fine, crowded grains stable, by their latest drag.
    pub fn step_limit(&self, fluid: &Fluid, grains: &Grains) -> StepLimit {
        let porosity = |grain: usize| self.host_cell(grains, grain).porosity;
        backflow::step_limit(grains, porosity, backflow::MOST_GAIN, |grain| {
            let wet = &grains.fluid_loads()[grain];
            let has_ballast = backflow::takes_ballast(grains, grain, wet, porosity(grain));
            !(fluid.is_frozen() || grains.is_fixed(grain) || has_ballast)
        })
    }

    pub fn first_step_limit(&self, fluid: &Fluid, grains: &Grains) -> StepLimit {
        backflow::step_limit(
            grains,
            |grain| self.host_cell(grains, grain).porosity,
            backflow::FIRST_GAIN,
            |_| !fluid.is_frozen(),
        )
    }
}
