//! Feeds grains into a region at a given mass rate, at random places where they overlap nothing.

use super::sizes::Sizes;
use super::{Seed, check_room};
use crate::geometry::{Bounds, Region, Vec3};
use crate::grains::settings::{GroupSettings, InjectSettings};
use crate::grains::space::Space;
use crate::grains::store::volume;
use crate::grains::{Grains, Group, Surroundings, random};
use crate::input::units::vector;
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::ops::Range;

/// Steps of the grains between two deliveries, each of which costs a search for neighbours.
const STEPS_BETWEEN: u64 = 50;
/// Places that are tried for a grain, before it waits for the next delivery.
const THROWS: u64 = 100;
/// Multiples of the golden ratio cover the law of sizes evenly, however few grains there are.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(in crate::grains) struct Progress {
    count: u64,
    delivered: f64,
    /// The mass that is due and has not been delivered.
    owed: f64,
    /// The grains' step from which the next delivery may come.
    next_step: u64,
    /// Whether the last delivery ran out of room.
    is_choked: bool,
}

pub(in crate::grains) struct Stream {
    pub group: usize,
    pub velocity: Vec3,
    /// Of the part of the region that lies in the domain.
    pub bounds: Bounds,
    /// The least and the greatest diameter.
    pub sizes: [f64; 2],
    pub progress: Progress,
    law: Sizes,
    region: Region,
    mass_rate: f64,
    window: [f64; 2],
}

impl Stream {
    /// The key of an error is relative to the group.
    pub fn new(
        (index, group): (usize, &Group),
        settings: &GroupSettings,
        inject: &InjectSettings,
        surroundings: &Surroundings,
    ) -> Result<Self, InputError> {
        let missing = InputError::at_key("diameter", "is missing: `inject` needs it");
        let law = Sizes::new(settings.diameter.as_ref().ok_or(missing)?, surroundings.folder);
        let law = law.map_err(|error| error.under("diameter"))?.scaled(group.coarse_graining);
        let sizes = [0.0, 1.0].map(|share| law.quantile(share));
        check_room(sizes[1] * group.envelope(), surroundings).map_err(|error| error.under("diameter"))?;
        let region = Region::new(&inject.region, surroundings.folder).map_err(|error| error.under("inject.region"))?;
        let ((min, max), domain) = (region.bounds(), Bounds { min: surroundings.bounds.0, max: surroundings.bounds.1 });
        let bounds = Bounds { min, max }.intersection(&domain);
        let window = [inject.start.map_or(0.0, |time| time.0), inject.end.map_or(f64::INFINITY, |time| time.0)];
        require(inject.mass_rate.0 >= 0.0, "inject.mass_rate", "must not be negative")?;
        require(window[0] < window[1], "inject.end", "must be later than `start`")?;
        let (velocity, mass_rate, progress) = (vector(&inject.velocity), inject.mass_rate.0, Progress::default());
        let stream = Self { group: index, velocity, bounds, sizes, progress, law, region, mass_rate, window };
        let is_inside = |point: Vec3| stream.region.contains(&point) && (surroundings.contains)(&point);
        let meets = bounds.size().min() > 0.0 && (0..10_000).any(|throw| is_inside(stream.point(0, throw)));
        require(meets, "inject.region", "lies outside the domain; check its units")?;
        Ok(stream)
    }

    /// The mass that falls due from `time` to `duration` later.
    pub fn due(&self, [time, duration]: [f64; 2]) -> f64 {
        self.mass_rate * ((time + duration).min(self.window[1]) - time.max(self.window[0])).max(0.0)
    }

    /// The same stream, in which each draw of a diameter stands for an equal mass.
    pub fn by_mass(self) -> Self {
        Self { law: self.law.by_mass(), ..self }
    }

    /// A random place in the region that `fits`.
    pub fn place(&self, seed: u64, throws: Range<u64>, fits: impl Fn(&Vec3) -> bool) -> Option<Vec3> {
        throws.map(|throw| self.point(seed, throw)).find(|point| self.region.contains(point) && fits(point))
    }

    fn point(&self, seed: u64, throw: u64) -> Vec3 {
        let share = Vec3::from_fn(|axis, _| random::uniform(seed, throw, axis as u64));
        self.bounds.min + share.component_mul(&self.bounds.size())
    }

    pub fn diameter(&self, number: u64) -> f64 {
        self.law.quantile((0.5 + number as f64 * GOLDEN).fract())
    }

    fn next_diameter(&self) -> f64 {
        self.diameter(self.progress.count)
    }
}

/// The spheres in and around a stream's region, by the cube that holds their centre.
struct Crowd {
    bounds: Bounds,
    side: f64,
    cubes: HashMap<[i64; 3], Vec<(Vec3, f64)>>,
}

impl Crowd {
    fn cube(&self, point: &Vec3) -> [i64; 3] {
        (point / self.side).map(|part| part.floor() as i64).into()
    }

    /// Of a centre and a radius.
    fn meets(&self, sphere: &nalgebra::Vector4<f64>, space: &Space) -> bool {
        let mut meets = false;
        space.images(&self.bounds, &Bounds::around(&sphere.xyz(), sphere.w), |_| meets = true);
        meets
    }

    fn add(&mut self, centre: &Vec3, radius: f64, space: &Space) {
        space.images(&self.bounds.clone(), &Bounds::around(centre, radius), |image| {
            let centre = centre + space.shift(image);
            self.cubes.entry(self.cube(&centre)).or_default().push((centre, radius));
        });
    }

    fn has_room(&self, centre: &Vec3, radius: f64) -> bool {
        let [x, y, z] = self.cube(centre);
        let around = (0..27).filter_map(|n| self.cubes.get(&[x + n % 3 - 1, y + n / 3 % 3 - 1, z + n / 9 - 1]));
        around.flatten().all(|other| (centre - other.0).norm() >= radius + other.1)
    }
}

impl Grains {
    /// Adds the grains that fall due from `time` to `duration` later. Tells whether there were any, and indices changed.
    /// `contains` tells whether a point lies in the domain.
    pub fn insert(&mut self, [time, duration]: [f64; 2], contains: &dyn Fn(&Vec3) -> bool) -> bool {
        let (mut streams, mut seeds) = (std::mem::take(&mut self.streams), Vec::new());
        for stream in streams.iter_mut().filter(|stream| !self.groups[stream.group].fixed) {
            stream.progress.owed += stream.due([time, duration]);
            if self.steps >= stream.progress.next_step {
                self.deliver(stream, contains, &mut seeds);
            }
        }
        self.streams = streams;
        if !seeds.is_empty() {
            let mut memory = self.take_memory();
            let before = [self.len(), self.clumps.all.len()];
            self.add(&seeds, true);
            self.keep_new_once(before, &mut memory);
            self.sort(memory, 0.0);
        }
        !seeds.is_empty()
    }

    fn deliver(&self, stream: &mut Stream, contains: &dyn Fn(&Vec3) -> bool, seeds: &mut Vec<Seed>) {
        let group = &self.groups[stream.group];
        let mass = |diameter: f64| group.properties.density.0 * volume(diameter);
        let is_due = |stream: &Stream| stream.progress.owed >= 0.5 * mass(stream.next_diameter());
        if !is_due(stream) {
            return;
        }
        let side = self.largest_diameter * self.groups.iter().map(Group::envelope_over_member).fold(1.0, f64::max);
        let mut crowd = Crowd { bounds: stream.bounds.grown(side / 2.0), side, cubes: HashMap::new() };
        let near = (0..self.len())
            .map(|own| self.position(own).push(self.bodies[own].radius))
            .filter(|own| crowd.meets(own, &self.space));
        self.ranks()
            .gather_everywhere(&Vec::from_iter(near))
            .iter()
            .for_each(|own| crowd.add(&own.xyz(), own.w, &self.space));
        for seed in &*seeds {
            crowd.add(&seed.position, seed.diameter / 2.0 * self.groups[seed.group].envelope(), &self.space);
        }
        (stream.progress.next_step, stream.progress.is_choked) = (self.steps + STEPS_BETWEEN, false);
        while is_due(stream) {
            let (diameter, count) = (stream.next_diameter(), stream.progress.count);
            let (radius, seed) =
                (diameter / 2.0 * group.envelope(), random::bits(self.seed, stream.group as u64, self.steps));
            let fits = |point: &Vec3| {
                crowd.has_room(point, radius) && contains(point) && self.walls.is_clear(point, radius, &self.space)
            };
            let Some(position) = stream.place(seed, count * THROWS..(count + 1) * THROWS, fits) else {
                stream.progress.is_choked = true;
                return;
            };
            crowd.add(&position, radius, &self.space);
            seeds.push(Seed {
                group: stream.group,
                position,
                diameter,
                velocity: stream.velocity,
                spin: Vec3::zeros(),
            });
            stream.progress.count += 1;
            stream.progress.owed -= mass(diameter);
            stream.progress.delivered += mass(diameter);
        }
    }

    /// Where grains are fed in.
    pub fn insertion_bounds(&self) -> Vec<Bounds> {
        self.streams.iter().map(|stream| stream.bounds).collect()
    }

    /// A group whose stream has fallen behind for want of room, by 5 % and ten grains.
    pub fn blocked_insertion(&self) -> Option<&str> {
        let is_behind = |stream: &&Stream| {
            let (Progress { owed, delivered, is_choked, .. }, group) = (stream.progress, &self.groups[stream.group]);
            is_choked && owed > 0.05 * delivered + 10.0 * group.properties.density.0 * stream.law.mean_volume()
        };
        self.streams.iter().find(is_behind).map(|stream| self.groups[stream.group].name.as_str())
    }
}
