//! Lets worn boundaries and STL walls give way, by the volume that they owe.

use super::shifts::{WornFace, shifts};
use super::{Sheet, State, Tally, Wear, area};
use crate::geometry::{Mat3, Vec3};
use crate::mesh::{Jagged, Mesh, Motion, Role};
use std::collections::HashMap;

impl Wear {
    /// Whether any face has yet to give way.
    pub fn is_owing(&self) -> bool {
        self.sheets.iter().any(owes)
    }

    /// The state in which the walls have given way. `mesh` is as it is now, and `drawn` as it was at first. `is_pinned` tells
    /// the patches that must keep their shape. An error says how the mesh would degrade.
    pub fn receded(&self, [mesh, drawn]: [&Mesh; 2], is_pinned: impl Fn(usize) -> bool) -> Result<State, String> {
        let mut state = self.state();
        let of_mesh: Vec<&Sheet> = self.sheets.iter().filter(|sheet| !sheet.surface.is_stl && owes(sheet)).collect();
        if !of_mesh.is_empty() {
            let role = |patch: usize| match of_mesh.iter().any(|sheet| sheet.surface.index == patch) {
                _ if mesh.patches[patch].planar => Role::Sliding,
                true => Role::Driven,
                false if is_pinned(patch) => Role::Pinned,
                false => Role::Sliding,
            };
            state.points = receded_mesh(mesh, &of_mesh, &Motion::new(mesh, role))?;
            drawn.moved(state.points.clone())?.check_against(drawn)?;
        }
        for (sheet, saved) in self.sheets.iter().zip(&mut state.sheets).filter(|(sheet, _)| owes(sheet)) {
            if sheet.surface.is_stl {
                saved.corners = receded_wall(sheet)?;
            }
            saved.tallies.iter_mut().for_each(|tally| tally.owed = 0.0);
        }
        Ok(state)
    }
}

fn owes(sheet: &Sheet) -> bool {
    sheet.tallies.iter().any(|tally| tally.owed != 0.0)
}

fn worn_faces<'a>(sheet: &'a Sheet, nodes: &Jagged<usize>) -> impl Iterator<Item = WornFace<'a>> {
    let face = |(face, tally): (usize, &Tally)| WornFace {
        corners: sheet.faces.row(face),
        nodes: nodes.row(face).to_vec(),
        volume: tally.owed,
    };
    sheet.tallies.iter().enumerate().map(face)
}

fn receded_mesh(mesh: &Mesh, sheets: &[&Sheet], motion: &Motion) -> Result<Vec<Vec3>, String> {
    let mut faces = Vec::new();
    for sheet in sheets.iter().filter(|sheet| !mesh.patches[sheet.surface.index].planar) {
        let mut nodes = Jagged::default();
        for face in mesh.patches[sheet.surface.index].faces.clone() {
            nodes.push(mesh.face_points.row(face).iter().map(|&point| motion.node(point)));
        }
        faces.extend(worn_faces(sheet, &nodes));
    }
    let shifts = shifts(&faces, mesh.points.len(), |node| motion.freedom(node));
    let stuck = "the worn faces cannot sweep their volume: their corners are held by other boundaries, or would cross";
    Ok(motion.follow(shifts.ok_or(stuck)?))
}

fn receded_wall(sheet: &Sheet) -> Result<Vec<Vec3>, String> {
    let (mut known, corners) = (HashMap::new(), &sheet.faces.items);
    let mut node = |corner: &Vec3| {
        let next = known.len();
        *known.entry(corner.map(|part| (part + 0.0).to_bits())).or_insert(next)
    };
    let nodes = Jagged { starts: sheet.faces.starts.clone(), items: corners.iter().map(&mut node).collect() };
    let folded = || format!("the triangles of `wall.{}` would fold over", sheet.surface.name);
    let faces: Vec<WornFace> = worn_faces(sheet, &nodes).collect();
    let shifts = shifts(&faces, known.len(), |_| Mat3::identity()).ok_or_else(folded)?;
    let moved: Vec<Vec3> = corners.iter().zip(&nodes.items).map(|(corner, &node)| corner + shifts[node]).collect();
    if corners.iter().zip(&moved).any(|(from, to)| from != to && sheet.is_pierced(from, to)) {
        return Err(format!("`wall.{}` would be worn through", sheet.surface.name));
    }
    let is_upright = |(new, old): (&[Vec3], &[Vec3])| area(new).dot(&area(old)) >= 0.0;
    moved.chunks(3).zip(sheet.surface.faces.items.chunks(3)).all(is_upright).then_some(moved).ok_or_else(folded)
}
