//! Cells given by their corners, and the search for the faces that they share.

use super::draft::Draft;
use crate::geometry::Vec3;
use crate::input::InputError;
use crate::mesh::{Jagged, place, unplaced};
use std::cmp::Reverse;

/// Fills the fourth place of a triangle.
pub(in crate::mesh) const NONE: u32 = u32::MAX;

/// Tetrahedra, pyramids, prisms and hexahedra. Each lists its base, anticlockwise as seen from inside, and then the
/// corners above it: the order of Gmsh and VTK.
#[derive(Debug, Default)]
pub(in crate::mesh) struct Elements {
    pub points: Vec<Vec3>,
    pub cells: Jagged<u32>,
}

/// The outward faces of the element with this many corners.
pub(super) fn sides(corners: usize) -> &'static [&'static [usize]] {
    match corners {
        4 => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
        5 => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        6 => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        _ => &[&[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 7, 6, 2], &[0, 3, 2, 1], &[4, 5, 6, 7]],
    }
}

/// What tells a triangle or quadrilateral from all others, whichever corner comes first and whichever way it turns.
pub(in crate::mesh) fn face_key(corners: impl IntoIterator<Item = u32>) -> [u32; 4] {
    let mut key = [NONE; 4];
    key.iter_mut().zip(corners).for_each(|(slot, corner)| *slot = corner);
    key.sort_unstable();
    key
}

impl Elements {
    /// The corners of a side, which is numbered as 8 times its cell plus its place in the cell.
    fn side(&self, side: u32) -> impl Iterator<Item = u32> + Clone {
        let corners = self.cells.row(side as usize / 8);
        sides(corners.len())[side as usize % 8].iter().map(|&corner| corners[corner])
    }

    fn all_sides(&self) -> impl Iterator<Item = u32> + Clone {
        (0..self.cells.rows())
            .flat_map(|cell| (0..sides(self.cells.range(cell).len()).len()).map(move |n| (8 * cell + n) as u32))
    }

    /// For each side, the side of another cell that coincides with it.
    fn partners(&self) -> Result<Vec<u32>, InputError> {
        let lowest = |side| self.side(side).fold(NONE, u32::min) as usize;
        let by_lowest = Jagged::grouped(self.points.len(), self.all_sides().map(|side| (lowest(side), side)));
        let mut partners = vec![NONE; 8 * self.cells.rows()];
        let mut keyed = Vec::new();
        for point in 0..self.points.len() {
            keyed.clear();
            keyed.extend(by_lowest.row(point).iter().map(|&side| (face_key(self.side(side)), side)));
            keyed.sort_unstable();
            for alike in keyed.chunk_by(|a, b| a.0 == b.0) {
                let fault =
                    |what| Err(unplaced(format!("{what} at the face with a corner at {}", place(&self.points[point]))));
                match *alike {
                    [(key, _), ..] if key.windows(2).any(|pair| pair[0] == pair[1]) => {
                        return fault("a degenerate cell uses one point twice");
                    }
                    [_] => {}
                    [(_, a), (_, b)] => (partners[a as usize], partners[b as usize]) = (b, a),
                    _ => return fault("more than two cells meet, so some overlap,"),
                }
            }
        }
        Ok(partners)
    }

    /// Makes one face of each pair of sides that coincide, and a boundary face of each other side.
    pub fn connect(self) -> Result<Draft, InputError> {
        let partners = self.partners()?;
        let mut draft = Draft::new(self.cells.rows());
        let interior = self.all_sides().filter(|&side| (side..NONE).contains(&partners[side as usize]));
        let outer = self.all_sides().filter(|&side| partners[side as usize] == NONE);
        interior.chain(outer).for_each(|side| {
            draft.face_points.push(self.side(side));
            draft.owner.push(side / 8);
            match partners[side as usize] {
                NONE => draft.labels.push(None),
                partner => draft.neighbour.push(partner / 8),
            }
        });
        draft.points = self.points;
        Ok(draft)
    }
}

/// The numbering of a structured block, with the direction that has the most cells running fastest.
pub(in crate::mesh) struct StructuredGrid {
    pub cells: [usize; 3],
    /// The directions, from the fastest to the slowest.
    order: [usize; 3],
    first_point: usize,
}

impl StructuredGrid {
    pub fn new(cells: [usize; 3], first_point: usize) -> Self {
        let mut order = [0, 1, 2];
        order.sort_by_key(|&axis| Reverse(cells[axis]));
        Self { cells, order, first_point }
    }

    fn indices(&self, counts: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + use<> {
        let [fast, middle, slow] = self.order;
        (0..counts.iter().product()).map(move |n: usize| {
            let mut index = [0; 3];
            let row = n / counts[fast];
            (index[fast], index[middle], index[slow]) = (n % counts[fast], row % counts[middle], row / counts[middle]);
            index
        })
    }

    /// The index of each point, in the order of their numbers.
    pub fn nodes(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        self.indices(self.cells.map(|n| n + 1))
    }

    pub fn point(&self, index: [usize; 3]) -> u32 {
        let number = self.order.iter().rev().fold(0, |number, &axis| number * (self.cells[axis] + 1) + index[axis]);
        (self.first_point + number) as u32
    }

    pub fn hexahedra(&self) -> impl Iterator<Item = [u32; 8]> {
        let steps = HEXAHEDRON.map(|corner| self.point(corner) - self.first_point as u32);
        self.indices(self.cells).map(move |index| steps.map(|step| self.point(index) + step))
    }

    /// The quadrilaterals on one of the six sides, which are numbered from `x_min` to `z_max`.
    pub fn side_faces(&self, side: usize) -> impl Iterator<Item = [u32; 4]> {
        let mut counts = self.cells;
        counts[side / 2] = 1;
        self.indices(counts).map(move |mut index| {
            index[side / 2] = side % 2 * (self.cells[side / 2] - 1);
            std::array::from_fn(|n| {
                let corner = HEXAHEDRON[sides(8)[side][n]];
                self.point(std::array::from_fn(|axis| index[axis] + corner[axis]))
            })
        })
    }
}

/// Where each corner of a hexahedron lies in its own three directions.
pub(in crate::mesh) const HEXAHEDRON: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
