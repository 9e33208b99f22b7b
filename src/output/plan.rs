//! The checked plan of all that a run writes.

use super::compare::{CompareSettings, Planned};
use super::sample::{Sample, SampleSettings};
use super::{OutputSettings, Setup, disk};
use crate::input::table::Reading;
use crate::input::{InputError, require};
use crate::parallel::Ranks;
use indexmap::IndexMap;

pub(crate) struct Plan {
    pub(super) settings: OutputSettings,
    pub(super) ranks: Ranks,
    pub(super) is_on_lattice: bool,
    pub(super) samples: Vec<Sample>,
    pub(super) comparisons: Vec<Planned>,
}

impl Plan {
    /// Checks everything, the measured files too, and writes nothing. The keys of errors start at the top of the case.
    pub fn new(
        settings: &OutputSettings,
        samples: &IndexMap<String, SampleSettings>,
        comparisons: &IndexMap<String, CompareSettings>,
        setup: &Setup,
    ) -> Result<Self, InputError> {
        settings.check()?;
        require(setup.grains || !settings.contacts, "output.contacts", "needs grains, and the case has none")?;
        let of_lattices = "needs `fluid.method = \"lattice-boltzmann\"`";
        require(setup.lattice.is_some() || settings.stride.is_none(), "output.stride", of_lattices)?;
        require(setup.lattice.is_some() || settings.slice.is_empty(), "output.slice", of_lattices)?;
        each("output.slice", &settings.slice, |_, slice| setup.lattice.map_or(Ok(()), |grid| slice.check(&grid)))?;
        let samples = each("sample", samples, |name, sample| Sample::new(name, sample, setup))?;
        let (ranks, planned) = (setup.ranks, || {
            each("compare", comparisons, |name, compare| Planned::new(name, compare, &samples, setup))
        });
        let comparisons = ranks.on_first(planned)?.unwrap_or_default();
        Ok(Self { settings: settings.clone(), ranks, is_on_lattice: setup.lattice.is_some(), samples, comparisons })
    }

    /// Each measured table's key and file, and how it is read.
    pub fn readings(&self) -> impl Iterator<Item = (String, &Reading)> {
        self.comparisons.iter().filter_map(Planned::reading)
    }

    /// What the user should know before a long run: the comparisons that will be skipped.
    pub fn warnings(&self) -> Vec<String> {
        self.comparisons.iter().filter_map(Planned::warning).collect()
    }
}

/// Builds the named entries of a table, whose names become file names.
fn each<S, T>(
    table: &str,
    entries: &IndexMap<String, S>,
    build: impl Fn(&str, &S) -> Result<T, InputError>,
) -> Result<Vec<T>, InputError> {
    let entry = |n: usize, name: &str, settings: &S| {
        let key = format!("{table}.{name}");
        require(
            is_file_name(name),
            &key,
            "names a file, so it must be 1 to 80 letters, digits, spaces, `-`, `_` or `.`",
        )?;
        let is_reserved = cfg!(windows) && disk::is_reserved_on_windows(name);
        require(!is_reserved, &key, "names a file, and Windows allows none of this name; choose another")?;
        let twin = entries.keys().take(n).any(|other| other.to_lowercase() == name.to_lowercase());
        require(!twin, &key, "differs from another name only in letter case, which some disks ignore")?;
        build(name, settings).map_err(|error| error.under(&key))
    };
    entries.iter().enumerate().map(|(n, (name, settings))| entry(n, name, settings)).collect()
}

fn is_file_name(name: &str) -> bool {
    (1..=80).contains(&name.len())
        && !name.starts_with(['.', ' '])
        && name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c))
}
