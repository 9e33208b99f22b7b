//! Cuts a new patch out of the boundary, such as the mouth of a nozzle in the side of a box.

use crate::geometry::{Region, round_off};
use crate::input::InputError;
use crate::mesh::{Jagged, Mesh, Patch, unplaced};

impl Mesh {
    /// Gives `name` to the boundary faces whose centres lie in `region`. The sides of a planar mesh keep theirs.
    pub(in crate::mesh) fn carve(&mut self, name: &str, region: &Region) -> Result<(), InputError> {
        if self.patches.iter().any(|patch| patch.name == name) {
            return Err(unplaced("the mesh has a boundary of this name already; choose another".to_owned()));
        }
        let (low, high) = self.bounds();
        let slack = (1e-9 * (high - low).norm()).max(round_off(&low));
        let is_taken = |face: &usize| region.signed_distance(&self.face_centre(*face)) <= slack;
        let (mut order, mut taken): (Vec<usize>, Vec<usize>) = ((0..self.interior_faces()).collect(), Vec::new());
        let mut patches = Vec::new();
        for patch in self.patches.iter().filter(|patch| !patch.planar) {
            let (start, (lost, kept)) = (order.len(), patch.faces.clone().partition::<Vec<_>, _>(is_taken));
            order.extend(kept);
            taken.extend(lost);
            patches.extend((order.len() > start).then(|| Patch { faces: start..order.len(), ..patch.clone() }));
        }
        if taken.is_empty() {
            return Err(unplaced(
                "holds the centre of no boundary face; check its units, or refine the mesh".to_owned(),
            ));
        }
        let faces = order.len()..self.flow_faces;
        patches.push(Patch { name: name.to_owned(), faces, planar: false, symmetry: false });
        patches.extend(self.patches.iter().filter(|patch| patch.planar).cloned());
        order.extend(taken.into_iter().chain(self.flow_faces..self.owner.len()));
        self.patches = patches;
        self.reorder_faces(&order);
        Ok(())
    }

    fn reorder_faces(&mut self, order: &[usize]) {
        let (mut face_points, mut places) = (Jagged::default(), vec![0; order.len()]);
        for (&old, new) in order.iter().zip(0..) {
            face_points.push(self.face_points.row(old).iter().copied());
            places[old] = new;
        }
        self.face_points = face_points;
        self.owner = order.iter().map(|&old| self.owner[old]).collect();
        self.face_area = order.iter().map(|&old| self.face_area[old]).collect();
        self.cell_faces.items.iter_mut().for_each(|face| *face = places[*face as usize]);
        (0..self.cells()).for_each(|cell| self.cell_faces.row_mut(cell).sort_unstable());
    }
}
