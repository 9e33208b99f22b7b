//! The checked plan of all that a run writes.

use super::compare::{CompareSettings, Planned};
use super::sample::{Sample, SampleSettings};
use super::{OutputSettings, Setup, log, sample};
use crate::input::{InputError, require};
use crate::parallel::Ranks;
use indexmap::IndexMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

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

    /// Refuses to go on with a sample whose file in `results` has other columns than it has now.
    pub fn check_resumed(&self, results: &Path) -> Result<(), InputError> {
        self.samples.iter().try_for_each(|own| {
            let file = File::open(results.join(sample::file(&own.name))).ok();
            let header = file.and_then(|file| BufReader::new(file).lines().next()?.ok());
            let now = log::header(&own.columns);
            let message = format!("has other columns now than its file holds ({now}); give the sample another name");
            require(header.is_none_or(|header| header == now), &format!("sample.{}", own.name), &message)
        })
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
