//! Bodies that the mesh does not fit, by a fictitious domain: fluid fills them, and a force K (u_body − u) holds it.
//!
//! ```text
//! A cell whose centre is inside:     K = S (ρ/Δt + μ/h²)                           (Angot, Bruneau and Fabrie 1999)
//! A cell beside one, for each face:  K V = μ (A/L) (r/θ − 1),  θ = s/(s − s_inside)  (Gibou et al. 2002)
//! ```
//! s is a centre's distance from the surface, so the second puts the wall at its true place between two centres. It grows
//! from nothing to the first as a surface passes. r is the wall law's stress over the laminar one. K is implicit in the momentum
//! and in the pressure, so the flow that results is free of divergence and keeps out of the bodies.

mod obstacles;
mod spheres;

pub(crate) use obstacles::{Obstacle, Obstacles};
pub(crate) use spheres::{Sphere, Surroundings};

use super::carrier::Passage;
use super::model::Model;
use super::state::State;
use super::stencil::Stencil;
use super::turbulence::WallFlow;
use crate::geometry::Vec3;
use crate::mesh::Mesh;
use crate::parallel;
use bytemuck::{Pod, Zeroable};
use spheres::Spheres;

/// S. A stiffer hold leaks less, and slows the pressure solver.
const STIFFNESS: f64 = 100.0;
/// Inside a wall, which may hold a head of water back for minutes.
const WALL_STIFFNESS: f64 = 1e5;
/// In its own widths, the furthest that a cell's centre lies from a neighbour's.
const REACH: f64 = 1.75;
/// Outside the viscous layer, a centre counts as at least so many widths from the surface. From a nearer one, the cells
/// could not follow the logarithm.
const LEAST_DISTANCE: f64 = 0.5;
const NONE: u32 = u32::MAX;

/// The body that a cell's centre is nearest to: a wall of the case, or after those a sphere.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Nearest {
    /// Negative inside.
    distance: f32,
    /// Of the cell: towards a wall, or else its greatest.
    width: f32,
    body: u32,
}

const FAR: Nearest = Nearest { distance: f32::INFINITY, width: 1.0, body: NONE };

/// A body's hold on a cell: inside it, or through one face from outside.
#[derive(Clone, Copy)]
struct Grip {
    cell: u32,
    body: u32,
    /// `NONE` inside.
    face: u32,
    /// θ.
    share: f32,
    /// K V of the present step, in kg/s.
    rate: f64,
}

/// Without bodies, its fields are empty.
#[derive(Default)]
pub(super) struct Bodies {
    /// By cell: its greatest width, and its body.
    widths: Vec<f32>,
    nearest: Vec<Nearest>,
    obstacles: Obstacles,
    spheres: Spheres,
    /// In the order of their cells.
    grips: Vec<Grip>,
}

impl Model {
    pub(super) fn immerse(&mut self, obstacles: &Obstacles, spheres: &[Sphere]) {
        self.bodies.obstacles = obstacles.clone();
        if !obstacles.is_empty() {
            self.bodies.measure(&self.mesh);
            self.bodies.find_grips(&self.stencil);
        }
        self.place(spheres);
    }

    /// Sets each K for a step.
    pub(super) fn grip_bodies(&mut self, state: &State, step: f64) {
        let mut grips = std::mem::take(&mut self.bodies.grips);
        let Self { mesh, stencil, properties, bodies, .. } = &*self;
        parallel::update(&mut grips, |_, grip| {
            let cell = grip.cell as usize;
            let viscous = properties.viscosity(1.0) / bodies.width(cell).powi(2);
            let is_in_wall = grip.face == NONE && bodies.sphere(grip.body).is_none();
            grip.rate = if is_in_wall { WALL_STIFFNESS } else { STIFFNESS }
                * (properties.water_density / step + viscous)
                * mesh.cell_volume[cell];
            if let Some(face) = stencil.faces.get(grip.face as usize) {
                let mut ratio = 1.0;
                if !state.eddy_viscosity.is_empty() {
                    let ((flow, _, counted), near) =
                        (WallFlow::on_body(self, state, cell), f64::from(bodies.nearest[cell].distance));
                    ratio = flow.stress_ratio * near / (counted + flow.slope * (near - counted));
                }
                let friction = properties.viscosity(state.water(cell)) * f64::from(face.conductance);
                grip.rate = grip.rate.min(friction * (ratio / f64::from(grip.share) - 1.0).max(0.0));
            }
        });
        self.bodies.grips = grips;
    }
}

impl Bodies {
    pub fn is_empty(&self) -> bool {
        self.nearest.is_empty()
    }

    fn measure(&mut self, mesh: &Mesh) {
        self.widths = parallel::collect(mesh.cells(), |cell| mesh.cell_width(cell, None) as f32);
        mesh.halo.refresh(&mut self.widths);
        self.nearest = parallel::collect(mesh.cells(), |cell| self.obstacles.nearest(cell));
    }

    #[inline]
    pub fn width(&self, cell: usize) -> f64 {
        self.nearest[cell].width.into()
    }

    #[inline]
    pub fn is_solid(&self, cell: usize) -> bool {
        self.nearest.get(cell).is_some_and(|nearest| nearest.distance <= 0.0)
    }

    #[inline]
    fn is_near(&self, cell: usize) -> bool {
        self.nearest[cell].distance < REACH as f32 * self.widths[cell]
    }

    /// Whether a cell that is not solid has a solid neighbour.
    #[inline]
    pub fn is_skin(&self, stencil: &Stencil, cell: usize) -> bool {
        self.is_near(cell) && stencil.graph.row(cell).iter().any(|&other| self.is_solid(other as usize))
    }

    /// It falls from 1 to 0 over the width of a cell.
    pub fn solid_fraction(&self, cell: usize) -> f64 {
        (0.5 - f64::from(self.nearest[cell].distance / self.nearest[cell].width)).clamp(0.0, 1.0)
    }

    /// Gives the cells inside the bodies the values of those round them, layer by layer.
    pub fn fill_in(&self, Model { mesh, stencil, .. }: &Model, field: &mut [f64]) {
        let mut waiting: Vec<usize> = (0..mesh.owned()).filter(|&cell| self.is_solid(cell)).collect();
        let mut known: Vec<f64> =
            (0..stencil.cells).map(|cell| if self.is_solid(cell) { f64::NAN } else { field[cell] }).collect();
        loop {
            let mean = |&cell: &usize| {
                let others = stencil.graph.row(cell).iter().filter_map(|&other| known.get(other as usize));
                let others = others.filter(|value| !value.is_nan());
                let count = others.clone().count();
                (count > 0).then(|| (cell, others.sum::<f64>() / count as f64))
            };
            let layer: Vec<(usize, f64)> = waiting.iter().filter_map(mean).collect();
            if !mesh.ranks().any(!layer.is_empty()) {
                return mesh.halo.refresh(field);
            }
            layer.into_iter().for_each(|(cell, value)| (field[cell], known[cell]) = (value, value));
            mesh.halo.refresh(&mut known);
            waiting.retain(|&cell| known[cell].is_nan());
        }
    }

    /// Infinite more than about two cells from a sphere.
    #[inline]
    pub fn wall_distance(&self, cell: usize) -> f64 {
        f64::from(self.nearest[cell].distance).max(LEAST_DISTANCE * self.width(cell))
    }

    /// The distance of the nearest body, and its velocity there.
    pub fn wall(&self, mesh: &Mesh, cell: usize) -> (f64, Vec3) {
        (self.wall_distance(cell), self.velocity(mesh, self.nearest[cell].body, cell))
    }

    #[inline]
    fn velocity(&self, mesh: &Mesh, body: u32, cell: usize) -> Vec3 {
        self.sphere(body).map_or_else(Vec3::zeros, |own| own.velocity + own.spin.cross(&own.arm(mesh, cell)))
    }

    fn find_grips(&mut self, stencil: &Stencil) {
        let of_cells = |cells: std::ops::Range<usize>| {
            let mut grips = Vec::new();
            for cell in cells.filter(|&cell| self.is_near(cell)) {
                let own = self.nearest[cell];
                let inside = Grip { cell: cell as u32, body: own.body, face: NONE, share: 0.0, rate: 0.0 };
                if own.distance <= 0.0 {
                    grips.push(inside);
                    continue;
                }
                grips.extend(stencil.links(cell).filter(|link| self.is_solid(link.other)).map(|link| {
                    let Nearest { distance, body, .. } = self.nearest[link.other];
                    Grip { body, face: link.face as u32, share: own.distance / (own.distance - distance), ..inside }
                }));
            }
            vec![grips]
        };
        self.grips = parallel::reduce(stencil.cells, of_cells, |mut first, second| {
            first.extend(second);
            first
        })
        .concat();
    }

    /// Each cell that a body holds, with K V and the body's velocity there.
    pub fn holds<'a>(&'a self, mesh: &'a Mesh) -> impl Iterator<Item = (usize, f64, Vec3)> + 'a {
        self.grips
            .iter()
            .map(|grip| (grip.cell as usize, grip.rate, self.velocity(mesh, grip.body, grip.cell as usize)))
    }

    /// Gives the fluid inside the bodies their motion, and makes it keep that while the first flow is found.
    pub fn start(&self, mesh: &Mesh, velocity: &mut [Vec3], resistance: &mut [f64]) {
        for grip in self.grips.iter().filter(|grip| grip.face == NONE) {
            velocity[grip.cell as usize] = self.velocity(mesh, grip.body, grip.cell as usize);
            resistance[grip.cell as usize] *= STIFFNESS;
        }
    }

    /// Leaves the faces at a surface the molecular viscosity of the fluid outside, since K supplies all the rest.
    pub fn seal(&self, model: &Model, state: &State, passages: &mut [Passage]) {
        if state.eddy_viscosity.is_empty() && state.water_fraction.is_empty() {
            return;
        }
        let viscosity = |cell: usize| model.properties.kinematic_viscosity(state.water(cell)) + state.eddy(cell);
        for grip in self.grips.iter().filter(|grip| grip.face != NONE) {
            let face = &model.stencil.faces[grip.face as usize];
            let mixed = face.mix(viscosity(face.owner as usize), viscosity(face.far as usize));
            passages[grip.face as usize].density =
                (model.properties.viscosity(state.water(grip.cell as usize)) / mixed) as f32;
        }
    }

    /// Each grip, and the force with which the fluid pulled on it in the last step.
    fn pulls<'a>(&'a self, mesh: &'a Mesh, state: &'a State) -> impl Iterator<Item = (&'a Grip, Vec3)> + 'a {
        let pulls = self.holds(mesh).map(|(cell, rate, velocity)| (state.velocity[cell] - velocity) * rate);
        self.grips.iter().zip(pulls)
    }

    /// Less the weight of the fluid inside them, which leaves their buoyancy.
    pub fn obstacle_forces(&self, model: &Model, state: &State) -> Vec<Vec3> {
        let mut forces = vec![Vec3::zeros(); self.obstacles.count];
        if forces.is_empty() {
            return forces;
        }
        for (grip, pull) in self.pulls(&model.mesh, state).filter(|own| (own.0.cell as usize) < model.mesh.owned()) {
            if let Some(force) = forces.get_mut(grip.body as usize) {
                let cell = grip.cell as usize;
                let mass = model.properties.density(state.water(cell)) * model.mesh.cell_volume[cell];
                *force += if grip.face == NONE { pull - mass * model.body_acceleration() } else { pull };
            }
        }
        model.mesh.ranks().sum_each(&mut forces);
        forces
    }
}
