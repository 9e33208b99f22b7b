//! The checks that every mesh must pass.

use super::{Mesh, place};
use crate::geometry::Vec3;
use crate::parallel;

impl Mesh {
    /// Refuses cells that no solver could use. A fault of one cell also shows in its neighbours, so the plainest
    /// kinds are looked for first.
    pub(super) fn check(&self) -> Result<(), String> {
        let first = |count, sound: &(dyn Fn(usize) -> bool + Sync)| {
            parallel::reduce(count, |mut range| range.find(|&n| !sound(n)), Option::or)
        };
        let near = |cell: usize| {
            let faces = self.cell_faces.row(cell);
            place(&(faces.iter().map(|&face| self.face_centre(face as usize)).sum::<Vec3>() / faces.len() as f64))
        };
        if let Some(face) = first(self.owner.len(), &|face| self.face_area[face].norm_squared().is_normal()) {
            let corner = place(&self.points[self.face_points.row(face)[0] as usize]);
            return Err(format!("the face with a corner at {corner} is degenerate: its area is zero or out of range"));
        }
        let outward =
            |cell: usize| self.cell_faces.row(cell).iter().map(move |&face| self.outward(cell, face as usize));
        let surface = |cell| outward(cell).map(|area| area.abs().sum()).sum::<f64>();
        let closed = |cell| outward(cell).sum::<Vec3>().abs().sum() < 1e-6 * surface(cell);
        let open = first(self.cells(), &closed);
        let solid = |cell: usize| self.cell_volume[cell] > 1e-12 * surface(cell) * surface(cell).sqrt();
        if let Some(cell) = first(self.cells(), &|cell| solid(cell) || !closed(cell)) {
            let fault = if self.cell_volume[cell] < 0.0 { "inverted: its volume is negative" } else { "flat" };
            return Err(format!("the cell at {} is {fault}", near(cell)));
        }
        if let Some(cell) = open {
            let cause = "a face is missing or turned, or it overlaps an inverted cell";
            return Err(format!("the cell at {} is not closed: {cause}", near(cell)));
        }
        match first(self.flow_faces, &|face| self.span(face).dot(&self.face_area[face]) > 0.0) {
            Some(face) => Err(format!(
                "the cells at {} are too distorted: a face is at 90° or more to the line from the cell's centre",
                place(&self.face_centre(face))
            )),
            None => Ok(()),
        }
    }
}
