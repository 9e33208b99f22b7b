//! One surface that wears: its faces, and what has struck each.

use crate::geometry::{Bounds, BoxTree, Facet, Triangle, Vec3, spatial_order};
use crate::mesh::Jagged;
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// What has struck one face. Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    /// Lost, in service.
    pub mass: f64,
    pub volume: f64,
    /// As simulated, and the sums of their speeds and angles.
    pub impacts: u64,
    pub speeds: f64,
    pub angles: f64,
    /// The volume by which the face has yet to give way, along its normal.
    pub(super) owed: f64,
}

impl Tally {
    pub(super) fn add(&mut self, more: &Self) {
        (self.mass, self.volume, self.owed) = (self.mass + more.mass, self.volume + more.volume, self.owed + more.owed);
        (self.impacts, self.speeds) = (self.impacts + more.impacts, self.speeds + more.speeds);
        self.angles += more.angles;
    }
}

/// A boundary or an STL wall, as the case gives it.
pub(crate) struct Surface {
    pub name: String,
    /// Among the mesh's patches, and then the STL walls.
    pub index: usize,
    pub is_stl: bool,
    /// Before any wear.
    pub faces: Jagged<Vec3>,
}

pub(crate) struct Sheet {
    pub surface: Surface,
    /// As they have receded, but without the travel of a moving wall.
    pub faces: Jagged<Vec3>,
    pub tallies: Vec<Tally>,
    /// The triangles of the faces, each with the face that it is part of.
    facets: Vec<(Facet, usize)>,
    tree: BoxTree,
}

/// The triangles between a polygon's edges and the mean of its corners. A triangle is its own.
pub(crate) fn fan(corners: &[Vec3]) -> impl Iterator<Item = Triangle> {
    let (count, middle) = (corners.len(), corners.iter().sum::<Vec3>() / corners.len() as f64);
    let (apex, edges) = if count == 3 { (corners[0], 1..2) } else { (middle, 0..count) };
    edges.map(move |edge| [apex, corners[edge], corners[(edge + 1) % count]])
}

/// Area times the unit normal.
pub(crate) fn area(corners: &[Vec3]) -> Vec3 {
    fan(corners).map(|[a, b, c]| (b - a).cross(&(c - a)) / 2.0).sum()
}

impl Sheet {
    pub(super) fn new(surface: Surface, faces: Jagged<Vec3>, tallies: Vec<Tally>) -> Self {
        let of_face = |face: usize| fan(faces.row(face)).filter_map(move |own| Some((Facet::new(&own)?, face)));
        let facets: Vec<(Facet, usize)> = (0..faces.rows()).flat_map(of_face).collect();
        let order = spatial_order(facets.iter().map(|own| own.0.bounds().centre()), 1);
        let facets: Vec<_> = order.iter().map(|&index| facets[index as usize].clone()).collect();
        let tree = BoxTree::new(facets.iter().map(|own| own.0.bounds()).collect());
        Self { surface, faces, tallies, facets, tree }
    }

    /// The face that is nearest to `point`, and its normal there.
    pub(super) fn face_at(&self, point: &Vec3) -> Option<(usize, Vec3)> {
        let (facet, face) =
            &self.facets[self.tree.nearest(point, |n| self.facets[n].0.offset(point).norm_squared())?];
        Some((*face, facet.normal))
    }

    /// Whether a corner that moves between two points goes through a face on its way.
    pub(super) fn is_pierced(&self, from: &Vec3, to: &Vec3) -> bool {
        let (way, mut is_pierced) = (Bounds::of([*from, *to]), false);
        let test = |index: usize| {
            let (facet, _) = &self.facets[index];
            let is_ahead = facet.height(from).abs() > 1e-3 * (to - from).norm();
            is_pierced |= is_ahead && facet.crossing(from, to, 1e-6 * (to - from).norm()).is_some();
        };
        self.tree.search(|bounds| bounds.meets(&way), test);
        is_pierced
    }

    /// The volume that a face has lost, over its area before any wear.
    pub fn depth(&self, face: usize) -> f64 {
        let volume = self.tallies[face].volume;
        if volume > 0.0 { volume / area(self.surface.faces.row(face)).norm() } else { 0.0 }
    }
}

/// The same surface, with no edge longer than `size`. An edge is halved if it is too long and never else, so triangles that
/// shared one still meet at their corners. None if that makes more than `most`.
pub(crate) fn subdivided(mut waiting: Vec<Triangle>, size: f64, most: usize) -> Option<Jagged<Vec3>> {
    let (mut faces, most) = (Jagged::default(), most.max(waiting.len()));
    waiting.reverse();
    while let Some(mut triangle) = waiting.pop() {
        let lengths = Vec3::from_fn(|edge, _| (triangle[(edge + 1) % 3] - triangle[edge]).norm());
        if lengths.max() <= size {
            faces.push(triangle);
        } else if faces.rows() + waiting.len() >= most {
            return None;
        } else {
            triangle.rotate_left(lengths.imax());
            let [a, b, c] = triangle;
            waiting.extend([[(a + b) / 2.0, b, c], [a, (a + b) / 2.0, c]]);
        }
    }
    Some(faces)
}
