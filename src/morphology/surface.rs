//! A surface that can recede, and the search among its faces.

use crate::geometry::{Bounds, BoxTree, Facet, Triangle, Vec3, fan, round_off, spatial_order};
use crate::mesh::Jagged;

/// A boundary or an STL wall, as the case gives it.
pub(crate) struct Surface {
    pub name: String,
    /// Among the mesh's patches, and then the STL walls.
    pub index: usize,
    pub is_stl: bool,
    /// Before any wear.
    pub faces: Jagged<Vec3>,
}

pub(crate) struct FaceLocator {
    /// The triangles of the faces, each with the face that it is part of.
    facets: Vec<(Facet, usize)>,
    tree: BoxTree,
}

impl FaceLocator {
    pub fn new(faces: &Jagged<Vec3>) -> Self {
        let of_face = |face: usize| fan(faces.row(face)).filter_map(move |own| Some((Facet::new(&own)?, face)));
        let facets: Vec<(Facet, usize)> = (0..faces.rows()).flat_map(of_face).collect();
        let order = spatial_order(facets.iter().map(|own| own.0.bounds().centre()), 1);
        let facets: Vec<_> = order.iter().map(|&index| facets[index as usize].clone()).collect();
        let tree = BoxTree::new(facets.iter().map(|own| own.0.bounds()).collect());
        Self { facets, tree }
    }

    /// The face that is nearest to `point`, and its normal there.
    pub fn face_at(&self, point: &Vec3) -> Option<(usize, Vec3)> {
        let (facet, face) =
            &self.facets[self.tree.nearest(point, |n| self.facets[n].0.offset(point).norm_squared())?];
        Some((*face, facet.normal))
    }

    /// Whether a corner that moves between two points goes through a face on its way.
    pub(super) fn is_pierced(&self, from: &Vec3, to: &Vec3) -> bool {
        let (way, mut is_pierced) = (Bounds::of([*from, *to]), false);
        let test = |index: usize| {
            let (facet, _) = &self.facets[index];
            let is_ahead = facet.height(from).abs() > (1e-3 * (to - from).norm()).max(round_off(from));
            is_pierced |= is_ahead && facet.crossing(from, to, 1e-6 * (to - from).norm()).is_some();
        };
        self.tree.search(|bounds| bounds.meets(&way), test);
        is_pierced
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
