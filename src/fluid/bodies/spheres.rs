//! Spheres that move through the cells: which cells each holds, and what it meets there.

use super::{Bodies, FAR, NONE, Nearest, REACH};
use crate::fluid::Fluid;
use crate::fluid::model::Model;
use crate::geometry::{Bounds, BoxTree, Vec3, spatial_order};
use crate::mesh::Mesh;
use crate::parallel;

/// Of cells, in a leaf of the tree.
const LEAF: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sphere {
    pub centre: Vec3,
    pub radius: f64,
    pub velocity: Vec3,
    pub spin: Vec3,
    pub is_free: bool,
    /// The spheres of one rigid body share it.
    pub whole: u64,
}

impl Sphere {
    #[inline]
    pub(super) fn arm(&self, mesh: &Mesh, cell: usize) -> Vec3 {
        mesh.shortest(mesh.cell_centre[cell] - self.centre)
    }
}

/// What a sphere has in it and round it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Surroundings {
    /// Of the fluid inside, whose centre of mass lies `offset` from the sphere's.
    pub inner_density: f64,
    pub offset: Vec3,
    /// The highest nearby.
    pub outer_density: f64,
    /// How much its buoyancy grows as it sinks by a metre, over the area of its greatest section.
    pub flotation: f64,
    /// The share of the cells round it that are near another body too.
    pub crowding: f64,
    /// Of the widest cell that it meets.
    pub cell_width: f64,
}

#[derive(Default)]
pub(super) struct Spheres {
    list: Vec<Sphere>,
    /// For each, the cells in its reach, and their distances.
    claims: Vec<Vec<(u32, f32)>>,
    /// By cell, the nearest body but one.
    second: Vec<Nearest>,
    /// The cells in the order of the tree, whose leaves reach as far as their cells do.
    order: Vec<u32>,
    tree: BoxTree,
}

impl Model {
    pub(in crate::fluid) fn place(&mut self, spheres: &[Sphere]) {
        let Self { mesh, stencil, boundaries, bodies, .. } = self;
        if bodies.spheres.list == spheres {
            return;
        }
        if bodies.is_empty() {
            bodies.measure(mesh);
        }
        if bodies.spheres.order.is_empty() {
            bodies.index(mesh);
        }
        bodies.spheres.list = spheres.to_vec();
        bodies.claim(mesh);
        let is_closed = |other: &u32| {
            let condition = boundaries.conditions.get((*other as usize).wrapping_sub(stencil.cells));
            condition.is_some_and(|condition| !condition.is_open())
        };
        bodies.open_films(|cell| stencil.graph.row(cell).iter().any(is_closed));
        bodies.find_grips(stencil);
    }
}

impl Bodies {
    #[inline]
    pub(super) fn sphere(&self, body: u32) -> Option<&Sphere> {
        self.spheres.list.get((body as usize).wrapping_sub(self.obstacles.count))
    }

    fn index(&mut self, mesh: &Mesh) {
        let order = spatial_order(mesh.cell_centre.iter().copied(), LEAF);
        let reach = |&cell: &u32| {
            Bounds::around(&mesh.cell_centre[cell as usize], REACH * f64::from(self.widths[cell as usize]))
        };
        let leaves = order.chunks(LEAF).map(|cells| cells.iter().map(reach).fold(Bounds::EMPTY, |a, b| a.union(&b)));
        self.spheres.tree = BoxTree::new(leaves.collect());
        (self.spheres.order, self.spheres.second) = (order, vec![FAR; mesh.cells()]);
    }

    /// Finds each cell's two nearest bodies.
    fn claim(&mut self, mesh: &Mesh) {
        let Self { widths, nearest, obstacles, spheres: Spheres { list, claims, second, order, tree }, .. } = self;
        for &(cell, _) in claims.iter().flatten() {
            (nearest[cell as usize], second[cell as usize]) = (obstacles.nearest(cell as usize), FAR);
        }
        claims.resize(list.len(), Vec::new());
        parallel::for_each(claims.iter_mut().zip(&*list), |(claims, sphere)| {
            claims.clear();
            tree.search(
                |bounds| mesh.gap(bounds, &sphere.centre) <= sphere.radius,
                |leaf| {
                    let cells = order[leaf * LEAF..].iter().take(LEAF);
                    let distances =
                        cells.map(|&cell| (cell, (sphere.arm(mesh, cell as usize).norm() - sphere.radius) as f32));
                    claims
                        .extend(distances.filter(|&(cell, distance)| distance < REACH as f32 * widths[cell as usize]));
                },
            );
        });
        for (claims, body) in claims.iter().zip(obstacles.count as u32..) {
            for &(cell, distance) in claims {
                let (mut own, cell) = (Nearest { distance, width: widths[cell as usize], body }, cell as usize);
                for rank in [&mut nearest[cell], &mut second[cell]] {
                    if own.distance < rank.distance {
                        std::mem::swap(rank, &mut own);
                    }
                }
            }
        }
    }

    /// Keeps a film of one cell between a free sphere and whatever it meets. Solid cells that closed on one another would
    /// stop it dead before it touched.
    fn open_films(&mut self, is_at_wall: impl Fn(usize) -> bool) {
        for (claims, body) in self.spheres.claims.iter().zip(self.obstacles.count as u32..) {
            let own = self.spheres.list[body as usize - self.obstacles.count];
            for &(cell, distance) in claims {
                let cell = cell as usize;
                if self.nearest[cell].body != body {
                    continue;
                }
                let (width, other) = (self.widths[cell], self.spheres.second[cell]);
                let to_other = match self.sphere(other.body) {
                    Some(sphere) if (own.is_free || sphere.is_free) && sphere.whole != own.whole => {
                        (width + distance - other.distance) / 2.0
                    }
                    None if own.is_free => width - other.distance,
                    _ => distance,
                };
                let to_wall = if own.is_free && is_at_wall(cell) { width / 2.0 } else { distance };
                self.nearest[cell].distance = distance.max(to_other).max(to_wall);
            }
        }
    }
}

impl Fluid {
    /// To be called whenever spheres have moved, come or gone.
    pub fn place(&mut self, spheres: &[Sphere]) {
        self.model.place(spheres);
    }

    /// Of the fluid, by gravity and by its drive.
    pub fn body_acceleration(&self) -> Vec3 {
        self.model.body_acceleration()
    }

    /// The force and the torque with which the fluid in and round each sphere pulled on it, in the step just taken.
    pub fn pulls_on_spheres(&self) -> Vec<[Vec3; 2]> {
        let Model { mesh, bodies, .. } = &self.model;
        let mut sums = vec![[Vec3::zeros(); 2]; bodies.spheres.list.len()];
        for (grip, pull) in bodies.pulls(mesh, &self.state) {
            if let Some(sphere) = bodies.sphere(grip.body) {
                let [force, torque] = &mut sums[grip.body as usize - bodies.obstacles.count];
                *force += pull;
                *torque += sphere.arm(mesh, grip.cell as usize).cross(&pull);
            }
        }
        sums
    }

    /// The cells in a sphere's reach, each with its volume if it is inside, and with next to none if it is not.
    fn cells_of(&self, sphere: usize) -> impl Iterator<Item = (usize, f64)> {
        self.model.bodies.spheres.claims[sphere].iter().map(|&(cell, distance)| {
            (cell as usize, self.model.mesh.cell_volume[cell as usize] * if distance <= 0.0 { 1.0 } else { 1e-9 })
        })
    }

    /// Of a sphere, without what lies outside the mesh or in other bodies.
    pub fn volume_held(&self, sphere: usize) -> f64 {
        let Model { mesh, bodies, .. } = &self.model;
        let own =
            self.cells_of(sphere).filter(|own| bodies.nearest[own.0].body as usize == bodies.obstacles.count + sphere);
        own.map(|(cell, _)| bodies.solid_fraction(cell) * mesh.cell_volume[cell]).sum()
    }

    pub fn velocity_inside(&self, sphere: usize) -> Vec3 {
        let volume: f64 = self.cells_of(sphere).map(|own| own.1).sum();
        self.cells_of(sphere).map(|(cell, own)| self.state.velocity[cell] * (own / volume)).sum()
    }

    pub fn surroundings(&self, sphere: usize) -> Surroundings {
        let Model { mesh, bodies, properties, .. } = &self.model;
        let (mut round, mut shared, mut cell_width) = (0, 0, 0.0_f32);
        for &(cell, distance) in &bodies.spheres.claims[sphere] {
            let (width, second) = (bodies.widths[cell as usize], bodies.spheres.second[cell as usize]);
            round += u32::from(distance > 0.0);
            shared += u32::from(distance > 0.0 && second.body != NONE && second.distance < REACH as f32 * width);
            cell_width = if distance < width { cell_width.max(width) } else { cell_width };
        }
        let (crowding, density) = (f64::from(shared) / f64::from(round.max(1)), properties.water_density);
        let (offset, cell_width) = (Vec3::zeros(), cell_width.into());
        let plain = Surroundings {
            inner_density: density,
            offset,
            outer_density: density,
            flotation: 0.0,
            crowding,
            cell_width,
        };
        if self.state.water_fraction.is_empty() || bodies.spheres.claims[sphere].is_empty() {
            return plain;
        }
        let volume: f64 = self.cells_of(sphere).map(|own| own.1).sum();
        let inner_density: f64 = self.cells_of(sphere).map(|(cell, own)| self.density_in(cell) * own / volume).sum();
        let moment = |(cell, own): (usize, f64)| {
            bodies.spheres.list[sphere].arm(mesh, cell) * ((self.density_in(cell) / inner_density - 1.0) * own / volume)
        };
        let outer_density = self.cells_of(sphere).map(|own| self.density_in(own.0)).fold(0.0, f64::max);
        let outside = bodies.spheres.claims[sphere].iter().filter(|claim| claim.1 > 0.0);
        let wet = outside.map(|claim| self.state.water(claim.0 as usize)).sum::<f64>() / f64::from(round.max(1));
        let flotation = 4.0 * wet * (1.0 - wet) * properties.density_jump() * self.gravity();
        Surroundings {
            inner_density,
            flotation,
            offset: self.cells_of(sphere).map(moment).sum(),
            outer_density,
            ..plain
        }
    }
}
