//! Inserts the grains that are due, where they overlap nothing.

use crate::geometry::{Bounds, Vec3};
use crate::grains::create::inserter::{Inserter, Progress};
use crate::grains::create::new_grain::NewGrain;
use crate::grains::data::group::Group;
use crate::grains::data::space::Space;
use crate::grains::data::store::volume;
use crate::grains::model::Grains;
use crate::grains::random;
use std::collections::HashMap;

/// Steps of the grains between two insertions, each of which costs a search for neighbours.
const STEPS_BETWEEN: u64 = 50;
/// Places that are tried for a grain, before it waits for the next insertion.
const ATTEMPTS: u64 = 100;

/// The solid fractions that random insertion, and then settling, can reach.
const DENSEST_INSERTED: f64 = 0.4;
const DENSEST_SETTLED: f64 = 0.64;

/// What a stream adds in a period, counted in spheres.
pub(crate) struct Feed {
    pub group: usize,
    pub spheres_due: f64,
    /// Those that were due before the period, and are not yet in.
    pub spheres_behind: f64,
    /// How many there is room for.
    pub most_in_region: f64,
    pub most_in_domain: f64,
}

/// The spheres in and around a stream's region, by the cube that holds their centre.
struct CellList {
    bounds: Bounds,
    side: f64,
    cubes: HashMap<[i64; 3], Vec<(Vec3, f64)>>,
}

impl CellList {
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

    fn is_free(&self, centre: &Vec3, radius: f64) -> bool {
        let [x, y, z] = self.cube(centre);
        let around = (0..27).filter_map(|n| self.cubes.get(&[x + n % 3 - 1, y + n / 3 % 3 - 1, z + n / 9 - 1]));
        around.flatten().all(|other| (centre - other.0).norm() >= radius + other.1)
    }
}

impl Grains {
    /// Adds the grains that fall due from `time` to `duration` later. Tells whether there were any, and indices changed.
    /// `contains` tells whether a point lies in the domain.
    pub fn insert(&mut self, [time, duration]: [f64; 2], contains: &dyn Fn(&Vec3) -> bool) -> bool {
        let (mut inserters, mut new_grains) = (std::mem::take(&mut self.inserters), Vec::new());
        for stream in inserters.iter_mut().filter(|stream| !self.groups[stream.group].fixed) {
            stream.progress.mass_due += stream.due([time, duration]);
            if self.steps >= stream.progress.next_step {
                self.insert_due(stream, contains, &mut new_grains);
            }
        }
        self.inserters = inserters;
        if !new_grains.is_empty() {
            let mut history = self.take_history();
            let before = [self.len(), self.clumps.all.len()];
            self.add(&new_grains, true);
            self.keep_new_once(before, &mut history);
            self.sort(history, 0.0);
        }
        !new_grains.is_empty()
    }

    fn insert_due(&self, stream: &mut Inserter, contains: &dyn Fn(&Vec3) -> bool, new_grains: &mut Vec<NewGrain>) {
        let group = &self.groups[stream.group];
        let mass = |diameter: f64| group.properties.density.0 * volume(diameter);
        let is_due = |stream: &Inserter| stream.progress.mass_due >= 0.5 * mass(stream.next_diameter());
        if !is_due(stream) {
            return;
        }
        let side = self.largest_diameter * self.groups.iter().map(Group::envelope_over_member).fold(1.0, f64::max);
        let mut cell_list = CellList { bounds: stream.bounds.grown(side / 2.0), side, cubes: HashMap::new() };
        let near = (0..self.len())
            .map(|own| self.local_position(own).push(self.bodies[own].radius))
            .filter(|own| cell_list.meets(own, &self.space));
        self.ranks()
            .gather_everywhere(&Vec::from_iter(near))
            .iter()
            .for_each(|own| cell_list.add(&own.xyz(), own.w, &self.space));
        for seed in &*new_grains {
            cell_list.add(&seed.position, seed.diameter / 2.0 * self.groups[seed.group].envelope(), &self.space);
        }
        (stream.progress.next_step, stream.progress.is_blocked) = (self.steps + STEPS_BETWEEN, false);
        while is_due(stream) {
            let (diameter, count) = (stream.next_diameter(), stream.progress.count);
            let (radius, seed) =
                (diameter / 2.0 * group.envelope(), random::bits(self.seed, stream.group as u64, self.steps));
            let fits = |point: &Vec3| {
                cell_list.is_free(point, radius)
                    && contains(&self.space.origin.world(point))
                    && self.walls.is_clear(point, radius, &self.space)
            };
            let Some(position) = stream.place(seed, count * ATTEMPTS..(count + 1) * ATTEMPTS, fits) else {
                stream.progress.is_blocked = true;
                return;
            };
            cell_list.add(&position, radius, &self.space);
            new_grains.push(NewGrain {
                group: stream.group,
                position,
                diameter,
                velocity: stream.velocity,
                spin: Vec3::zeros(),
            });
            stream.progress.count += 1;
            stream.progress.mass_due -= mass(diameter);
            stream.progress.delivered += mass(diameter);
        }
    }

    pub fn feeds(&self, [start, end]: [f64; 2]) -> Vec<Feed> {
        let feed = |stream: &Inserter| {
            let group = &self.groups[stream.group];
            let per_volume = group.spheres_per_grain() as f64 / stream.law.mean_volume();
            let per_mass = per_volume / group.properties.density.0;
            Feed {
                group: stream.group,
                spheres_due: per_mass * stream.due([start, end - start]),
                spheres_behind: per_mass * stream.progress.mass_due.max(0.0),
                most_in_region: per_volume
                    * DENSEST_INSERTED
                    * stream.bounds.grown(stream.sizes[1] / 2.0).size().product(),
                most_in_domain: per_volume * DENSEST_SETTLED * self.space.bounds.size().product(),
            }
        };
        self.inserters.iter().filter(|stream| !self.groups[stream.group].fixed).map(feed).collect()
    }

    /// Where grains are inserted.
    pub fn insertion_bounds(&self) -> Vec<Bounds> {
        self.inserters.iter().map(|stream| stream.bounds.shifted(&self.space.origin.point)).collect()
    }

    /// A group whose stream has fallen behind because its region is full, by 5 % and ten grains.
    pub fn blocked_insertion(&self) -> Option<&str> {
        let is_behind = |stream: &&Inserter| {
            let (Progress { mass_due, delivered, is_blocked, .. }, group) =
                (stream.progress, &self.groups[stream.group]);
            is_blocked && mass_due > 0.05 * delivered + 10.0 * group.properties.density.0 * stream.law.mean_volume()
        };
        self.inserters.iter().find(is_behind).map(|stream| self.groups[stream.group].name.as_str())
    }
}
