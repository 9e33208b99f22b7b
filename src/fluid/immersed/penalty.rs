//! Bodies that the mesh does not fit, by volume penalisation: fluid fills them, and a force K (u_body − u) holds it.
//!
//! ```text
//! A cell whose centre is inside:     K = S (ρ/Δt + μ/h²)                           (Angot, Bruneau and Fabrie 1999)
//! A cell beside one, for each face:  K V = μ (A/L) (r/θ − 1),  θ = s/(s − s_inside)  (Gibou et al. 2002)
//! ```
//! s is a centre's distance from the surface, so the second puts the wall at its true place between two centres. It grows
//! from nothing to the first as a surface passes. r is the wall law's stress over the laminar one. K is implicit in the momentum
//! and in the pressure, so the flow that results is free of divergence and keeps out of the bodies.

use super::bodies::{ImmersedBodies, Penalty};
use super::nearest::{NONE, Nearest};
use super::obstacles::Obstacles;
use super::spheres::SphereLoad;
use crate::fluid::boundary::NearWall;
use crate::fluid::fv::{FaceFlux, Stencil};
use crate::fluid::properties::Properties;
use crate::fluid::state::State;
use crate::geometry::Vec3;
use crate::mesh::Mesh;
use crate::parallel;

/// S. A stiffer penalty leaks less, and slows the pressure solver.
const PENALTY_FACTOR: f64 = 100.0;
/// Inside a wall, which may hold a head of water back for minutes.
const WALL_PENALTY_FACTOR: f64 = 1e5;

/// The force on a cell is `coefficient` × (`velocity` − u).
pub(in crate::fluid) struct PenaltyTerm {
    pub cell: usize,
    pub coefficient: f64,
    pub velocity: Vec3,
}

impl ImmersedBodies {
    pub fn new(mesh: &Mesh, stencil: &Stencil, obstacles: &Obstacles) -> Self {
        let mut bodies = Self { obstacles: obstacles.clone(), ..Self::default() };
        if !obstacles.is_empty() {
            bodies.measure(mesh);
            bodies.find_penalties(stencil);
        }
        bodies
    }

    /// Sets each K for a step.
    pub fn update_penalties(
        &mut self,
        mesh: &Mesh,
        stencil: &Stencil,
        properties: &Properties,
        state: &State,
        step: f64,
    ) {
        let mut penalties = std::mem::take(&mut self.penalties);
        parallel::update(&mut penalties, |_, penalty| {
            let cell = penalty.cell as usize;
            let viscous = properties.viscosity(1.0) / self.width(cell).powi(2);
            let is_in_wall = penalty.face == NONE && self.sphere(penalty.body).is_none();
            penalty.coefficient = if is_in_wall { WALL_PENALTY_FACTOR } else { PENALTY_FACTOR }
                * (properties.water_density / step + viscous)
                * mesh.cell_volume[cell];
            if let Some(face) = stencil.faces.get(penalty.face as usize) {
                let mut ratio = 1.0;
                if !state.eddy_viscosity.is_empty() {
                    let NearWall { law, distance: sampled, .. } = self.near_wall(mesh, properties, state, cell);
                    let actual = f64::from(self.nearest[cell].distance);
                    ratio = law.stress_ratio * actual / (sampled + law.slope * (actual - sampled));
                }
                let diffusion = properties.viscosity(state.water(cell)) * f64::from(face.conductance);
                penalty.coefficient =
                    penalty.coefficient.min(diffusion * (ratio / f64::from(penalty.fraction) - 1.0).max(0.0));
            }
        });
        self.penalties = penalties;
    }

    pub(super) fn find_penalties(&mut self, stencil: &Stencil) {
        let of_cells = |cells: std::ops::Range<usize>| {
            let mut penalties = Vec::new();
            for cell in cells.filter(|&cell| self.is_near(cell)) {
                let own = self.nearest[cell];
                let inside = Penalty { cell: cell as u32, body: own.body, face: NONE, fraction: 0.0, coefficient: 0.0 };
                if own.distance <= 0.0 {
                    penalties.push(inside);
                    continue;
                }
                penalties.extend(stencil.links(cell).filter(|link| self.is_solid(link.other)).map(|link| {
                    let Nearest { distance, body, .. } = self.nearest[link.other];
                    Penalty {
                        body,
                        face: link.face as u32,
                        fraction: own.distance / (own.distance - distance),
                        ..inside
                    }
                }));
            }
            vec![penalties]
        };
        self.penalties = parallel::reduce(stencil.cells, of_cells, |mut first, second| {
            first.extend(second);
            first
        })
        .concat();
    }

    /// Each penalised cell, with K V and the body's velocity there.
    pub fn penalty_terms<'a>(&'a self, mesh: &'a Mesh) -> impl Iterator<Item = PenaltyTerm> + 'a {
        self.penalties.iter().map(|penalty| {
            let cell = penalty.cell as usize;
            PenaltyTerm { cell, coefficient: penalty.coefficient, velocity: self.velocity(mesh, penalty.body, cell) }
        })
    }

    /// Gives the fluid inside the bodies their motion, and makes it keep that while the first flow is found.
    pub fn start(&self, mesh: &Mesh, velocity: &mut [Vec3], resistance: &mut [f64]) {
        for penalty in self.penalties.iter().filter(|penalty| penalty.face == NONE) {
            velocity[penalty.cell as usize] = self.velocity(mesh, penalty.body, penalty.cell as usize);
            resistance[penalty.cell as usize] *= PENALTY_FACTOR;
        }
    }

    /// Leaves the faces at a surface the molecular viscosity of the fluid outside, since K supplies all the rest.
    pub fn limit_surface_viscosity(
        &self,
        stencil: &Stencil,
        properties: &Properties,
        state: &State,
        face_fluxes: &mut [FaceFlux],
    ) {
        if state.eddy_viscosity.is_empty() && state.water_fraction.is_empty() {
            return;
        }
        let viscosity = |cell: usize| properties.kinematic_viscosity(state.water(cell)) + state.nu_t(cell);
        for penalty in self.penalties.iter().filter(|penalty| penalty.face != NONE) {
            let face = &stencil.faces[penalty.face as usize];
            let mixed = face.interpolate(viscosity(face.owner as usize), viscosity(face.neighbour as usize));
            face_fluxes[penalty.face as usize].density =
                (properties.viscosity(state.water(penalty.cell as usize)) / mixed) as f32;
        }
    }

    /// Each penalty, and the force of the fluid on the body through it in the last step.
    pub(super) fn reactions<'a>(
        &'a self,
        mesh: &'a Mesh,
        state: &'a State,
    ) -> impl Iterator<Item = (&'a Penalty, Vec3)> + 'a {
        let reactions =
            self.penalty_terms(mesh).map(|term| (state.velocity[term.cell] - term.velocity) * term.coefficient);
        self.penalties.iter().zip(reactions)
    }

    /// The force and the torque of the fluid on each sphere, in the step just taken.
    pub fn sphere_loads(&self, mesh: &Mesh, state: &State) -> Vec<SphereLoad> {
        let mut loads = vec![SphereLoad::default(); self.spheres.list.len()];
        for (penalty, reaction) in self.reactions(mesh, state) {
            if let Some(sphere) = self.sphere(penalty.body) {
                let load = &mut loads[penalty.body as usize - self.obstacles.count];
                load.force += reaction;
                load.torque += sphere.arm(mesh, penalty.cell as usize).cross(&reaction);
            }
        }
        loads
    }

    /// The force on each wall, less the weight of the fluid inside it under `gravity`, which leaves its buoyancy.
    pub fn obstacle_forces(&self, mesh: &Mesh, properties: &Properties, state: &State, gravity: Vec3) -> Vec<Vec3> {
        let mut forces = vec![Vec3::zeros(); self.obstacles.count];
        if forces.is_empty() {
            return forces;
        }
        for (penalty, reaction) in self.reactions(mesh, state).filter(|own| (own.0.cell as usize) < mesh.owned()) {
            if let Some(force) = forces.get_mut(penalty.body as usize) {
                let cell = penalty.cell as usize;
                let mass = properties.density(state.water(cell)) * mesh.cell_volume[cell];
                *force += if penalty.face == NONE { reaction - mass * gravity } else { reaction };
            }
        }
        mesh.ranks().sum_each(&mut forces);
        forces
    }
}
