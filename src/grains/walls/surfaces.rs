//! The surfaces that grains meet: the domain's boundaries and the STL walls.

use crate::geometry::{Bounds, BoxTree, Facet, Triangle, Vec3, clipped, merged, spatial_order};
use crate::grains::data::materials::index_of;
use crate::grains::data::space::{Image, Space};
use crate::grains::settings::inputs::{BarrierKind, Settings, Surroundings};
use crate::input::InputError;
use crate::input::units::vector;
use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SurfaceKind {
    Material(u8),
    /// Of the material of the grain that touches it.
    Alike,
    Slip,
    Open,
}

impl SurfaceKind {
    /// The material that a grain of the material `own` meets. None if nothing rubs it.
    pub fn material(self, own: u8) -> Option<u8> {
        match self {
            Self::Material(index) => Some(index),
            Self::Alike => Some(own),
            Self::Slip | Self::Open => None,
        }
    }

    /// A number that tells kinds apart.
    pub fn code(self) -> f64 {
        match self {
            Self::Material(index) => index.into(),
            Self::Alike => -1.0,
            Self::Slip => -2.0,
            Self::Open => -3.0,
        }
    }
}

pub(crate) struct Surface {
    pub name: String,
    pub finish: SurfaceKind,
    /// An STL wall moves at this velocity; a boundary only slides along itself.
    pub velocity: Vec3,
    /// Those of an STL wall, at rest and where the case puts them. A boundary has none here, and its facets face out of the domain.
    pub triangles: Vec<Triangle>,
    pub active: bool,
    /// Fluid passes through it, so no film lies on it.
    pub permeable: bool,
    /// It is a platen of the servo, which sets its velocity. No liquid wets it.
    pub is_platen: bool,
    /// How far the surface has moved, now and at the last search for neighbours.
    pub offset: Vec3,
    pub anchor: Vec3,
    pub facets: Vec<Facet>,
    pub tree: BoxTree,
}

impl Surface {
    pub fn new(name: &str, finish: SurfaceKind, velocity: Vec3, triangles: &[Triangle], round_off: f64) -> Self {
        let facets = merged(triangles, round_off);
        let order = spatial_order(facets.iter().map(|facet| facet.bounds().centre()), 1);
        let facets: Vec<Facet> = order.iter().map(|&index| facets[index as usize].clone()).collect();
        let (tree, rest) = (BoxTree::new(facets.iter().map(Facet::bounds).collect()), Vec3::zeros());
        let name = name.to_owned();
        Self {
            name,
            finish,
            velocity,
            triangles: Vec::new(),
            active: true,
            permeable: false,
            is_platen: false,
            offset: rest,
            anchor: rest,
            facets,
            tree,
        }
    }

    #[inline]
    pub fn is_boundary(&self) -> bool {
        self.triangles.is_empty()
    }

    /// An STL wall that lies on a boundary covers it, as if it stood out by this fraction of a grain's radius.
    #[inline]
    pub fn precedence(&self) -> f64 {
        if self.is_boundary() { 0.0 } else { 1e-4 }
    }

    /// Of the surface itself, at a point that has this normal.
    #[inline]
    pub fn velocity_at(&self, normal: &Vec3) -> Vec3 {
        if self.is_boundary() { self.velocity - normal * self.velocity.dot(normal) } else { self.velocity }
    }

    /// The velocity at which the surface changes place.
    #[inline]
    pub fn motion(&self) -> Vec3 {
        if self.is_boundary() || !self.active { Vec3::zeros() } else { self.velocity }
    }
}

/// A facet, in one of its periodic images, that a grain may reach.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WallCandidate {
    pub grain: u32,
    pub surface: u32,
    pub facet: u32,
    pub image: Image,
}

pub(crate) struct Walls {
    pub surfaces: Vec<Surface>,
    /// How far a wall may move before the neighbours are searched again.
    pub skin: f64,
}

impl Walls {
    pub fn new(settings: &Settings, surroundings: &Surroundings) -> Result<Self, InputError> {
        let finish = |material: &Option<String>, key: String| match material {
            Some(name) => index_of(settings, name, &key).map(|index| SurfaceKind::Material(index as u8)),
            None => Ok(SurfaceKind::Alike),
        };
        let local = |triangle: &Triangle| triangle.map(|corner| surroundings.origin.local(&corner));
        let (mut surfaces, round_off) = (Vec::new(), surroundings.round_off());
        for barrier in &surroundings.barriers {
            let (finish, velocity) = match &barrier.kind {
                BarrierKind::Wall { material, velocity } => {
                    (finish(material, format!("boundary.{}.material", barrier.name))?, *velocity)
                }
                BarrierKind::Slip => (SurfaceKind::Slip, Vec3::zeros()),
                BarrierKind::Open => (SurfaceKind::Open, Vec3::zeros()),
            };
            let triangles: Vec<Triangle> = barrier.triangles.iter().map(local).collect();
            surfaces.push(Surface::new(&barrier.name, finish, velocity, &triangles, round_off));
        }
        // What sticks out through a periodic face would come back in at the other side.
        let limit =
            |corner: Vec3, none: f64| Vec3::from_fn(|k, _| if surroundings.periodic[k] { corner[k] } else { none });
        let period = Bounds { min: limit(surroundings.bounds.0, -1e100), max: limit(surroundings.bounds.1, 1e100) };
        for (name, wall) in settings.walls {
            let key = format!("wall.{name}");
            let triangles = match surroundings.receded.iter().find(|own| own.0 == name) {
                Some((_, triangles)) => triangles.to_vec(),
                None => wall.triangles(surroundings.folder).map_err(|error| error.under(&key))?,
            };
            let inside: Vec<Triangle> =
                triangles.iter().flat_map(|triangle| clipped(&local(triangle), &period)).collect();
            let surface = Surface::new(
                name,
                finish(&wall.material, format!("{key}.material"))?,
                vector(&wall.velocity),
                &inside,
                round_off,
            );
            surfaces.push(Surface { triangles, active: wall.active, permeable: wall.permeable, ..surface });
        }
        Ok(Self { surfaces, skin: 0.0 })
    }

    /// For each active STL wall: its name, how far it has travelled, and its triangles at rest.
    pub fn of_files(&self) -> Vec<(&str, Vec3, &[Triangle])> {
        let walls = self.surfaces.iter().filter(|surface| surface.active && !surface.is_boundary());
        walls.map(|wall| (wall.name.as_str(), wall.offset, &wall.triangles[..])).collect()
    }

    /// Moves the walls on, and tells whether one has gone beyond the Verlet skin.
    pub fn travel(&mut self, step: f64) -> bool {
        let mut needs_rebuild = false;
        for surface in self.surfaces.iter_mut().filter(|surface| !surface.is_boundary()) {
            surface.offset += surface.motion() * step;
            needs_rebuild |= (surface.offset - surface.anchor).norm() > self.skin;
        }
        needs_rebuild
    }

    /// Takes the walls' present places as those of a new search.
    pub fn anchor(&mut self, space: &Space) {
        for surface in &mut self.surfaces {
            surface.offset = surface
                .offset
                .zip_map(&space.period, |moved, period| if period > 0.0 { moved % period } else { moved });
            surface.anchor = surface.offset;
        }
    }

    /// The facets that reach into each sphere, in the order of the spheres, which come in groups with a box around each.
    pub fn nearby(
        &self,
        groups: impl Iterator<Item = (Range<usize>, Bounds)>,
        sphere: impl Fn(usize) -> (Vec3, f64),
        space: &Space,
    ) -> Vec<WallCandidate> {
        let mut nearby = Vec::new();
        for (grains, bounds) in groups {
            let start = nearby.len();
            for (index, surface) in self.surfaces.iter().enumerate().filter(|(_, surface)| surface.active) {
                let skin = if surface.is_platen || surface.motion() != Vec3::zeros() { self.skin } else { 0.0 };
                let bounds = bounds.grown(skin).shifted(&-surface.anchor);
                space.images(&bounds, &surface.tree.bounds(), |image| {
                    for grain in grains.clone() {
                        let (centre, radius) = sphere(grain);
                        let (centre, reach) = (centre - surface.anchor - space.shift(image), (radius + skin).powi(2));
                        let reaches = |bounds: &Bounds| bounds.distance_squared(&centre) <= reach;
                        surface.tree.search(reaches, |facet| {
                            if surface.facets[facet].offset(&centre).norm_squared() <= reach {
                                nearby.push(WallCandidate {
                                    grain: grain as u32,
                                    surface: index as u32,
                                    facet: facet as u32,
                                    image,
                                });
                            }
                        });
                    }
                });
            }
            nearby[start..].sort_by_key(|entry| entry.grain);
        }
        nearby
    }

    /// Whether a sphere touches no surface.
    pub fn is_clear(&self, centre: &Vec3, radius: f64, space: &Space) -> bool {
        let bounds = Bounds::around(centre, radius);
        self.nearby([(0..1, bounds)].into_iter(), |_| (*centre, radius), space).iter().all(|entry| {
            let (_, facet, centre) = self.facet(entry, centre, space);
            facet.offset(&centre).norm() >= radius
        })
    }

    /// The facet of an entry, and `point` as that facet sees it.
    #[inline(always)]
    pub fn facet(&self, entry: &WallCandidate, point: &Vec3, space: &Space) -> (&Surface, &Facet, Vec3) {
        let surface = &self.surfaces[entry.surface as usize];
        (surface, &surface.facets[entry.facet as usize], point - surface.offset - space.shift(entry.image))
    }
}
