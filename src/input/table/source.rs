//! Finds a table's file, and the reader for its format. In `FILE#PART`, the part is a sheet or a dump's time step.

use super::{Table, lammps, workbook};
use crate::input::{InputError, memory, text};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// The bytes, their text and the cells are all held for a moment.
const COPIES: f64 = 4.0;

/// The file that holds the table `path`.
pub(crate) fn file_of(path: &Path) -> PathBuf {
    split(path).0
}

/// Like [`Path::canonicalize`], for a path that may name a part.
pub(crate) fn canonical(path: &Path) -> Option<PathBuf> {
    let (file, part) = split(path);
    let mut whole = file.canonicalize().ok()?.into_os_string();
    whole.extend(part.into_iter().flat_map(|part| ["#", part]).map(OsStr::new));
    Some(whole.into())
}

/// A `#` may also belong to the name of the file, or to that of the sheet.
fn split(path: &Path) -> (PathBuf, Option<&str>) {
    let name = path.file_name().and_then(|name| name.to_str()).filter(|_| !path.exists()).unwrap_or_default();
    let mut parts = name.match_indices('#').map(|(at, _)| (path.with_file_name(&name[..at]), Some(&name[at + 1..])));
    parts.find(|(file, _)| file.is_file()).unwrap_or((path.to_owned(), None))
}

impl Table {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let (file, part) = split(path);
        let size = file.metadata().map_or(0.0, |metadata| metadata.len() as f64);
        if memory::available().is_some_and(|bytes| COPIES * size > bytes) {
            let message = format!("has {:.0} MB, too many for the memory; keep only the rows needed", size / 1e6);
            return Err(InputError::in_file(&file, None, message));
        }
        Self::from_bytes(text::read_bytes(&file)?, &file, part)
    }

    /// `path` only names the file in messages.
    pub fn from_bytes(bytes: Vec<u8>, path: &Path, part: Option<&str>) -> Result<Self, InputError> {
        if bytes.starts_with(b"PK\x03\x04") {
            return workbook::read(&bytes, path, part);
        }
        let text = text::decode(bytes).map_err(|cause| InputError::in_file(path, None, cause))?;
        match part {
            _ if lammps::is_dump(&text) => lammps::read_dump(&text, path, part),
            Some(part) => Err(InputError::in_file(path, None, format!("has no sheets or time steps for `#{part}`"))),
            None if lammps::is_data_file(&text) => lammps::read_data_file(&text, path),
            None => Self::parse(&text, path, None),
        }
    }
}
