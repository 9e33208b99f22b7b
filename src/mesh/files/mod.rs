//! Readers of the meshes that other programs write.

mod cursor;
mod foam;
mod foam_syntax;
mod gmsh;
mod gmsh_syntax;
mod renumber;
mod vtu;

use super::assembly::draft::Draft;
use super::search::buried_face;
use super::{DomainSettings, Mesh, place, unplaced};
use crate::geometry::is_vtk;
use crate::input::InputError;
use crate::phase;
use std::path::Path;

pub(super) fn read(path: &Path, settings: &DomainSettings) -> Result<Mesh, InputError> {
    let _phase = phase::reading(path);
    let finish = |mut draft: Draft| {
        draft.from_file = true;
        renumber::renumber(&mut draft);
        let mut mesh = draft.assemble(&settings.periodic_axes())?;
        if let Some((face, _)) = buried_face(&mesh) {
            mesh.notes.push(format!(
                "cells touch at {} without sharing a face, so nothing passes between them; unless a thin wall is \
                 meant, join the volumes before meshing",
                place(&mesh.face_centre(face))
            ));
        }
        Ok(mesh)
    };
    let mesh = match foam::find_folder(path) {
        Some(folder) => foam::read(&folder, settings).and_then(finish),
        None if path.is_dir() => Err(unplaced(
            "holds no OpenFOAM mesh: there is no file `owner` in it, in `polyMesh` or in `constant/polyMesh`".into(),
        )),
        None if is_vtk(path) => vtu::read(path, settings).and_then(finish),
        None => gmsh::read(path, settings).and_then(finish),
    };
    mesh.map_err(|mut error| {
        if error.key.is_none() {
            error.file.get_or_insert_with(|| path.to_owned());
            error.key = Some("mesh".into());
        }
        error
    })
}
