//! The lattice of a run: how it is built, and how it takes its steps.

use super::cell::Statistics;
use super::collide::CollisionModel;
use super::cover::{SolidCover, Sphere, Wrench};
use super::grid::Grid;
use super::links::{BoundaryValues, Links, SIDES};
use super::obstacles::{Barriers, Runs};
use super::scales::Scales;
use super::settings::{Collision, LatticeSettings, Precision};
use super::sides::{Side, SideKind, Sides, rest_pressure};
use super::slabs::{Slab, Slabs};
use super::state::State;
use super::store::{Populations, Shape, in_precision};
use super::sweep::Sweep;
use super::velocities::Moments;
use crate::geometry::Vec3;
use crate::input::{InputError, require};
use crate::parallel::Ranks;
use std::sync::{Arc, OnceLock};

/// A lattice as a stage of a case has it, in SI units.
pub(crate) struct Setup<'a> {
    pub grid: Grid,
    pub settings: &'a LatticeSettings,
    /// With the step to take, and the speed for which an adaptive one would be chosen.
    pub scales: Scales,
    pub speed: f64,
    pub has_eddies: bool,
    pub initial_velocity: Vec3,
    /// All that drives the fluid, and the part of gravity that its pressure bears.
    pub acceleration: Vec3,
    pub hydrostatic_gravity: Vec3,
    pub sides: Sides,
    pub barriers: Barriers,
    pub ranks: Ranks,
    /// The most steps that it will be asked to take at once.
    pub batch: usize,
}

pub(crate) struct Lattice {
    pub grid: Grid,
    pub sides: Sides,
    pub acceleration: Vec3,
    pub hydrostatic_gravity: Vec3,
    /// The least that gravity times the place is in the box.
    pub(super) top_potential: f64,
    pub(super) settings: LatticeSettings,
    pub(super) density: f64,
    pub(super) viscosity: f64,
    pub(super) has_eddies: bool,
    pub(super) state: State,
    pub(super) slabs: Slabs,
    /// By plane of the slab.
    pub(super) links: Vec<Links>,
    pub(super) insides: Vec<Runs>,
    pub(super) obstacles: usize,
    /// The obstacles that cut no link.
    pub unseen: Vec<usize>,
    pub(super) cover: SolidCover,
    /// On any rank.
    pub(super) has_spheres: bool,
    pub(super) survey: OnceLock<Statistics>,
}

fn shape(cells: [usize; 3], settings: &LatticeSettings) -> Shape {
    Shape { cells, directions: settings.directions(), double: settings.precision == Precision::Double }
}

/// Those of the populations, which are nearly all that a lattice needs.
pub(crate) fn bytes(cells: [usize; 3], settings: &LatticeSettings) -> f64 {
    let per_cell = shape([1; 3], settings).cell_bytes();
    // Beyond this, the padding is nothing and could not be counted.
    let cells_in_plane = cells[0] as f64 * cells[1] as f64;
    if cells_in_plane < 1e12 { shape(cells, settings).bytes() } else { per_cell * cells_in_plane * cells[2] as f64 }
}

impl Lattice {
    pub fn new(setup: Setup, state: Option<State>) -> Result<Self, InputError> {
        let (grid, shape) = (setup.grid, shape(setup.grid.cells, setup.settings));
        let slabs = Slabs::even(&grid, setup.ranks, setup.batch);
        let state = state.map_or_else(|| first_state(&setup, shape, slabs.own()), Ok)?;
        let other = "must have the `velocities` and the `precision` of the flow that it starts from";
        require(Shape { cells: state.cells(), ..state.populations.shape } == shape, "lattice", other)?;
        let mut lattice = Self {
            slabs,
            links: Vec::new(),
            insides: setup.barriers.insides.clone(),
            obstacles: setup.barriers.count,
            unseen: setup.barriers.unseen.clone(),
            has_spheres: false,
            grid,
            sides: setup.sides,
            acceleration: setup.acceleration,
            hydrostatic_gravity: setup.hydrostatic_gravity,
            top_potential: setup
                .hydrostatic_gravity
                .component_mul(&grid.min)
                .inf(&setup.hydrostatic_gravity.component_mul(&grid.max()))
                .sum(),
            settings: setup.settings.clone(),
            density: setup.scales.density,
            viscosity: setup.scales.viscosity,
            has_eddies: setup.has_eddies,
            state: State { step: setup.scales.step, speed: setup.speed, ..state },
            cover: SolidCover::default(),
            survey: OnceLock::new(),
        };
        lattice.redistribute(setup.barriers)?;
        Ok(lattice)
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Of the next step.
    pub fn scales(&self) -> Scales {
        Scales { spacing: self.grid.spacing, step: self.state.step, density: self.density, viscosity: self.viscosity }
    }

    /// Takes another step from now on, to suit a speed. The flow stays as it is.
    pub fn set_step(&mut self, step: f64, speed: f64) {
        (self.state.step, self.state.speed) = (step, speed.max(self.state.speed));
    }

    pub fn has_eddies(&self) -> bool {
        self.has_eddies
    }

    pub fn is_double(&self) -> bool {
        self.shape().double
    }

    /// Those of the links through boundaries.
    pub fn link_bytes(&self) -> usize {
        self.links.iter().map(Links::bytes).sum()
    }

    /// The volumes that were there at the start, have come in, have gone out, and are there now.
    pub fn budget(&self) -> [f64; 4] {
        let (held, [inflow, outflow]) = (self.survey().volume, self.state.passed);
        [self.state.initial.unwrap_or(held), inflow, outflow, held]
    }

    /// The spheres stay there, with their velocities, until they are placed again.
    pub fn place(&mut self, spheres: impl ExactSizeIterator<Item = Sphere>) {
        self.has_spheres = self.ranks().any(spheres.len() > 0);
        match self.ranks().are_several() {
            true => self.cover.place(&self.grid, self.slabs.send_spheres(&self.grid, spheres.collect()).into_iter()),
            false => self.cover.place(&self.grid, spheres),
        }
        self.survey.take();
    }

    /// Takes `count` steps from `time`. Returns what each sphere gave the fluid: in all of them, and in the last.
    pub fn advance(&mut self, time: f64, count: usize) -> Vec<[Wrench; 2]> {
        if self.state.initial.is_none() {
            self.state.initial = Some(self.survey().volume);
        }
        let (scales, shape) = (self.scales(), self.shape());
        if self.stored_scales() != scales {
            self.rescale();
        }
        let boundary_steps: Vec<BoundaryValues> =
            (0..count).map(|n| self.boundary_values(time + (n as f64 + 0.5) * scales.step)).collect();
        let (law, slab, mut impulses) =
            (self.law(&scales), self.slab(), vec![[Wrench::zeros(); 2]; self.cover.spheres]);
        let populations = Arc::make_mut(&mut self.state.populations);
        for boundary_steps in boundary_steps.chunks(self.slabs.steps_at_once()).filter(|_| slab.own > 0) {
            let sweep = Sweep { shape, slab, law, cover: &self.cover, step: scales.step, boundary_steps };
            let more = in_precision!(shape, Sweep::run(&sweep, populations, &mut self.links));
            impulses.iter_mut().zip(more).for_each(|(sum, [all, last])| *sum = [sum[0] + all, last]);
            self.slabs.refresh(populations);
        }
        let gains: Vec<_> = self.links.iter_mut().map(|links| std::mem::take(&mut links.gained)).collect();
        let gains: [f64; SIDES] = std::array::from_fn(|side| gains[slab.places()].iter().map(|own| own[side]).sum());
        for (gained, _) in
            self.ranks().sum(gains).into_iter().zip(&self.sides).filter(|own| !matches!(own.1.kind, SideKind::Wall(_)))
        {
            self.state.passed[usize::from(gained < 0.0)] += gained.abs() * self.grid.cell_volume();
        }
        self.state.steps += count as u64;
        self.survey.take();
        let units = nalgebra::Matrix2::new(1.0, 0.0, 0.0, scales.spacing) * self.cell_momentum(&scales);
        impulses.iter_mut().flatten().for_each(|wrench| *wrench *= units);
        self.slabs.sum_on_owners(impulses)
    }

    /// Brings the populations to the units of the next step.
    fn rescale(&mut self) {
        let (old, new, shape, held) = (self.stored_scales(), self.scales(), self.shape(), self.survey().volume);
        let (ratio, relaxation) = (new.step / old.step, new.relaxation_time() / old.relaxation_time());
        in_precision!(shape, Populations::rescale(Arc::make_mut(&mut self.state.populations), ratio, relaxation));
        self.state.stored_step = new.step;
        self.survey.take();
        // The same pressure now compresses the fluid by another amount, which is no flow.
        let change = self.survey().volume - held;
        self.state.initial = self.state.initial.map(|initial| initial + change);
    }

    pub(super) fn shape(&self) -> Shape {
        self.state.populations.shape
    }

    pub(super) fn stored_scales(&self) -> Scales {
        Scales { step: self.state.stored_step, ..self.scales() }
    }

    /// Of a cell's fluid, at the speed of the lattice.
    pub(super) fn cell_momentum(&self, scales: &Scales) -> f64 {
        self.density * self.grid.cell_volume() * scales.speed()
    }

    pub(super) fn law(&self, scales: &Scales) -> CollisionModel {
        let constant = if self.has_eddies { self.settings.smagorinsky_constant.0 } else { 0.0 };
        CollisionModel {
            relaxation_time: scales.relaxation_time(),
            magic: (self.settings.collision == Collision::Trt).then_some(self.settings.magic.0),
            smagorinsky_factor: 18.0 * 2f64.sqrt() * constant * constant,
            // Grains answer the fluid a step late, and so feed its sound, which must be damped.
            bulk_rate: if self.has_spheres { 1.0 } else { 2.0 },
            operator: self.settings.solid_operator,
            force: self.acceleration * scales.step / scales.speed(),
        }
    }

    fn boundary_values(&self, time: f64) -> BoundaryValues {
        let scales = self.scales();
        let full = |side: &Side| {
            side.pressure().map_or(scales.speed().recip(), |own| (own - self.state.rest_pressure) / scales.pressure())
        };
        self.sides.each_ref().map(|side| side.factor(time) * full(side))
    }
}

pub(super) fn refused(error: std::io::Error) -> InputError {
    InputError::at_key("domain.cells", format!("the system refuses the memory for the lattice: {error}"))
}

fn first_state(setup: &Setup, whole: Shape, slab: Slab) -> Result<State, InputError> {
    let (scales, shape) = (setup.scales, slab.shape(whole));
    let mut populations = setup.ranks.agree(Populations::new(shape).map_err(refused))?;
    let velocity = (setup.initial_velocity - setup.acceleration * scales.step / 2.0) / scales.speed();
    if velocity != Vec3::zeros() {
        in_precision!(shape, Populations::fill(&mut populations, &Moments { density: 0.0, velocity }));
    }
    Ok(State {
        populations: Arc::new(populations),
        slab: slab.unless_whole(),
        stored_step: scales.step,
        step: scales.step,
        steps: 0,
        speed: setup.speed,
        rest_pressure: rest_pressure(&setup.sides),
        initial: None,
        passed: [0.0; 2],
    })
}
