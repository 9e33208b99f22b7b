//! What the fluid tells of the spheres that are resolved in it.

use super::immersed::{CellInReach, NONE, REACH, Sphere, SphereLoad};
use super::model::Model;
use super::solver::Fluid;
use crate::geometry::Vec3;

/// The fluid in a sphere and round it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Surroundings {
    /// The density of the fluid inside, whose centre of mass lies `offset` from the sphere's.
    pub inner_density: f64,
    pub offset: Vec3,
    /// The highest density nearby.
    pub outer_density: f64,
    /// How much its buoyancy grows as it sinks by a metre, over the area of its greatest section.
    pub flotation: f64,
    /// The fraction of the cells round it that are near another body too.
    pub crowding: f64,
    /// The width of the widest cell that it meets.
    pub cell_width: f64,
}

impl Fluid {
    /// To be called whenever spheres have moved, come or gone.
    pub fn place(&mut self, spheres: &[Sphere]) {
        let Model { mesh, stencil, boundaries, bodies, .. } = &mut self.model;
        bodies.place(mesh, stencil, boundaries, spheres);
    }

    /// The acceleration of the fluid by gravity and by its drive.
    pub fn body_acceleration(&self) -> Vec3 {
        self.model.body_acceleration()
    }

    /// The force and the torque of the fluid in and round each sphere, in the step just taken.
    pub fn sphere_loads(&self) -> Vec<SphereLoad> {
        self.model.bodies.sphere_loads(&self.model.mesh, &self.state)
    }

    /// The cells in a sphere's reach, each with its volume if it is inside, and with next to none if it is not.
    fn cells_of(&self, sphere: usize) -> impl Iterator<Item = (usize, f64)> {
        self.model.bodies.spheres.cells_in_reach[sphere].iter().map(|&CellInReach { cell, distance }| {
            (cell as usize, self.model.mesh.cell_volume[cell as usize] * if distance <= 0.0 { 1.0 } else { 1e-9 })
        })
    }

    /// The volume of a sphere, without what lies outside the mesh or in other bodies.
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
        let (mut outside_cells, mut crowded_cells, mut cell_width) = (0, 0, 0.0_f32);
        for &CellInReach { cell, distance } in &bodies.spheres.cells_in_reach[sphere] {
            let (width, second) = (bodies.widths[cell as usize], bodies.spheres.second[cell as usize]);
            outside_cells += u32::from(distance > 0.0);
            crowded_cells += u32::from(distance > 0.0 && second.body != NONE && second.distance < REACH as f32 * width);
            cell_width = if distance < width { cell_width.max(width) } else { cell_width };
        }
        let (crowding, density) =
            (f64::from(crowded_cells) / f64::from(outside_cells.max(1)), properties.water_density);
        let (offset, cell_width) = (Vec3::zeros(), cell_width.into());
        let plain = Surroundings {
            inner_density: density,
            offset,
            outer_density: density,
            flotation: 0.0,
            crowding,
            cell_width,
        };
        if self.state.water_fraction.is_empty() || bodies.spheres.cells_in_reach[sphere].is_empty() {
            return plain;
        }
        let volume: f64 = self.cells_of(sphere).map(|own| own.1).sum();
        let inner_density: f64 = self.cells_of(sphere).map(|(cell, own)| self.density_in(cell) * own / volume).sum();
        let moment = |(cell, own): (usize, f64)| {
            bodies.spheres.list[sphere].arm(mesh, cell) * ((self.density_in(cell) / inner_density - 1.0) * own / volume)
        };
        let outer_density = self.cells_of(sphere).map(|own| self.density_in(own.0)).fold(0.0, f64::max);
        let outside = bodies.spheres.cells_in_reach[sphere].iter().filter(|reached| reached.distance > 0.0);
        let wet = outside.map(|reached| self.state.water(reached.cell as usize)).sum::<f64>()
            / f64::from(outside_cells.max(1));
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
