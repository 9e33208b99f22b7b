//! Cells given by their faces, which may turn either way, and the search for the faces that they share.

use super::draft::Draft;
use super::elements::{NONE, sides};
use crate::geometry::{Vec3, area_and_centroid};
use crate::input::InputError;
use crate::mesh::{Jagged, place, unplaced};

#[derive(Default)]
pub(in crate::mesh) struct Polyhedra {
    points: Vec<Vec3>,
    /// The corners of each side of each cell, anticlockwise as seen from outside.
    sides: Jagged<u32>,
    cell_of_side: Vec<u32>,
    cells: usize,
}

/// What tells a face from all others.
pub(in crate::mesh) fn sorted_corners(corners: &[u32]) -> Vec<u32> {
    let mut key = corners.to_vec();
    key.sort_unstable();
    key.dedup();
    key
}

impl Polyhedra {
    pub fn new(points: Vec<Vec3>) -> Self {
        Self { points, ..Self::default() }
    }

    /// Adds a tetrahedron, pyramid, prism or hexahedron.
    pub fn push_element(&mut self, corners: &[u32]) -> Result<(), &'static str> {
        self.push(sides(corners.len()).iter().map(|side| side.iter().map(|&n| corners[n]).collect()).collect())
    }

    /// Edges and faces that have collapsed are left out.
    pub fn push(&mut self, mut faces: Vec<Vec<u32>>) -> Result<(), &'static str> {
        for face in &mut faces {
            face.dedup();
            face.truncate(face.len() - usize::from(face.len() > 1 && face.first() == face.last()));
        }
        faces.retain(|face| face.len() >= 3);
        if faces.len() < 4 {
            return Err("has fewer than four faces");
        }
        let measures: Vec<_> = faces.iter().map(|face| area_and_centroid(&self.points, face)).collect();
        let middle = measures.iter().map(|(_, centre)| centre).sum::<Vec3>() / faces.len() as f64;
        let cones: Vec<f64> = measures.iter().map(|(area, centre)| area.dot(&(centre - middle))).collect();
        // Faces that turn alike are turned together, which is right for a concave cell too.
        let volume = turn_alike(&faces).then(|| cones.iter().sum::<f64>());
        for (mut face, cone) in faces.into_iter().zip(cones) {
            if volume.unwrap_or(cone) < 0.0 {
                face.reverse();
            }
            self.sides.push(face);
            self.cell_of_side.push(self.cells as u32);
        }
        self.cells += 1;
        Ok(())
    }

    /// For each side, the side of another cell that coincides with it.
    fn partners(&self) -> Result<Vec<u32>, InputError> {
        let lowest = |side: usize| self.sides.row(side).iter().copied().fold(NONE, u32::min) as usize;
        let by_lowest = Jagged::grouped(self.points.len(), (0..self.sides.rows()).map(|n| (lowest(n), n as u32)));
        let mut partners = vec![NONE; self.sides.rows()];
        for point in 0..self.points.len() {
            let sides = by_lowest.row(point);
            let keys: Vec<_> = sides.iter().map(|&side| sorted_corners(self.sides.row(side as usize))).collect();
            for (a, b) in
                (0..sides.len()).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| keys[a] == keys[b])
            {
                let (a, b) = (sides[a] as usize, sides[b] as usize);
                if partners[b] != NONE || self.cell_of_side[a] == self.cell_of_side[b] {
                    let corner = place(&self.points[point]);
                    return Err(unplaced(format!("cells overlap at the face with a corner at {corner}")));
                }
                (partners[a], partners[b]) = (b as u32, a as u32);
            }
        }
        Ok(partners)
    }

    /// Makes one face of each pair of sides that coincide, and a boundary face of each other side.
    pub fn connect(self) -> Result<Draft, InputError> {
        let (partners, mut draft) = (self.partners()?, Draft::new(self.cells));
        let interior = (0..partners.len()).filter(|&side| (side as u32..NONE).contains(&partners[side]));
        for side in interior.chain((0..partners.len()).filter(|&side| partners[side] == NONE)) {
            draft.face_points.push(self.sides.row(side).iter().copied());
            draft.owner.push(self.cell_of_side[side]);
            match self.cell_of_side.get(partners[side] as usize) {
                Some(&cell) => draft.neighbour.push(cell),
                None => draft.labels.push(None),
            }
        }
        Ok(Draft { points: self.points, ..draft })
    }
}

/// Whether no edge is passed twice in the same direction.
fn turn_alike(faces: &[Vec<u32>]) -> bool {
    let mut edges = Vec::new();
    for face in faces {
        edges.extend(face.iter().zip(face.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]));
    }
    edges.sort_unstable();
    edges.windows(2).all(|pair| pair[0] != pair[1])
}
