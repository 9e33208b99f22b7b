//! The finite-volume fluid: one fluid or two, laminar or turbulent, with or without grains in it.

mod bodies;
mod boundary;
mod carrier;
mod channel;
mod face_terms;
mod fields;
mod flux_memory;
mod inlet;
mod inlet_profile;
#[cfg(feature = "kernels")]
mod kernels;
mod mapping;
mod model;
mod momentum;
mod pressure;
mod properties;
mod settings;
mod shares;
mod state;
mod stencil;
mod step_limit;
mod surface;
mod suspension;
mod tensor;
#[cfg(test)]
pub(crate) mod tests;
mod turbulence;
mod workspace;

pub(crate) use bodies::{Obstacle, Obstacles, Sphere, Surroundings};
pub(crate) use settings::{
    BoundaryKind, BoundarySettings, FluidSettings, FreeSurfaceSettings, Method, Profile, Turbulence,
};
pub(crate) use state::{State, WaterBudget};
pub(crate) use step_limit::StepLimit;
pub(crate) use turbulence::KARMAN;

use crate::geometry::Vec3;
use crate::input::units::vector;
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use crate::parallel;
use carrier::Carrier;
use channel::Channel;
use face_terms::FaceTerms;
use model::Model;
use momentum::Momentum;
use pressure::{Drive, Pressure};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use surface::Surface;
use turbulence::Closure;
use workspace::Workspace;

/// Correctors before the last need only bring the pressure near.
const EARLY_SLACK: f64 = 300.0;
/// No flow that this solver suits comes near this speed, in m/s.
const RUNAWAY_SPEED: f64 = 1e4;
/// Beyond this Courant number the free surface cannot be kept in bounds.
const RUNAWAY_COURANT: f64 = 50.0;

pub(crate) struct Setup<'a> {
    pub fluid: &'a FluidSettings,
    pub free_surface: Option<&'a FreeSurfaceSettings>,
    /// For each patch of the mesh, its key in the case and its settings.
    pub boundaries: &'a [(String, BoundarySettings)],
    pub gravity: Vec3,
    pub folder: &'a Path,
    /// The bodies that are immersed in the cells.
    pub obstacles: &'a Obstacles,
    pub spheres: &'a [Sphere],
}

/// What the grains do to each cell over a step.
#[derive(Default)]
pub(crate) struct Exchange {
    /// At the end of the step.
    pub porosity: Vec<f64>,
    /// The reaction to the grains' drag and lift, per volume.
    pub force: Vec<Vec3>,
    /// How much that force falls as the fluid speeds up.
    pub drag: Vec<f64>,
    /// The part of that slope which comes from grains that are fixed or touch something.
    pub held_drag: Vec<f64>,
    /// How far from a wall the eddies in or at a bed seem to be. Infinite elsewhere, and empty in a laminar flow.
    pub bed_distance: Vec<f32>,
}

impl Exchange {
    #[inline(always)]
    fn bed_distance(&self, cell: usize) -> Option<f64> {
        self.bed_distance.get(cell).filter(|distance| distance.is_finite()).map(|&distance| distance.into())
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct StepReport {
    pub courant: f64,
    pub pressure_iterations: usize,
    pub seconds: Seconds,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Seconds {
    pub momentum: f64,
    pub pressure: f64,
    pub free_surface: f64,
    pub turbulence: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Divergence {
    pub field: &'static str,
    pub place: Vec3,
}

pub(crate) struct Fluid {
    model: Model,
    state: State,
    frozen: bool,
    carrier: Carrier,
    momentum: Momentum,
    pressure: Pressure,
    surface: Option<Surface>,
    turbulence: Closure,
    channel: Option<Channel>,
    room: Workspace,
}

impl Fluid {
    /// Starts a flow, or continues one from `state` under settings that may have changed.
    pub fn new(
        mesh: Arc<Mesh>,
        setup: &Setup,
        porosity: Option<&[f64]>,
        state: Option<State>,
    ) -> Result<Self, InputError> {
        let model = Model::new(mesh, setup)?;
        let stencil = &model.stencil;
        let (cells, values, faces) = (stencil.cells, stencil.values(), stencil.faces.len());
        let is_new = state.is_none();
        let mut state = state.unwrap_or_else(|| State::at_rest(cells, values, faces));
        require(state.fits(cells, values, faces), "domain", "is not the mesh that the stored flow was computed on")?;
        match setup.free_surface {
            Some(settings) if is_new => {
                state.water_fraction = Surface::initial_water(&model, settings, setup.folder)?;
                state.carried_mass = vec![0.0; faces];
            }
            settings => {
                let same = settings.is_none() == state.water_fraction.is_empty();
                require(same, "free_surface", "cannot be added to a stored flow, or taken from it")?;
            }
        }
        state.viscous_force.resize(porosity.map_or(0, <[f64]>::len), Vec3::zeros());
        state.flux_excess.resize(if porosity.is_some() || !stencil.skew.is_empty() { faces } else { 0 }, 0.0);
        let mut fluid = Self {
            frozen: setup.fluid.frozen,
            carrier: Carrier::new(stencil),
            momentum: Momentum::new(&model),
            pressure: Pressure::new(&model),
            surface: setup.free_surface.map(|settings| Surface::new(&model, settings)).transpose()?,
            turbulence: Closure::new(&model, setup.fluid.turbulence),
            channel: Channel::new(setup.fluid, &model.mesh, model.drive)?,
            room: Workspace::default(),
            model,
            state,
        };
        fluid.impose_porosity(porosity.unwrap_or(&vec![1.0; cells]));
        let velocity = vector(&setup.fluid.initial_velocity);
        if is_new {
            fluid.start(velocity);
        }
        let speed = if fluid.channel.is_some() { fluid.top_speed() } else { velocity.norm() };
        fluid.turbulence.adopt(&fluid.model, &mut fluid.state, speed);
        fluid.state.driving.take_if(|_| fluid.channel.is_none());
        Ok(fluid)
    }

    /// Finds the pressure of the fluid at rest, and then the nearest flow to `velocity` that the boundaries allow.
    fn start(&mut self, velocity: Vec3) {
        let Self { model, state, carrier, momentum, pressure, surface, room, .. } = self;
        let (cells, (low, high)) = (model.stencil.cells, model.mesh.bounds());
        surface.iter_mut().for_each(|surface| surface.measure(model, state, room));
        momentum.begin(model, state, 1.0, None);
        pressure.begin(model, state, &momentum.resistance, 1.0, None);
        state.velocity.fill(model.in_plane(model.drive));
        let drive = Drive { momentum, carrier, surface: surface.as_ref(), starts_flow: false };
        pressure.correct(model, state, &drive, room, model.tolerance);
        pressure.end(model, state);

        let acceleration = std::mem::replace(&mut state.acceleration, vec![Vec3::zeros(); model.stencil.cells]);
        momentum.load_on_boundary.fill(0.0);
        pressure.forget_guess();
        state.velocity.fill(model.in_plane(velocity));
        self.channel.iter().filter(|_| velocity == Vec3::zeros()).for_each(|channel| channel.start(model, state));
        if matches!(self.turbulence, Closure::Wale) && !model.mesh.periods.is_empty() {
            parallel::update(&mut state.velocity[..cells], |cell, velocity| {
                *velocity += model.in_plane(turbulence::stirring(&model.mesh.cell_centre[cell], &(high - low)))
                    * velocity.norm();
            });
        }
        if !model.bodies.is_empty() {
            model.bodies.start(&model.mesh, &mut state.velocity, &mut momentum.resistance);
            pressure.begin(model, state, &momentum.resistance, 1.0, None);
            pressure.forget_guess();
        }
        model.boundaries.apply(&model.mesh, state);
        let drive = Drive { momentum, carrier, surface: None, starts_flow: true };
        pressure.correct(model, state, &drive, room, model.tolerance);
        model.boundaries.apply(&model.mesh, state);
        (state.acceleration, state.previous_pressure) = (acceleration, Vec::new());
    }

    /// Changes the porosity without moving the fluid. The water that this adds or removes counts as initial.
    pub fn impose_porosity(&mut self, porosity: &[f64]) {
        self.state.porosity[..porosity.len()].copy_from_slice(porosity);
        let held = self.water_volume();
        self.state.budget.initial += held - self.state.budget.held;
        self.state.budget.held = held;
    }

    /// One step. After an error the state is spoilt.
    pub fn advance(&mut self, step: f64, exchange: Option<&Exchange>) -> Result<StepReport, Divergence> {
        self.state.time += step;
        let porosity = exchange.map(|exchange| exchange.porosity.as_slice());
        let mut report = StepReport::default();
        if self.frozen {
            self.state.obstacle_forces.clear();
            porosity.into_iter().for_each(|porosity| self.impose_porosity(porosity));
            return Ok(report);
        }
        let Self { model, state, carrier, momentum, pressure, surface, turbulence, room, .. } = self;
        if let Some(channel) = &self.channel {
            model.drive = model.in_plane(channel.steer(model, state, step));
        }
        let (seconds, mut clock) = (&mut report.seconds, Instant::now());
        let mut lap = |part: &mut f64| *part += std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();

        surface.iter_mut().for_each(|surface| surface.measure(model, state, room));
        lap(&mut seconds.free_surface);
        model.grip_bodies(state, step);
        momentum.begin(model, state, step, exchange);
        lap(&mut seconds.momentum);
        pressure.begin(model, state, &momentum.resistance, step, porosity);
        porosity.into_iter().for_each(|new| state.porosity[..new.len()].copy_from_slice(new));
        lap(&mut seconds.pressure);
        for corrector in 1..=model.correctors {
            model.boundaries.apply(&model.mesh, state);
            carrier.update(model, state, step);
            model.bodies.seal(model, state, &mut carrier.passages);
            lap(&mut seconds.momentum);
            if corrector == 1 {
                turbulence.advance((model, carrier), state, room, (surface.as_ref(), exchange), step);
                lap(&mut seconds.turbulence);
                carrier.update_viscosity(model, state, surface.as_ref());
            }
            exchange.into_iter().for_each(|exchange| carrier.seal_beds(&model.stencil, exchange));
            momentum.predict(model, carrier, state, room, exchange.is_some());
            lap(&mut seconds.momentum);
            let tolerance = model.tolerance * if corrector < model.correctors { EARLY_SLACK } else { 1.0 };
            let drive = Drive { momentum, carrier, surface: surface.as_ref(), starts_flow: false };
            report.pressure_iterations += pressure.correct(model, state, &drive, room, tolerance);
            lap(&mut seconds.pressure);
        }
        pressure.end(model, state);
        model.boundaries.apply(&model.mesh, state);
        state.last_step = step;
        report.courant = check(model, state)?;
        state.obstacle_forces = model.bodies.obstacle_forces(model, state);
        if exchange.is_some() {
            store_viscous_force(model, carrier, state);
        }
        if !state.flux_excess.is_empty() {
            flux_memory::store_flux_excess(model, state, momentum, &carrier.viscosity, &pressure.displaced);
        }
        lap(&mut seconds.momentum);
        match surface {
            Some(surface) => surface.advect(model, state, room, report.courant, &pressure.residual),
            None => {
                state.budget.record(&model.mesh, state.flux[model.stencil.interior..].iter().map(|flux| step * flux))
            }
        }
        self.state.budget.held = self.water_volume();
        lap(&mut seconds.free_surface);
        Ok(report)
    }

    /// Frees the workspace until the next step, so that writing a frame does not raise the peak of memory.
    pub fn release_workspace(&mut self) {
        self.room = Workspace::default();
    }

    pub fn step_limit(&self, courant: f64) -> StepLimit {
        if self.frozen {
            return StepLimit { step: f64::INFINITY, rule: "frozen flow", place: None };
        }
        step_limit::step_limit(&self.model, &self.state, courant)
    }
}

/// The Courant number of the last step, or the first field that has run away.
fn check(model: &Model, state: &State) -> Result<f64, Divergence> {
    let within = |field: &'static str, (size, place): (f64, Vec3), most: f64| match size < most {
        true => Ok(size),
        false => Err(Divergence { field, place }),
    };
    if !state.k.is_empty() {
        within("k", model.mesh.largest(|cell| state.k[cell] + 0.0 * state.omega[cell]), RUNAWAY_SPEED.powi(2))?;
    }
    within("velocity", model.mesh.largest(|cell| state.velocity[cell].norm_squared()), RUNAWAY_SPEED.powi(2))?;
    let (rate, place) = step_limit::fastest_exchange(model, state);
    let most = if state.water_fraction.is_empty() { f64::INFINITY } else { RUNAWAY_COURANT };
    within("velocity", (rate * state.last_step, place), most)
}

fn store_viscous_force(model: &Model, carrier: &Carrier, state: &mut State) {
    let mut forces = std::mem::take(&mut state.viscous_force);
    let terms = FaceTerms::new(model, carrier, state, true);
    parallel::fill(&mut forces, |cell| {
        if state.porosity[cell] == 1.0 {
            return Vec3::zeros();
        }
        let mut force = Vec3::zeros();
        for link in model.stencil.links(cell) {
            force += link.sign * terms.viscous_force(link.face);
        }
        model.in_plane(force / model.mesh.cell_volume[cell])
    });
    model.mesh.halo.refresh(&mut forces);
    state.viscous_force = forces;
}
