//! The table `[output]`, and the checked plan of all that a run writes.

use super::compare::{CompareSettings, Planned};
use super::log;
use super::sample::{self, Sample, SampleSettings};
use crate::geometry::Vec3;
use crate::input::units::{Length, Time};
use crate::input::{InputError, require};
use crate::lattice::Grid;
use crate::mesh::Mesh;
use crate::parallel::Ranks;
use crate::wear::Wear;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct OutputSettings {
    /// Between frames. By default the first and last instants are written.
    pub every: Option<Time>,
    /// Simulated time between checkpoints. By default, ten minutes of wall time.
    pub checkpoint_every: Option<Time>,
    /// Whether to write contacts.pvd.
    pub contacts: bool,
    /// A cell of a lattice's frames is the mean of so many along each axis.
    pub stride: Option<usize>,
    /// Planes of a lattice, each with a series of its own that has every cell.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub slice: IndexMap<String, Slice>,
}

/// A plane, given by one of the three.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Slice {
    /// Its place on this axis.
    x: Option<Length>,
    /// Its place on this axis.
    y: Option<Length>,
    /// Its place on this axis.
    z: Option<Length>,
}

impl Slice {
    /// The axis that it is square to, and its place on that.
    pub(super) fn planes(&self) -> impl Iterator<Item = (usize, f64)> {
        [self.x, self.y, self.z].into_iter().enumerate().filter_map(|(axis, at)| Some((axis, at?.0)))
    }

    fn check(&self, grid: &Grid) -> Result<(), InputError> {
        let fault = |message: String| InputError { key: None, file: None, line: None, message };
        let [(axis, at)] = self.planes().collect::<Vec<_>>()[..] else {
            return Err(fault("needs one of `x`, `y` and `z`".to_owned()));
        };
        let ([low, high], slack) = ([grid.min[axis], grid.max()[axis]], 1e-6 * grid.spacing);
        let message = format!("lies outside the lattice, which reaches from {} to {} m", low as f32, high as f32);
        require(low - slack <= at && at <= high + slack, sample::AXES[axis], &message)
    }
}

impl OutputSettings {
    pub fn check(&self) -> Result<(), InputError> {
        let positive = |time: Option<Time>| time.is_none_or(|time| time.0 > 0.0);
        require(self.stride != Some(0), "output.stride", "must be at least 1")?;
        require(positive(self.every), "output.every", "must be positive")?;
        require(positive(self.checkpoint_every), "output.checkpoint_every", "must be positive")
    }
}

/// What the samples and comparisons of a case are checked against. A model counts if any stage has it.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub mesh: &'a Mesh,
    /// On the first rank, the mesh of which that is a part.
    pub whole_mesh: &'a Mesh,
    pub ranks: Ranks,
    /// Whether they follow the grains.
    pub cells_change: bool,
    pub gravity: Vec3,
    pub fluid: bool,
    /// Of the fluid, or of the water.
    pub density: f64,
    /// If the fluid is one.
    pub lattice: Option<Grid>,
    pub free_surface: bool,
    pub turbulence: bool,
    pub grains: bool,
    /// The names of the groups of grains, and of the STL walls.
    pub groups: &'a [&'a str],
    pub walls: &'a [&'a str],
    /// For each group, whether it has bonds.
    pub bonded: &'a [bool],
    pub wear: Option<&'a Wear>,
    /// The case's folder, where measured files are looked for first.
    pub folder: &'a Path,
    /// The folder given by `--reference`.
    pub reference: Option<&'a Path>,
}

impl Setup<'_> {
    /// What `make` works out from the whole mesh, on every rank.
    pub(super) fn of_whole_mesh<T: Serialize + DeserializeOwned>(
        &self,
        make: impl FnOnce(&Mesh) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        self.mesh.ranks().of_first(|| make(self.whole_mesh))
    }
}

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
