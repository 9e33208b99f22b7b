//! Recognises the standard shapes among polyhedral cells.

use super::Mesh;

/// The points of a cell in VTK's order: the base, anticlockwise as seen from inside, and then the points above it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum CellShape {
    Tetrahedron([u32; 4]),
    Pyramid([u32; 5]),
    Prism([u32; 6]),
    Hexahedron([u32; 8]),
    /// The faces, each anticlockwise as seen from outside.
    Polyhedron(Vec<Vec<u32>>),
}

impl Mesh {
    pub fn is_hexahedral(&self) -> bool {
        !self.hexahedra.is_empty() || (0..self.cells()).all(|cell| self.cell_faces.row(cell).len() == 6)
    }

    pub fn cell_shape(&self, cell: usize) -> CellShape {
        let refined = self.hexahedra.get(cell).copied().map(CellShape::Hexahedron);
        refined.or_else(|| self.standard_shape(cell)).unwrap_or_else(|| CellShape::Polyhedron(self.outward_faces(cell)))
    }

    /// The corners of each face of a cell, anticlockwise as seen from outside.
    pub fn outward_faces(&self, cell: usize) -> Vec<Vec<u32>> {
        let outward = |&face: &u32| {
            let mut corners = self.face_points.row(face as usize).to_vec();
            if self.owner[face as usize] as usize != cell {
                corners.reverse();
            }
            corners
        };
        self.cell_faces.row(cell).iter().map(outward).collect()
    }

    fn standard_shape(&self, cell: usize) -> Option<CellShape> {
        let faces = self.cell_faces.row(cell);
        let corners = |face: &u32| self.face_points.row(*face as usize);
        let with = |count: usize| faces.iter().filter(move |face| corners(face).len() == count);
        let (base_count, count) = match (faces.len(), with(3).count(), with(4).count()) {
            (4, 4, 0) => (3, 4),
            (5, 4, 1) => (4, 5),
            (5, 2, 3) => (3, 6),
            (6, 0, 6) => (4, 8),
            _ => return None,
        };
        let base_face = with(base_count).next()?;
        let base = corners(base_face);
        let mut points = [0; 8];
        points[..base_count].copy_from_slice(base);
        if self.owner[*base_face as usize] as usize == cell {
            points[1..base_count].reverse();
        }
        // The point above a corner of the base is at the other end of the edge that leaves the base.
        for n in 0..count - base_count {
            let above = |face: &u32| {
                let ring = corners(face);
                let at = ring.iter().position(|&corner| corner == points[n])?;
                [1, ring.len() - 1].map(|step| ring[(at + step) % ring.len()]).into_iter().find(|p| !base.contains(p))
            };
            points[base_count + n] = faces.iter().find_map(above)?;
        }
        let distinct = (base_count..count).all(|n| !points[..n].contains(&points[n]));
        let complete = faces.iter().flat_map(corners).all(|corner| points[..count].contains(corner));
        let [a, b, c, d, e, f, ..] = points;
        (distinct && complete).then_some(match count {
            4 => CellShape::Tetrahedron([a, b, c, d]),
            5 => CellShape::Pyramid([a, b, c, d, e]),
            6 => CellShape::Prism([a, b, c, d, e, f]),
            _ => CellShape::Hexahedron(points),
        })
    }
}
