//! General polyhedral finite-volume meshes: topology, metrics, builders, readers and point location.

use crate::geometry::Vec3;
use std::ops::Range;

/// Rows of unequal length, stored end to end.
#[derive(Debug, Clone, Default)]
pub(crate) struct Jagged<T> {
    /// Where each row starts, and at last the number of items.
    pub starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Jagged<T> {
    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }
}

/// A named part of the boundary.
#[derive(Debug, Clone)]
pub(crate) struct Patch {
    pub name: String,
    pub faces: Range<usize>,
    /// The front or back of a planar mesh: grains meet it, and the fluid does not.
    pub planar: bool,
    /// The mesh file marks it as a plane of symmetry, so it is `slip` unless the case names it.
    pub symmetry: bool,
}

/// Faces are numbered in this order: interior faces by owner, periodic faces (interior too), boundary faces by patch,
/// planar patches, and last the faces that only close a cell (the far sides of periodic faces, and both sides of a
/// periodic direction that is one cell across).
#[derive(Debug, Clone)]
pub(crate) struct Mesh {
    pub points: Vec<Vec3>,
    /// The corners of each face, anticlockwise as seen from outside its owner.
    pub face_points: Jagged<u32>,
    pub owner: Vec<u32>,
    /// The other cell of each interior face, never the owner itself.
    pub neighbour: Vec<u32>,
    /// For each of the last interior faces, which are periodic: what carries the neighbour next to the owner.
    pub periodic_shift: Vec<Vec3>,
    /// Area times the unit normal out of the owner.
    pub face_area: Vec<Vec3>,
    pub face_centre: Vec<Vec3>,
    pub cell_centre: Vec<Vec3>,
    pub cell_volume: Vec<f64>,
    /// The faces that enclose each cell, in rising order. The neighbour of a periodic face lists its far side instead.
    pub cell_faces: Jagged<u32>,
    pub patches: Vec<Patch>,
    /// The faces before this one can carry fluid: interior faces, and patches that are not planar.
    pub flow_faces: usize,
    /// The translation of each periodic direction, also of those that are one cell across.
    pub periods: Vec<Vec3>,
    /// Unit normals of the directions that are one cell across and not periodic. The fluid is at rest along them.
    pub planar_normals: Vec<Vec3>,
}

impl Mesh {
    pub fn cells(&self) -> usize {
        self.cell_volume.len()
    }

    pub fn interior_faces(&self) -> usize {
        self.neighbour.len()
    }

    /// What carries the neighbour of an interior face next to its owner: zero unless the face is periodic.
    #[inline]
    pub fn shift(&self, face: usize) -> Vec3 {
        let first_periodic = self.neighbour.len() - self.periodic_shift.len();
        face.checked_sub(first_periodic).map_or_else(Vec3::zeros, |n| self.periodic_shift[n])
    }
}
