//! How much memory there is, so that input which asks for more can be refused, and how much is in use.

use std::path::Path;
use std::sync::OnceLock;
use std::{fmt, fs};

/// The share of a limit that is kept free, for what an estimate misses.
const MARGIN: f64 = 0.1;
/// For the buffers of the output, the pictures of the report, and the parts of the program that are yet to be loaded.
const BUFFERS: f64 = 30e6;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Source {
    Machine,
    /// Of a container or a batch job.
    ControlGroup,
    AddressSpace,
    DataSegment,
}

/// A limit on the memory. It prints as the end of a sentence, such as "this machine has 8.0 GB".
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    pub bytes: f64,
    source: Source,
    /// What a process takes of it without a case: the program, the threads' stacks, MPI and the buffers.
    overhead: f64,
}

impl Limit {
    /// For a system that does not say what it has.
    pub fn unknown(bytes: f64) -> Self {
        Self { bytes, source: Source::Machine, overhead: 0.0 }
    }

    /// Whether the processes of a machine have it together, and not each for itself.
    pub fn is_shared(&self) -> bool {
        matches!(self.source, Source::Machine | Source::ControlGroup)
    }

    /// How large it must be, for so many processes that have these bytes of data among them.
    pub fn needed_for(&self, data: f64, processes: f64) -> f64 {
        (data + processes * self.overhead) / (1.0 - MARGIN)
    }

    /// The bytes that it leaves for the data of one process.
    pub fn for_data(&self) -> f64 {
        ((1.0 - MARGIN) * self.bytes - self.overhead).max(0.0)
    }

    /// The most that a process has taken of it.
    pub fn peak(&self, usage: &Usage) -> f64 {
        match self.source {
            Source::Machine | Source::ControlGroup => usage.peak_resident,
            Source::AddressSpace => usage.peak_addresses,
            Source::DataSegment => usage.data + usage.peak_resident - usage.resident,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let size = size(self.bytes);
        match self.source {
            Source::Machine => write!(out, "this machine has {size}"),
            Source::ControlGroup => write!(out, "this job or container has {size}"),
            Source::AddressSpace => write!(out, "this process has {size} under `ulimit -v`"),
            Source::DataSegment => write!(out, "this process has {size} under `ulimit -d`"),
        }
    }
}

/// The bytes that this process has. They are zero where the system does not say.
pub(crate) struct Usage {
    pub resident: f64,
    pub peak_resident: f64,
    addresses: f64,
    peak_addresses: f64,
    data: f64,
}

impl Usage {
    pub fn now() -> Self {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let [resident, peak_resident, addresses, peak_addresses, data] =
            ["VmRSS:", "VmHWM:", "VmSize:", "VmPeak:", "VmData:"]
                .map(|name| 1024.0 * entry(&status, name).unwrap_or(0.0));
        Self { resident, peak_resident, addresses, peak_addresses, data }
    }
}

/// Those that the system tells of. The first call measures the overhead, so it belongs before any case is read.
pub(crate) fn limits() -> &'static [Limit] {
    static LIMITS: OnceLock<Vec<Limit>> = OnceLock::new();
    LIMITS.get_or_init(|| {
        let (read, usage) = (|file: &str| fs::read_to_string(file).unwrap_or_default(), Usage::now());
        let of_group = group_limit(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
        let found = [
            (Source::Machine, entry(&read("/proc/meminfo"), "MemTotal:").map(|own| 1024.0 * own), usage.resident),
            (Source::ControlGroup, of_group, usage.resident),
            (Source::AddressSpace, address_space(), usage.addresses),
            (Source::DataSegment, entry(&read("/proc/self/limits"), "Max data size"), usage.data),
        ];
        let limit = |(source, bytes, used): (_, Option<f64>, f64)| {
            Some(Limit { bytes: bytes?, source, overhead: used + BUFFERS })
        };
        found.into_iter().filter_map(limit).collect()
    })
}

/// The limit of `ulimit -v`.
pub(crate) fn address_space() -> Option<f64> {
    entry(&fs::read_to_string("/proc/self/limits").ok()?, "Max address space")
}

/// The bytes that the data of this process may take, under the tightest limit.
pub(crate) fn available() -> Option<f64> {
    limits().iter().map(Limit::for_data).min_by(f64::total_cmp)
}

pub(crate) fn size(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", (bytes / 1e6).ceil()) } else { format!("{:.1} GB", bytes / 1e9) }
}

/// The number that follows a name at the start of a line.
fn entry(text: &str, name: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

/// The bytes that this process has now, and had at its peak.
pub(crate) fn in_use() -> [u64; 2] {
    let usage = Usage::now();
    [usage.resident, usage.peak_resident].map(|bytes| bytes as u64)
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
