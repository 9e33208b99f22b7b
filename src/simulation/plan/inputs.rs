//! The checksums of the files that a case names, by which a change in one is noticed.

use super::changes::PATH_KEYS;
use super::stages::Plan;
use crate::input::table::file_of;
use crate::phase;
use flate2::CrcWriter;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use toml::Value;

/// Of an OpenFOAM mesh.
const MESH_FILES: [&str; 5] = ["points", "faces", "owner", "neighbour", "boundary"];

/// The CRC-32 of each file that is there, by its key.
pub(crate) type Checksums = BTreeMap<String, u32>;

/// Whether a dotted key names a mesh, a surface or a table. `start.from` names another run.
pub(crate) fn is_file_key(key: &str) -> bool {
    key.rsplit('.').next().is_some_and(|name| name != "from" && PATH_KEYS.contains(&name))
}

/// Measured files may lie under `reference`.
pub(crate) fn checksums(plan: &Plan, reference: Option<&Path>) -> Checksums {
    let (mut sums, mut known) = (Checksums::new(), BTreeMap::new());
    let mut waiting = Vec::from_iter(Value::try_from(&plan.base).map(|case| (String::new(), case)));
    while let Some((key, value)) = waiting.pop() {
        let under = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
        match value {
            Value::Table(table) => waiting.extend(table.into_iter().map(|(name, value)| (under(&name), value))),
            Value::Array(items) => {
                waiting.extend(items.into_iter().zip(0..).map(|(item, n)| (under(&n.to_string()), item)))
            }
            Value::String(name) if is_file_key(&key) && !name.is_empty() => {
                let folders =
                    [plan.folder.as_path()].into_iter().chain(reference.filter(|_| key.starts_with("compare.")));
                let path = folders.map(|folder| file_of(&folder.join(&name))).find(|path| path.exists());
                let sum = path.and_then(|path| *known.entry(path).or_insert_with_key(|path| checksum(path).ok()));
                sums.extend(sum.map(|sum| (key, sum)));
            }
            _ => {}
        }
    }
    sums
}

fn checksum(path: &Path) -> io::Result<u32> {
    let (_phase, mut summed) = (phase::reading(path), CrcWriter::new(io::sink()));
    let files = if path.is_dir() { mesh_files(path) } else { vec![path.to_owned()] };
    for file in files.iter().filter(|file| file.is_file()) {
        io::copy(&mut File::open(file)?, &mut summed)?;
    }
    Ok(summed.crc().sum())
}

/// Those of every mesh in an OpenFOAM case, or in a folder of one. Its fields do not count.
fn mesh_files(folder: &Path) -> Vec<PathBuf> {
    let inner = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path().join("polyMesh"));
    let mut meshes = Vec::from_iter(inner.chain([folder.to_owned(), folder.join("polyMesh")]));
    meshes.sort();
    let names = Vec::from_iter(MESH_FILES.iter().flat_map(|name| [(*name).to_owned(), format!("{name}.gz")]));
    meshes.iter().flat_map(|mesh| names.iter().map(|name| mesh.join(name))).collect()
}
