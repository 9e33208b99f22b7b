//! Turns a draft into a mesh: joins periodic faces, puts all faces in order, measures and checks.

use super::boundary::{check_names, name_the_rest, planar_directions};
use super::draft::Draft;
use super::periodic::{Joint, join};
use super::{Jagged, Mesh, Patch, place, unplaced};
use crate::geometry::Vec3;
use crate::input::InputError;
use crate::parallel;

impl Draft {
    pub fn assemble(mut self, periodic_axes: &[usize]) -> Result<Mesh, InputError> {
        let joints = join(&mut self, periodic_axes)?;
        let (planar_normals, planar) = planar_directions(&self, &joints.joined);
        check_names(&mut self, &joints.joined, &planar).map_err(unplaced)?;
        name_the_rest(&mut self, &joints.joined, &planar);

        let (mut order, mut neighbour) = self.interior_order();
        let plain_faces = order.len();
        let (crossed, closing) = self.split_joints(joints.joints);
        order.extend(crossed.iter().map(|joint| joint.near as u32));
        neighbour.extend(crossed.iter().map(|joint| self.owner[joint.far]));
        neighbour.shrink_to_fit();
        let mut patches = self.append_patches(&mut order, false, |n| !joints.joined[n] && !planar[n]);
        let flow_faces = order.len();
        patches.extend(self.append_patches(&mut order, true, |n| planar[n]));
        order.extend(crossed.iter().map(|joint| joint.far as u32));
        order.extend(closing.iter().flat_map(|joint| [joint.near as u32, joint.far as u32]));

        let mut face_points = Jagged::with_capacity(order.len(), self.face_points.items.len());
        order.iter().for_each(|&face| face_points.push(self.face_points.row(face as usize).iter().copied()));
        let owner: Vec<u32> = order.iter().map(|&face| self.owner[face as usize]).collect();
        drop((order, self.face_points, self.owner, self.neighbour));
        let sides = owner.iter().enumerate().flat_map(|(face, &cell)| {
            let other = neighbour[..plain_faces].get(face);
            std::iter::once(cell).chain(other.copied()).map(move |cell| (cell as usize, face as u32))
        });
        let mut mesh = Mesh {
            cell_faces: Jagged::grouped(self.cells, sides),
            points: self.points,
            face_points,
            owner,
            neighbour,
            periodic_shift: crossed.iter().map(|joint| -joint.translation).collect(),

            patches,
            flow_faces,
            periods: joints.periods,
            planar_normals,
            notes: self.notes,
            ..Mesh::default()
        };
        mesh.measure();
        mesh.check().map_err(unplaced)?;
        Ok(mesh)
    }

    /// Gives each interior face to the lower of its cells. Returns the faces by owner and neighbour, and the neighbours.
    fn interior_order(&mut self) -> (Vec<u32>, Vec<u32>) {
        for face in 0..self.neighbour.len() {
            if self.owner[face] > self.neighbour[face] {
                std::mem::swap(&mut self.owner[face], &mut self.neighbour[face]);
                self.face_points.row_mut(face)[1..].reverse();
            }
        }
        let faces = (0..self.neighbour.len()).map(|face| (self.owner[face] as usize, face as u32));
        let mut by_owner = Jagged::grouped(self.cells, faces);
        for cell in 0..self.cells {
            by_owner.row_mut(cell).sort_by_key(|&face| self.neighbour[face as usize]);
        }
        let neighbour = by_owner.items.iter().map(|&face| self.neighbour[face as usize]).collect();
        (by_owner.items, neighbour)
    }

    /// The joints between two cells, with the lower cell on the near side, and those of a cell with itself.
    fn split_joints(&self, mut joints: Vec<Joint>) -> (Vec<Joint>, Vec<Joint>) {
        for joint in joints.iter_mut().filter(|joint| self.owner[joint.near] > self.owner[joint.far]) {
            *joint = Joint { near: joint.far, far: joint.near, translation: -joint.translation };
        }
        joints.sort_by_key(|joint| (self.owner[joint.near], self.owner[joint.far]));
        joints.into_iter().partition(|joint| self.owner[joint.near] != self.owner[joint.far])
    }

    /// Appends the `chosen` boundary faces to `order`, name by name.
    fn append_patches(&self, order: &mut Vec<u32>, planar: bool, chosen: impl Fn(usize) -> bool) -> Vec<Patch> {
        let first = self.boundary().start;
        let faces = (0..self.labels.len()).filter(|&n| chosen(n));
        let by_name =
            Jagged::grouped(self.names.len(), faces.filter_map(|n| Some((self.labels[n]?, (first + n) as u32))));
        let mut patches = Vec::new();
        for (n, label) in self.names.iter().enumerate().filter(|(n, _)| !by_name.range(*n).is_empty()) {
            let start = order.len();
            order.extend(by_name.row(n));
            order[start..].sort_by_key(|&face| self.owner[face as usize]);
            patches.push(Patch {
                name: label.name.clone(),
                faces: start..order.len(),
                planar,
                symmetry: label.symmetry,
            });
        }
        patches
    }
}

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
