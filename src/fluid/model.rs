//! The parts of a fluid problem that do not change within a step.

use super::Setup;
use super::bodies::Bodies;
use super::boundary::Boundaries;
use super::properties::Properties;
use super::settings::BoundaryKind;
use super::stencil::Stencil;
use crate::geometry::{Mat3, Vec3};
use crate::input::units::vector;
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use std::sync::Arc;

pub(super) struct Model {
    pub mesh: Arc<Mesh>,
    pub stencil: Stencil,
    pub properties: Properties,
    pub gravity: Gravity,
    pub boundaries: Boundaries,
    pub bodies: Bodies,
    /// The acceleration that has no potential: the case's own, gravity along periodic directions, and a channel's.
    pub drive: Vec3,
    pub correctors: usize,
    pub tolerance: f64,
}

/// The part of gravity that a hydrostatic pressure can bear.
#[derive(Clone, Copy)]
pub(super) struct Gravity {
    pub strength: f64,
    pub up: Vec3,
    /// The height at which the hydrostatic pressure is zero: the top of the mesh.
    pub datum: f64,
}

impl Gravity {
    /// The hydrostatic pressure at a height, per unit of density.
    #[inline(always)]
    pub fn head(&self, height: f64) -> f64 {
        self.strength * (self.datum - height)
    }
}

impl Model {
    /// Of a transported field's error. A tighter tolerance than the usual tightens it too, as far as single precision allows.
    pub fn reduction(&self, usual: f64) -> f64 {
        (usual * self.tolerance / super::settings::USUAL_TOLERANCE).clamp(1e-6, usual)
    }

    pub fn new(mesh: Arc<Mesh>, setup: &Setup) -> Result<Self, InputError> {
        let settings = setup.fluid;
        let properties = Properties::new(settings, setup.free_surface)?;
        let tolerance = settings.tolerance.0;
        require((1e-13..=1e-2).contains(&tolerance), "fluid.tolerance", "must lie between 1e-13 and 1e-2")?;
        let sensible = settings.correctors.is_none_or(|count| (1..=20).contains(&count));
        require(sensible, "fluid.correctors", "must lie between 1 and 20")?;

        let mut along_periods = projection(&mesh.periods) * setup.gravity;
        let mut conservative = setup.gravity - along_periods;
        let mut flow_patches = mesh.patches.iter().zip(setup.boundaries).filter(|(patch, _)| !patch.planar);
        let has_wall = flow_patches.any(|(_, (_, boundary))| boundary.kind == BoundaryKind::Wall);
        if !has_wall && setup.free_surface.is_none() && conservative.norm() <= 1e-9 * setup.gravity.norm() {
            // Nothing would stop the fluid from falling for ever: the box stands for part of a still column.
            (conservative, along_periods) = (setup.gravity, Vec3::zeros());
        }
        let up = (-conservative).try_normalize(1e-300).unwrap_or_else(Vec3::z);
        let datum = mesh.hull().points.iter().map(|point| point.dot(&up)).fold(f64::NEG_INFINITY, f64::max);
        let gravity = Gravity { strength: conservative.norm(), up, datum };
        let drive = vector(&settings.acceleration) + along_periods;

        let stencil = Stencil::new(&mesh);
        let boundaries = Boundaries::new(mesh.hull(), setup, &properties, &gravity)?.of_part(&mesh);
        let correctors = settings.correctors.unwrap_or(match stencil.non_orthogonality.to_degrees() {
            ..5.0 => 1,
            _ => 2,
        });
        let bodies = Bodies::default();
        let mut model = Self { mesh, stencil, properties, gravity, boundaries, bodies, drive, correctors, tolerance };
        model.immerse(setup.obstacles, setup.spheres);
        Ok(model)
    }

    /// Of the fluid, by gravity and by its drive.
    pub fn body_acceleration(&self) -> Vec3 {
        self.drive - self.gravity.strength * self.gravity.up
    }

    /// A vector without its parts across a planar mesh.
    #[inline(always)]
    pub fn in_plane(&self, vector: Vec3) -> Vec3 {
        self.mesh.planar_normals.iter().fold(vector, |vector, normal| vector - normal * normal.dot(&vector))
    }

    #[inline(always)]
    pub fn height(&self, cell: usize) -> f64 {
        self.mesh.cell_centre[cell].dot(&self.gravity.up)
    }

    /// How much more pressure still water has at a height than still air.
    #[inline(always)]
    pub fn water_head(&self, height: f64) -> f64 {
        self.properties.density_jump() * self.gravity.head(height)
    }
}

/// The projection onto the space that some directions span.
fn projection(directions: &[Vec3]) -> Mat3 {
    directions.iter().fold(Mat3::zeros(), |projection, direction| {
        let new = (direction - projection * direction).try_normalize(1e-9 * direction.norm()).unwrap_or_default();
        projection + new * new.transpose()
    })
}
