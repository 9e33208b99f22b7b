//! General polyhedral finite-volume meshes: topology, metrics, builders, readers and point location.

mod assemble;
mod block;
mod blocks;
mod boundary;
mod carve;
mod cuboid;
mod curves;
mod distance;
mod draft;
mod elements;
mod files;
mod grading;
mod jagged;
mod locate;
mod metrics;
mod motion;
mod part;
mod partition;
mod periodic;
mod quality;
mod refinement;
mod settings;
mod shape;
mod share;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use block::SIDE_NAMES;
pub(crate) use distance::wall_distance;
pub(crate) use jagged::Jagged;
pub(crate) use locate::{Finder, Locator};
pub(crate) use motion::{Motion, Role};
pub(crate) use part::{Cutter, Numbering};
pub(crate) use quality::Quality;
pub(crate) use refinement::{Focus, Splits};
pub(crate) use settings::DomainSettings;
pub(crate) use shape::CellShape;
pub(crate) use share::cell_share;

use crate::geometry::{Bounds, Vec3};
use crate::input::InputError;
use crate::parallel::Halo;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// A named part of the boundary. A name that covers both planar faces and others makes two patches.
#[derive(Debug, Clone, Serialize, Deserialize)]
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
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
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
    /// What was assumed or left out in making the mesh, for the user to read.
    pub notes: Vec<String>,
    /// Of a refined mesh, in which a cell beside finer ones has more than six faces: each cell's corners, in VTK's order.
    pub hexahedra: Vec<[u32; 8]>,
    /// Of a mesh that is refined further as grains move.
    #[serde(skip)]
    octrees: Option<Arc<refinement::Octrees>>,
    /// Of a mesh that is cut from a larger one.
    part: Option<part::Part>,
    /// Of a rank's part: it keeps the cells that belong to other ranks fresh.
    #[serde(skip)]
    pub halo: Halo,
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

    /// False for a period that is one cell long.
    pub fn has_faces_across(&self, period: &Vec3) -> bool {
        let shifts = self.part.as_ref().map_or(&self.periodic_shift, |part| &part.crossed_periods);
        shifts.iter().any(|shift| shift.dot(period).abs() > 0.5 * period.norm_squared())
    }

    /// The unit vectors along which the mesh is one cell across, periodic or not.
    pub fn flat_directions(&self) -> impl Iterator<Item = Vec3> {
        let periodic =
            self.periods.iter().filter(|period| !self.has_faces_across(period)).map(|period| period.normalize());
        self.planar_normals.iter().copied().chain(periodic)
    }

    /// The shortest of the ways that the periodic faces make of `way`.
    #[inline]
    pub fn shortest(&self, way: Vec3) -> Vec3 {
        self.periods.iter().fold(way, |way, period| way - period * (way.dot(period) / period.norm_squared()).round())
    }

    /// The distance from a box to the nearest image of a point, where the periods lie along the axes.
    #[inline]
    pub fn gap(&self, bounds: &Bounds, point: &Vec3) -> f64 {
        bounds.distance_squared(&(bounds.centre() + self.shortest(point - bounds.centre()))).sqrt()
    }

    /// The lowest and highest corners of the box around the whole mesh.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        self.part.as_ref().map_or_else(|| bounds(self.points.iter().copied()), |part| part.bounds)
    }
}

fn bounds(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    let empty = (Vec3::repeat(f64::INFINITY), Vec3::repeat(f64::NEG_INFINITY));
    points.fold(empty, |(low, high), point| (low.inf(&point), high.sup(&point)))
}

/// A point as a message shows it, to six significant digits.
fn place(point: &Vec3) -> String {
    let noise = 1e-12 * point.amax();
    let short = |x: f64| if x.abs() <= noise { 0.0 } else { format!("{x:.5e}").parse().unwrap_or(x) };
    format!("({:?}, {:?}, {:?})", short(point.x), short(point.y), short(point.z))
}

/// A fault of the mesh as a whole, to which the caller adds the key or the file.
fn unplaced(message: String) -> InputError {
    InputError { key: None, file: None, line: None, message }
}
