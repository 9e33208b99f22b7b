//! How much memory there is, so that input which asks for more can be refused, and how much is in use.

use std::fs;
use std::path::Path;

/// The bytes that this process may use: the machine's memory, or less inside a container, a batch job or a `ulimit`.
pub(crate) fn available() -> Option<f64> {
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

/// The bytes that this process has now, and had at its peak. Zero where the system does not say.
pub(crate) fn in_use() -> [u64; 2] {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        |name: &str| status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok());
    ["VmRSS:", "VmHWM:"].map(|name| 1024 * kilobytes(name).unwrap_or(0_u64))
}

/// Hands freed memory back to the system. Otherwise the first rank would keep most of what the whole case took to set up.
pub(crate) fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes only a number, may be called from any thread, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0)
    };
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
