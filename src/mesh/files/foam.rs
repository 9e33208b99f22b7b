//! OpenFOAM's polyMesh: the files `points`, `faces`, `owner`, `neighbour` and `boundary`.

use super::cursor::Parsed;
use super::foam_syntax::{Dictionary, FoamFile};
use crate::geometry::Vec3;
use crate::input::{InputError, require};
use crate::mesh::assembly::draft::{Draft, Pairing};
use crate::mesh::{DomainSettings, bounds, unplaced};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The polyMesh folder, given itself, its case, or the `.foam` file by which ParaView opens the case.
pub(super) fn find_folder(path: &Path) -> Option<PathBuf> {
    let marker = path.is_file() && path.extension().is_some_and(|extension| extension == "foam");
    let path = if marker { path.parent()? } else { path };
    let holds_mesh = |folder: &PathBuf| ["owner", "owner.gz"].iter().any(|name| folder.join(name).is_file());
    [path.to_owned(), path.join("polyMesh"), path.join("constant").join("polyMesh")].into_iter().find(holds_mesh)
}

pub(super) fn read(folder: &Path, settings: &DomainSettings) -> Parsed<Draft> {
    require(settings.thickness.is_none(), "thickness", "applies only to a two-dimensional Gmsh mesh")?;
    let mut points = FoamFile::open(folder, "points")?.points()?;
    let scale = settings.scale.map_or(1.0, |scale| scale.0);
    points.iter_mut().for_each(|point| *point *= scale);
    let face_points = FoamFile::open(folder, "faces")?.faces(points.len())?;
    let faces = face_points.rows();
    let owner = FoamFile::open(folder, "owner")?.cells(faces)?;
    let neighbour = FoamFile::open(folder, "neighbour")?.cells(faces)?;
    if faces == 0 || owner.len() != faces || neighbour.len() > faces {
        let (owners, neighbours) = (owner.len(), neighbour.len());
        return Err(unplaced(format!("{faces} faces, {owners} owners and {neighbours} neighbours do not make a mesh")));
    }
    let cells = count_cells(&owner, &neighbour).map_err(unplaced)?;
    let labels = vec![None; faces - neighbour.len()];
    let mut draft = Draft { points, face_points, owner, neighbour, labels, ..Draft::new(cells) };
    let patches = FoamFile::open(folder, "boundary")?.patches()?;
    add_patches(&mut draft, &patches, settings.joins_pairs_in_file())
        .map_err(|message| InputError::in_file(&folder.join("boundary"), None, message))?;
    Ok(draft)
}

fn count_cells(owner: &[u32], neighbour: &[u32]) -> Result<usize, String> {
    if let Some(face) = owner.iter().zip(neighbour).position(|(owner, neighbour)| owner == neighbour) {
        return Err(format!("face {face} has cell {} on both sides", owner[face]));
    }
    let mut faces = vec![0_u32; owner.iter().chain(neighbour).max().map_or(0, |&last| last as usize + 1)];
    owner.iter().chain(neighbour).for_each(|&cell| faces[cell as usize] += 1);
    match faces.iter().position(|&faces| faces < 4) {
        Some(cell) => Err(format!("cell {cell} is not closed: it has only {} faces", faces[cell])),
        None => Ok(faces.len()),
    }
}

fn face_range(draft: &Draft, name: &str, entries: &Dictionary) -> Result<Range<usize>, String> {
    let number = |key: &str| {
        let number = entries.get(key).and_then(|value| value.parse::<u32>().ok());
        number.map(|number| number as usize).ok_or_else(|| format!("patch `{name}` needs a whole number for `{key}`"))
    };
    let (start, count, outer) = (number("startFace")?, number("nFaces")?, draft.boundary());
    if count > 0 && (start < outer.start || start + count > outer.end) {
        return Err(format!("patch `{name}` claims {count} faces from {start}, but the boundary faces are {outer:?}"));
    }
    Ok(start..start + count)
}

fn add_patches(draft: &mut Draft, patches: &[(String, Dictionary)], join_cyclic: bool) -> Result<(), String> {
    let first = draft.boundary().start;
    for (name, entries) in patches {
        let faces = face_range(draft, name, entries)?;
        if faces.is_empty() {
            continue;
        }
        let label = draft.label(name);
        for face in faces.clone() {
            if let Some(other) = draft.labels[face - first].replace(label) {
                return Err(format!("patches `{}` and `{name}` both claim face {face}", draft.names[other].name));
            }
        }
        match entries.get("type").map_or("patch", String::as_str) {
            "patch" | "wall" | "mappedPatch" | "mappedWall" => {}
            "empty" => draft.names[label].must_be_planar = true,
            "symmetry" | "symmetryPlane" => draft.names[label].symmetry = true,
            "cyclic" if join_cyclic => {
                let pairing = cyclic_pair(draft, name, entries, patches)?;
                draft.pairings.push(pairing);
            }
            "cyclic" => {}
            other => {
                let remedy = match other {
                    "wedge" => "mesh the whole body of revolution, or a sector between planes of symmetry",
                    "processor" | "processorCyclic" => "give the whole mesh, not one processor's part",
                    _ => "the supported types are patch, wall, empty, symmetry, symmetryPlane and cyclic",
                };
                return Err(format!("patch `{name}` is of type `{other}`, which is not supported: {remedy}"));
            }
        }
    }
    match draft.labels.iter().position(Option::is_none) {
        Some(n) => Err(format!("boundary face {} is in no patch", first + n)),
        None => Ok(()),
    }
}

fn cyclic_pair(
    draft: &Draft,
    name: &str,
    entries: &Dictionary,
    patches: &[(String, Dictionary)],
) -> Result<Pairing, String> {
    let other = patches.iter().find(|patch| Some(&patch.0) == entries.get("neighbourPatch") && patch.0 != name);
    let (other, other_entries) =
        other.ok_or_else(|| format!("cyclic patch `{name}` needs a `neighbourPatch` that names another patch"))?;
    let (near, far) = (face_range(draft, name, entries)?, face_range(draft, other, other_entries)?);
    let pair = format!("the cyclic patches `{name}` and `{other}`");
    if near.len() != far.len() {
        return Err(format!("{pair} have {} and {} faces", near.len(), far.len()));
    }
    let area = |faces: &Range<usize>| faces.clone().map(|face| draft.measure(face).0).sum::<Vec3>().normalize();
    let stated = ["transform", "transformType"].iter().any(|&key| entries.get(key).is_some_and(|t| t == "rotational"));
    if stated || (area(&near) + area(&far)).norm() > 1e-3 {
        return Err(format!("{pair} are rotational, and only translations are supported"));
    }
    let corner = |faces: &Range<usize>| bounds(faces.clone().flat_map(|face| draft.corners(face))).0;
    let translation = corner(&far) - corner(&near);
    if translation == Vec3::zeros() {
        return Err(format!("{pair} lie on each other: such baffles are not supported"));
    }
    Ok(Pairing::new(pair, near.collect(), translation))
}
