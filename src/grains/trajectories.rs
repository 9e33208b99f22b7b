//! Tracked particles, which never meet one another: where their trajectories start, and the walls that they hit.

use super::create::inserter::Inserter;
use super::data::group::Group;
use super::data::materials::Materials;
use super::data::space::Space;
use super::random;
use super::settings::inputs::{Settings, Surroundings};
use super::walls::surfaces::{SurfaceKind, Walls};
use crate::geometry::{Bounds, LocalOrigin, Triangle, Vec3};
use crate::input::units::vector;
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};

/// Places that are tried for a grain.
const ATTEMPTS: u64 = 10_000;

pub(crate) struct Trajectories {
    walls: Walls,
    materials: Materials,
    inserters: Vec<(Group, Inserter)>,
    space: Space,
    /// Far from the origin, round-off would sink a sliding grain into the wall, and it would strike the edge of the next facet.
    stand_off: f64,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct TrackedParticle {
    pub position: Vec3,
    pub velocity: Vec3,
    pub spin: Vec3,
    pub radius: f64,
    pub density: f64,
    pub material: u8,
}

/// The first thing in a grain's way.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit {
    /// Of the path.
    pub fraction: f64,
    /// From the surface to the grain.
    pub normal: Vec3,
    pub surface: u32,
}

/// A wall, as a grain finds it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    /// Absent for a wall without friction.
    pub material: Option<u8>,
    pub restitution: f64,
    pub friction: f64,
    pub velocity: Vec3,
}

impl Trajectories {
    pub fn new(settings: &Settings, surroundings: &Surroundings) -> Result<Self, InputError> {
        for (name, wall) in settings.walls {
            let is_still = vector(&wall.velocity) == Vec3::zeros();
            require(is_still, &format!("wall.{name}.velocity"), "must be zero with [dilute], where all stands still")?;
        }
        let (materials, walls) = (Materials::new(settings)?, Walls::new(settings, surroundings)?);
        let space = Space::new(surroundings, 1.0);
        let stand_off = if LocalOrigin::of(&space.bounds).is_far() { space.round_off } else { 0.0 };
        let mut trajectories = Self { walls, materials, inserters: Vec::new(), space, stand_off };
        for (index, name) in settings.groups.keys().enumerate() {
            trajectories
                .add_inserter(index, settings, surroundings)
                .map_err(|error| error.under(&format!("particles.{name}")))?;
        }
        Ok(trajectories)
    }

    fn add_inserter(
        &mut self,
        index: usize,
        settings: &Settings,
        surroundings: &Surroundings,
    ) -> Result<(), InputError> {
        let Some((name, own)) = settings.groups.get_index(index) else { return Ok(()) };
        let given = toml::Table::try_from(own).unwrap_or_default();
        for key in given.keys().filter(|key| own.fixed || *key != "fixed") {
            let applies = ["material", "diameter", "inject"].contains(&key.as_str());
            require(
                applies,
                key,
                "does not apply with [dilute], whose groups have `material`, `diameter` and `inject`",
            )?;
        }
        let inject = own.inject.as_ref().ok_or(InputError::at_key("inject", "is missing: [dilute] follows streams"))?;
        let group = Group::new(name, own, settings, surroundings)?;
        let stream = Inserter::new(index, &group, own, inject, surroundings)?.by_mass();
        let fits = |point: &Vec3| self.fits(point, stream.sizes[1] / 2.0, surroundings.contains);
        let is_free = stream.place(0, 0..ATTEMPTS / 10, fits).is_some();
        require(is_free, "inject.region", "has no room for the largest grain, clear of the boundaries and walls")?;
        self.inserters.push((group, stream));
        Ok(())
    }

    fn fits(&self, point: &Vec3, radius: f64, contains: &dyn Fn(&Vec3) -> bool) -> bool {
        self.walls.is_clear(point, radius, &self.space) && contains(point)
    }

    pub fn walls(&self) -> Vec<(&str, Vec3, &[Triangle])> {
        self.walls.of_files()
    }

    /// Where grains start.
    pub fn insertion_bounds(&self) -> Vec<Bounds> {
        self.inserters.iter().map(|(_, stream)| stream.bounds).collect()
    }

    /// The mass that each stream gives from a time to a duration later.
    pub fn masses(&self, period: [f64; 2]) -> Vec<f64> {
        self.inserters.iter().map(|(_, stream)| stream.due(period)).collect()
    }

    /// The grain of this number in a stream. Each stands for an equal mass. `contains` tells the points in the domain.
    pub fn launch(
        &self,
        stream: usize,
        [seed, number]: [u64; 2],
        contains: &dyn Fn(&Vec3) -> bool,
    ) -> Option<TrackedParticle> {
        let (group, stream) = &self.inserters[stream];
        let radius = stream.diameter(number) / 2.0;
        let position =
            stream.place(random::bits(seed, number, 0), 0..ATTEMPTS, |own| self.fits(own, radius, contains))?;
        let (density, material) = (group.properties.density.0, group.material);
        Some(TrackedParticle { position, velocity: stream.velocity, spin: Vec3::zeros(), radius, density, material })
    }

    /// The distance to the nearest boundary or wall.
    pub fn clearance(&self, point: &Vec3) -> f64 {
        let nearest = self.walls.surfaces.iter().filter(|surface| surface.active).filter_map(|surface| {
            let distance = |facet: usize| surface.facets[facet].offset(point).norm_squared();
            surface.tree.nearest(point, distance).map(distance)
        });
        nearest.fold(f64::INFINITY, f64::min).sqrt()
    }

    /// A grain that is this near to a surface is on it.
    #[inline]
    pub fn contact_tolerance(&self, particle: &TrackedParticle) -> f64 {
        (1e-6 * particle.radius).max(2.0 * self.stand_off)
    }

    /// Where a grain is put that has reached a wall at `position`.
    #[inline]
    pub fn standing_off(&self, position: &Vec3, hit: &Hit) -> Vec3 {
        position + hit.normal * self.stand_off
    }

    /// A grain meets a wall with its surface, and an open boundary with its centre.
    #[inline]
    pub fn first_hit(&self, particle: &TrackedParticle, path: &Vec3) -> Option<Hit> {
        let (from, mut first) = (particle.position, (f64::INFINITY, None));
        let reach = Bounds::of([from, from + path]).grown(particle.radius);
        for (surface, wall) in (0..).zip(&self.walls.surfaces).filter(|(_, wall)| wall.active) {
            let test = |facet: usize| {
                let facet = &wall.facets[facet];
                let hit = match wall.finish {
                    SurfaceKind::Open => facet
                        .crossing(&from, &(from + path), self.contact_tolerance(particle))
                        .map(|at| (at, -facet.normal)),
                    _ => facet.sweep(&from, path, particle.radius),
                };
                let Some((fraction, normal)) = hit else { return };
                let rank = fraction - wall.precedence() * particle.radius / path.norm();
                if rank < first.0 {
                    first = (rank, Some(Hit { fraction, normal, surface }));
                }
            };
            wall.tree.search(|bounds| bounds.meets(&reach), test);
        }
        first.1
    }

    /// None for an open boundary.
    pub fn target(&self, particle: &TrackedParticle, hit: &Hit) -> Option<Target> {
        let (wall, materials) = (&self.walls.surfaces[hit.surface as usize], &self.materials);
        let material = wall.finish.material(particle.material);
        let pairing = materials.pairings
            [usize::from(materials.pairing(particle.material, material.unwrap_or(materials.count as u8)))];
        let (restitution, friction, velocity) =
            (pairing.restitution(), pairing.friction.into(), wall.velocity_at(&hit.normal));
        (wall.finish != SurfaceKind::Open).then_some(Target { material, restitution, friction, velocity })
    }

    /// The fraction of `path` that takes `from` just past the first periodic face, or 1.
    #[inline]
    pub fn fraction_in_period(&self, from: &Vec3, path: &Vec3) -> f64 {
        let Space { bounds, period, round_off, .. } = &self.space;
        let to_face = |axis: usize| {
            let face = if path[axis] > 0.0 { bounds.max[axis] } else { bounds.min[axis] };
            ((face - from[axis]).abs() + (1e-12 * period[axis]).max(*round_off)) / path[axis].abs()
        };
        (0..3).filter(|&axis| period[axis] > 0.0).map(to_face).fold(1.0, f64::min)
    }

    /// The copy of a point that lies between the periodic faces.
    #[inline]
    pub fn wrapped(&self, point: &Vec3) -> Vec3 {
        self.space.wrapped(point).0
    }
}
