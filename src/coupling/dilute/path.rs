//! The path of one grain through the frozen flow, under drag, the fluid's own acceleration, added mass and its weight:
//!
//! (ρ_p + ρ/2) dv/dt = (18 μ G/d²)(u + u′ − v) + (3/2) ρ u·∇u + (ρ_p − ρ) g
//!
//! (Maxey and Riley 1983, without the history force). Over a step of half a cell, u changes linearly in time and the equation
//! is solved exactly, so the finest grains follow the flow at the same step as the coarsest.

use super::Course;
use super::flow::Water;
use super::leap::Leap;
use super::rebound::{Rebound, stokes_factor};
use crate::geometry::Vec3;
use crate::grains::{Hit, Target, TrackedParticle};
use crate::wear::Impact;
use serde::{Deserialize, Serialize};

const MOST_STEPS: u64 = 20_000;
/// A grain that meets more walls than this at one place stays there for the step.
const MOST_WALLS: usize = 4;
/// The most points of a path that are drawn.
const MOST_DRAWN: u64 = 2000;
/// A grain that lies on a wall is at rest below this share of its highest speed.
const RESTING: f64 = 1e-4;
/// One that leaves a wall at less than this share slides along it, if it is back within the step.
const HOPPING: f64 = 1e-2;
/// Warped cells of two ranks may each think that a grain is in the other.
const MOST_REFERRALS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Left,
    AtRest,
    GivenUp,
}

/// A grain on its way, as it goes from rank to rank.
#[derive(Serialize, Deserialize)]
pub(super) struct Path {
    number: u64,
    mass: f64,
    grain: TrackedParticle,
    /// Of its cell.
    pub address: u32,
    eddy: [f32; 3],
    top_speed: f64,
    steps: u64,
    pub time: f64,
    pub drawn: Vec<Vec<(Vec3, f64)>>,
    /// How often it has changed ranks since its last step.
    referrals: usize,
}

/// The part of a path that lies on one rank.
pub(super) struct Leg {
    pub path: Path,
    /// None if it goes on elsewhere.
    pub fate: Option<Fate>,
    pub impacts: Vec<Impact>,
}

struct Flight<'a> {
    course: &'a Course<'a>,
    number: u64,
    /// That it stands for.
    mass: f64,
    grain: TrackedParticle,
    cell: usize,
    eddy: [f32; 3],
    top_speed: f64,
    steps: u64,
    time: f64,
    impacts: Vec<Impact>,
}

impl Path {
    /// Of the grain with this number, from this stream. None if there is no room for it.
    pub fn launch(course: &Course, (stream, number): (usize, u64), mass: f64, is_drawn: bool) -> Option<Self> {
        let Course { mouth, flights, seed, .. } = course;
        let grain = flights.launch(stream, [*seed, number], &|point| mouth.contains(point))?;
        let (address, drawn) = (
            mouth.mesh.address(mouth.nearest(&grain.position)),
            is_drawn.then(|| vec![(grain.position, grain.velocity.norm())]),
        );
        let (eddy, drawn) = ([0.0; 3], Vec::from_iter(drawn));
        Some(Self { number, mass, grain, address, eddy, top_speed: 0.0, steps: 0, time: 0.0, drawn, referrals: 0 })
    }

    /// Until it ends, or comes to another rank's cell.
    pub fn follow(self, course: &Course) -> Leg {
        let Self { number, mass, grain, address, eddy, top_speed, steps, time, mut drawn, referrals } = self;
        let (Course { finder, flights, .. }, mesh) = (course, &course.finder.mesh);
        let ((rank, cell), impacts) = (mesh.find(address), Vec::new());
        if rank != mesh.ranks().rank {
            return Leg { path: Self { drawn, ..self }, fate: None, impacts };
        }
        let is_on_way = steps > 0 && referrals < MOST_REFERRALS;
        let cell = if is_on_way { course.flow.walk(cell as usize, &grain.position) } else { cell as usize };
        let (mut flight, mut fate) =
            (Flight { course, number, mass, grain, cell, eddy, top_speed, steps, time, impacts }, None);
        while flight.cell < mesh.owned() {
            fate = flight.step();
            let TrackedParticle { position, velocity, .. } = flight.grain;
            let (wrapped, is_drawn) = (flights.wrapped(&position), !drawn.is_empty() && flight.steps <= MOST_DRAWN);
            drawn.last_mut().filter(|_| is_drawn).into_iter().for_each(|line| line.push((position, velocity.norm())));
            if fate.is_some() {
                break;
            }
            flight.grain.position = wrapped;
            if wrapped == position {
                flight.cell = course.flow.walk(flight.cell, &position);
            } else {
                flight.cell = finder.nearest(&wrapped);
                drawn.extend(is_drawn.then(|| vec![(wrapped, velocity.norm())]));
            }
        }
        let referrals = if flight.steps == steps { referrals + 1 } else { 0 };
        let Flight { grain, cell, eddy, top_speed, steps, time, impacts, .. } = flight;
        let path =
            Self { number, mass, grain, address: mesh.address(cell), eddy, top_speed, steps, time, drawn, referrals };
        Leg { path, fate, impacts }
    }
}

impl Flight<'_> {
    fn step(&mut self) -> Option<Fate> {
        let longest = self.course.settings.longest_flight.map_or(f64::INFINITY, |time| time.0);
        if self.steps >= MOST_STEPS || self.time >= longest {
            return Some(Fate::GivenUp);
        }
        self.steps += 1;
        self.top_speed = self.top_speed.max(self.grain.velocity.norm());
        let leap = match &self.course.flow.cells[self.cell].water {
            Some(water) => self.swim(water),
            None => self.fall(),
        };
        if leap.path.sum().is_finite() { self.travel(leap) } else { Some(Fate::AtRest) }
    }

    /// In which the grain crosses about half its cell. Infinite if nothing moves it.
    fn duration(&self, fluid_velocity: &Vec3) -> f64 {
        let [speed, quickening] =
            self.course.flow.rates(self.cell, [&self.grain.velocity, fluid_velocity], &self.course.gravity);
        // A fall from rest is cut finer, since its path is taken for straight.
        speed.max(4.0 * quickening.sqrt()).recip()
    }

    fn fall(&self) -> Leap {
        let (duration, velocity) = (self.duration(&Vec3::zeros()), self.grain.velocity);
        let gain = self.course.gravity * duration;
        Leap { duration, path: (velocity + gain / 2.0) * duration, velocity: velocity + gain, is_smooth: true }
    }

    fn swim(&mut self, water: &Water) -> Leap {
        let (course, TrackedParticle { position, velocity, radius, density, .. }) = (self.course, self.grain);
        let offset = position - course.flow.cells[self.cell].centre;
        let gust = Vec3::from(self.eddy.map(f64::from)) * water.eddies.speed;
        let mean = water.velocity + water.gradient * offset;
        let before = course.flow.confined(self.cell, &offset, mean + gust);
        let (duration, slip, inertia) =
            (self.duration(&before), (before - velocity).norm(), density + water.density / 2.0);
        let drag = course.settings.drag.factor(1.0, 2.0 * radius * slip * water.density / water.viscosity);
        let response = inertia * radius * radius / (4.5 * water.viscosity * drag);
        let (times, draw) = ([slip, response, duration], [course.seed, self.number, self.steps]);
        let gust =
            if course.settings.dispersion { water.eddies.advance(&mut self.eddy, times, draw) } else { Vec3::zeros() };

        let change = water.gradient * velocity * duration;
        let [first, last] = [0.0, 1.0].map(|share| {
            course.flow.confined(self.cell, &(offset + velocity * (share * duration)), mean + change * share + gust)
        });
        let push =
            water.gradient * (mean + change / 2.0) * (1.5 * water.density) + course.gravity * (density - water.density);
        // The velocity relaxes towards `goal`, which moves on by `change`. The first share is 1 − e^−x, and each next the mean
        // of the one before over the step.
        let (goal, change, x) = (first + push * (response / inertia), last - first, duration / response);
        let relaxed = -(-x).exp_m1();
        let once = if x > 1e-3 { 1.0 - relaxed / x } else { x / 2.0 - x * x / 6.0 };
        let twice = if x > 1e-3 { 0.5 - once / x } else { x / 6.0 - x * x / 24.0 };
        self.grain.spin /= 1.0 + 15.0 * water.viscosity * duration / (density * radius * radius);
        Leap {
            duration,
            path: (velocity + (goal - velocity) * once + change * twice) * duration,
            velocity: velocity + (goal - velocity) * relaxed + change * once,
            is_smooth: x < 1.0,
        }
    }

    /// Takes the leap as far as the first impact. Along a wall that it was not approaching, the grain slides.
    fn travel(&mut self, mut leap: Leap) -> Option<Fate> {
        let (flights, cell) = (self.course.flights, &self.course.flow.cells[self.cell]);
        let (arriving, mut slides) = (self.grain.velocity, false);
        for _ in 0..MOST_WALLS {
            let reach = (self.grain.position - cell.centre).norm() + leap.path.norm() + self.grain.radius;
            let within = flights.fraction_in_period(&self.grain.position, &leap.path);
            let hit = (reach >= cell.clearance).then(|| flights.first_hit(&self.grain, &leap.path)).flatten();
            let hit = hit.filter(|hit| hit.fraction <= within);
            let (share, before) = (hit.map_or(within, |hit| hit.fraction), self.grain.velocity);
            let is_on_wall = |hit: &Hit| -hit.fraction * leap.path.dot(&hit.normal) < 1e-6 * self.grain.radius;
            let hops = |hit: &Hit| is_on_wall(hit) && before.dot(&hit.normal) > HOPPING * self.top_speed;
            if let Some(hit) = hit.filter(|hit| leap.is_smooth && hops(hit)) {
                leap = leap.up_to_top(&before, &hit.normal);
                continue;
            }
            let was_clear = !hit.as_ref().is_some_and(is_on_wall);
            let unhindered = || (share, before.lerp(&leap.velocity, share));
            let (time, velocity) = hit.map_or_else(unhindered, |hit| leap.at(share, &before, &hit.normal));
            (self.grain.position, self.grain.velocity) = (self.grain.position + leap.path * share, velocity);
            self.time += leap.duration * time;
            let Some(hit) = hit else {
                return (slides && self.grain.velocity.norm() <= RESTING * self.top_speed).then_some(Fate::AtRest);
            };
            let Some(target) = flights.target(&self.grain, &hit) else { return Some(Fate::Left) };
            let is_closing = |velocity: &Vec3| -velocity.dot(&hit.normal) > 1e-9 * self.top_speed;
            // In a crease, sliding along one wall turns the grain towards the next, which is no impact.
            if (was_clear || is_closing(&arriving)) && is_closing(&self.grain.velocity) {
                self.strike(&hit, &target);
                return None;
            }
            let rebound = Rebound { restitution: 0.0, friction: target.friction, wall_velocity: target.velocity };
            let mut after = TrackedParticle { velocity: leap.velocity, ..self.grain };
            rebound.apply(&mut after, &hit.normal);
            let along = |vector: Vec3| vector - hit.normal * vector.dot(&hit.normal);
            let (duration, braking) = (leap.duration * (1.0 - share), along(after.velocity - leap.velocity));
            let path = along(leap.path) * (1.0 - share) + braking * (duration / 2.0);
            (self.grain.spin, self.grain.velocity) = (after.spin, along(self.grain.velocity));
            (leap, slides) = (Leap { duration, path, velocity: after.velocity, ..leap }, true);
        }
        self.time += leap.duration;
        (self.grain.velocity.norm() <= RESTING * self.top_speed).then_some(Fate::AtRest)
    }

    fn strike(&mut self, hit: &Hit, target: &Target) {
        let (grain, course) = (&mut self.grain, self.course);
        let (velocity, point) = (grain.velocity - target.velocity, grain.position - hit.normal * grain.radius);
        let (surface, normal, mass, diameter) = (hit.surface, hit.normal, self.mass, 2.0 * grain.radius);
        self.impacts.extend(target.material.map(|material| Impact {
            surface,
            material,
            point,
            normal,
            velocity,
            mass,
            diameter,
        }));
        let water = course.flow.cells[self.cell].water.as_ref();
        let cushioned = water.map_or(1.0, |water| stokes_factor(grain, -velocity.dot(&normal), water));
        let rebound = Rebound {
            restitution: target.restitution * cushioned,
            friction: target.friction,
            wall_velocity: target.velocity,
        };
        let roughness = if target.material.is_some() { course.settings.wall_roughness.0 } else { 0.0 };
        rebound.on_rough_wall(grain, &normal, roughness, [course.seed, self.number, self.steps]);
    }
}
