//! Files and paths, in ways that hold on Linux, macOS and Windows alike.

use super::OutputError;
use crate::input::table::canonical;
use crate::phase;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

const ATTEMPTS: u32 = 40;
const BETWEEN_ATTEMPTS: Duration = Duration::from_millis(50);
/// Windows' ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION.
const IN_USE: [i32; 2] = [5, 32];

/// Windows neither replaces nor deletes a file while a viewer or a virus scanner reads it.
fn patiently(change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for _ in 1..ATTEMPTS {
        match change() {
            Err(error) if cfg!(windows) && error.raw_os_error().is_some_and(|code| IN_USE.contains(&code)) => {
                std::thread::sleep(BETWEEN_ATTEMPTS);
            }
            other => return other,
        }
    }
    change()
}

pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to))
}

pub(crate) fn remove_if_present(path: &Path) -> io::Result<()> {
    patiently(|| fs::remove_file(path))
        .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

pub(super) fn read_if_present(path: &Path) -> Result<Vec<u8>, OutputError> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        other => other.map_err(OutputError::at(path)),
    }
}

/// The name of a file until it is whole.
pub(super) fn partial(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".thalweg-partial");
    name.into()
}

/// Writes a whole file or none of it.
pub(super) fn replace(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), OutputError> {
    let partial = partial(path);
    let _phase = phase::writing(path, &partial);
    let written = File::create(&partial).and_then(|file| {
        let mut out = BufWriter::with_capacity(1 << 18, file);
        content(&mut out)?;
        out.into_inner()?.sync_data()
    });
    let written = written.and_then(|()| rename(&partial, path));
    if written.is_err() {
        // The space may be needed for a checkpoint. The first error is the one to report.
        fs::remove_file(&partial).ok();
    }
    written.map_err(OutputError::at(path))
}

/// The way from the folder `from` to the file `to`, if both exist. It is relative and has forward slashes, so that they can
/// move together, also to another system.
pub(crate) fn route(from: &Path, to: &Path) -> Option<String> {
    let (from, to) = (from.canonicalize().ok()?, canonical(to)?);
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 {
        return Some(to.to_string_lossy().into_owned());
    }
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let parts = up.chain(to.components().skip(shared)).map(|part| part.as_os_str().to_string_lossy());
    Some(Vec::from_iter(parts).join("/"))
}

/// Whether Windows would take the name for a device, whatever extension follows, or would cut its end off.
pub(super) fn is_reserved_on_windows(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    ["con", "prn", "aux", "nul"].contains(&stem.as_str())
        || port.is_some_and(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric))
        || name.ends_with(['.', ' '])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_of_devices_are_known() {
        assert!(["aux", "CON", "nul.1", "Com3", "lpt1 .a", "bed."].into_iter().all(is_reserved_on_windows));
        assert!(!["auxiliary", "com", "com10", "bed.aux", "cone"].into_iter().any(is_reserved_on_windows));
    }
}
