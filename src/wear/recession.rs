//! Lets worn boundaries and STL walls recede, by the volume that they have lost since the last morphological step.

use super::{Sheet, State, Wear};
use crate::mesh::Mesh;
use crate::morphology::{Recession, receded_mesh, receded_wall};

impl Wear {
    /// Whether any face has yet to recede.
    pub fn has_pending_recession(&self) -> bool {
        self.sheets.iter().any(is_pending)
    }

    /// The state in which the walls have receded. `reference` is the mesh before any wear. `is_pinned` tells the patches
    /// that must keep their shape. An error says how the mesh would degrade.
    pub fn receded(&self, mesh: &Mesh, reference: &Mesh, is_pinned: impl Fn(usize) -> bool) -> Result<State, String> {
        let mut state = self.state();
        let of_mesh = self.sheets.iter().filter(|sheet| !sheet.surface.is_stl && is_pending(sheet));
        let boundaries: Vec<Recession> = of_mesh.map(recession).collect();
        if !boundaries.is_empty() {
            state.points = receded_mesh(mesh, &boundaries, &is_pinned)?;
            reference.moved(state.points.clone())?.check_against(reference)?;
        }
        for (sheet, saved) in self.sheets.iter().zip(&mut state.sheets).filter(|(sheet, _)| is_pending(sheet)) {
            if sheet.surface.is_stl {
                saved.corners = receded_wall(&recession(sheet), &sheet.locator)?;
            }
            saved.tallies.iter_mut().for_each(|tally| tally.pending = 0.0);
        }
        Ok(state)
    }
}

fn is_pending(sheet: &Sheet) -> bool {
    sheet.tallies.iter().any(|tally| tally.pending != 0.0)
}

fn recession(sheet: &Sheet) -> Recession<'_> {
    let volumes = sheet.tallies.iter().map(|tally| tally.pending).collect();
    Recession { surface: &sheet.surface, faces: &sheet.faces, volumes }
}
