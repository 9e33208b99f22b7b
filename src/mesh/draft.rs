//! What every builder and reader makes: faces in any order, not yet joined, measured or checked.

use super::Jagged;
use super::metrics::polygon;
use crate::geometry::Vec3;
use std::ops::Range;

/// A name for boundary faces.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Label {
    pub name: String,
    pub symmetry: bool,
}

/// Boundary faces that each coincide with another after a translation.
#[derive(Debug)]
pub(super) struct Pairing {
    /// The pair, as a message names it.
    pub name: String,
    pub faces: Vec<usize>,
    pub translation: Vec3,
}

#[derive(Debug)]
pub(super) struct Draft {
    pub points: Vec<Vec3>,
    pub cells: usize,
    /// Interior faces first, as in `owner`.
    pub face_points: Jagged<u32>,
    pub owner: Vec<u32>,
    pub neighbour: Vec<u32>,
    /// For each boundary face, its place in `names`.
    pub labels: Vec<Option<usize>>,
    pub names: Vec<Label>,
    /// The name of faces that have none and do not lie on the box around the mesh.
    pub fallback_name: &'static str,
    pub pairings: Vec<Pairing>,
    pub may_be_planar: bool,
    pub notes: Vec<String>,
}

impl Draft {
    pub fn new(cells: usize) -> Self {
        Self {
            points: Vec::new(),
            cells,
            face_points: Jagged::default(),
            owner: Vec::new(),
            neighbour: Vec::new(),
            labels: Vec::new(),
            names: Vec::new(),
            fallback_name: "walls",
            pairings: Vec::new(),
            may_be_planar: true,
            notes: Vec::new(),
        }
    }

    pub fn boundary(&self) -> Range<usize> {
        self.neighbour.len()..self.owner.len()
    }

    pub fn corners(&self, face: usize) -> impl Iterator<Item = Vec3> {
        self.face_points.row(face).iter().map(|&point| self.points[point as usize])
    }

    /// The area vector and the centre of a face.
    pub fn measure(&self, face: usize) -> (Vec3, Vec3) {
        polygon(&self.points, self.face_points.row(face))
    }

    /// The place of a name in `names`, to which it is added if it is new.
    pub fn label(&mut self, name: &str) -> usize {
        self.names.iter().position(|label| label.name == name).unwrap_or_else(|| {
            self.names.push(Label { name: name.to_owned(), symmetry: false });
            self.names.len() - 1
        })
    }
}
