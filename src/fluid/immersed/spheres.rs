//! Resolved grains, as the fluid knows them.

use super::nearest::Nearest;
use crate::geometry::{BoxTree, Vec3};
use crate::mesh::Mesh;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sphere {
    pub centre: Vec3,
    pub radius: f64,
    pub velocity: Vec3,
    pub spin: Vec3,
    pub is_free: bool,
    /// The id of its clump.
    pub whole: u64,
}

impl Sphere {
    #[inline]
    pub fn arm(&self, mesh: &Mesh, cell: usize) -> Vec3 {
        mesh.shortest(mesh.cell_centre[cell] - self.centre)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct SphereLoad {
    pub force: Vec3,
    pub torque: Vec3,
}

#[derive(Clone, Copy)]
pub(in crate::fluid) struct CellInReach {
    pub cell: u32,
    /// From the surface of the sphere. Negative inside.
    pub distance: f32,
}

#[derive(Default)]
pub(in crate::fluid) struct Spheres {
    pub list: Vec<Sphere>,
    /// By sphere.
    pub cells_in_reach: Vec<Vec<CellInReach>>,
    /// By cell, the nearest body but one.
    pub second: Vec<Nearest>,
    /// The cells in the order of the tree, whose leaves reach as far as their cells do.
    pub order: Vec<u32>,
    pub tree: BoxTree,
}
