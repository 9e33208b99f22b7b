//! Refuses a case that cannot fit in memory, before anything is allocated for it.

use super::Settings;
use crate::input::InputError;
use std::fs;
use std::path::Path;

/// From the peak resident size of runs of 64³ cells, and of 58,000 grains.
const BYTES_PER_CELL: f64 = 400.0;
const BYTES_PER_FLUID_CELL: f64 = 1200.0;
const BYTES_PER_GRAIN: f64 = 1000.0;

/// About how many bytes a run needs.
pub(super) fn needed(settings: &Settings, cells: f64, grains: f64) -> f64 {
    (BYTES_PER_CELL + if settings.fluid.is_some() { BYTES_PER_FLUID_CELL } else { 0.0 }) * cells
        + BYTES_PER_GRAIN * grains
}

/// The bytes that this process may use: the machine's memory, or less inside a container, a batch job or a `ulimit`.
pub(super) fn available() -> Option<f64> {
    let kilobytes = fs::read_to_string("/proc/meminfo").ok().and_then(|info| {
        info.lines().find_map(|line| line.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse::<f64>().ok())
    });
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group_limit = group_limit(Path::new("/sys/fs/cgroup"), &groups);
    let own_limit = fs::read_to_string("/proc/self/limits").ok().and_then(|limits| {
        limits.lines().find_map(|line| line.strip_prefix("Max address space")?.split_whitespace().next()?.parse().ok())
    });
    kilobytes.map(|total| 1024.0 * total).into_iter().chain(group_limit).chain(own_limit).min_by(f64::total_cmp)
}

/// The tightest limit of the control groups listed in `groups` and of their parents, in either layout.
fn group_limit(root: &Path, groups: &str) -> Option<f64> {
    let paths = groups
        .lines()
        .filter_map(|line| line.splitn(3, ':').nth(2))
        .map(|path| Path::new(path.trim_start_matches('/')));
    let files = paths.flat_map(Path::ancestors).flat_map(|group| {
        [root.join(group).join("memory.max"), root.join("memory").join(group).join("memory.limit_in_bytes")]
    });
    files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse::<f64>().ok()).min_by(f64::total_cmp)
}

/// An error at `key` if so many cells and grains do not fit.
pub(super) fn require(settings: &Settings, cells: f64, grains: f64, key: &str) -> Result<(), InputError> {
    // Where the system does not say, only what no machine could hold is refused.
    let (needed, available) = (needed(settings, cells, grains), available().unwrap_or(4e12));
    if needed <= available {
        return Ok(());
    }
    let (needed, available) = (size(needed), size(available));
    let message = format!(
        "{cells:.0} cells and {grains:.0} grains need about {needed} of memory, and this machine has {available}"
    );
    Err(InputError::at_key(key, message))
}

pub(super) fn size(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", (bytes / 1e6).ceil()) } else { format!("{:.1} GB", bytes / 1e9) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_of_a_parent_group_is_not_missed() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join("job/step")).unwrap();
        fs::write(root.path().join("job/step/memory.max"), "max\n").unwrap();
        assert_eq!(group_limit(root.path(), "0::/job/step\n"), None);
        fs::write(root.path().join("job/memory.max"), "2000000000\n").unwrap();
        assert_eq!(group_limit(root.path(), "0::/job/step\n"), Some(2e9));
    }
}
