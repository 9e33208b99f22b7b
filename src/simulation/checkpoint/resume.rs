//! What a checkpoint holds, and how a run finds one that fits its case.

use super::file;
use super::file::{Checkpoints, Unreadable};
use super::journal::Journal;
use crate::geometry::{Vec3, round_off};
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use crate::output::SampleStates;
use crate::phase;
use crate::simulation::plan::changes::{self, Change};
use crate::simulation::plan::inputs::Checksums;
use crate::simulation::plan::stages::stage_ends;
use crate::simulation::state::State;
use crate::simulation::timing::Seconds;
use crate::simulation::{Plan, Settings, format};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Serialize, Deserialize)]
pub(crate) struct Saved<'a> {
    pub origin: Origin,
    pub seconds: Seconds,
    pub state: State<'a>,
    #[serde(default)]
    pub samples: SampleStates,
    /// The first release did not keep one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub journal: Option<Journal>,
    /// The states of so many other ranks follow it in the file. Once that is read, `state` is the whole.
    #[serde(default, rename = "shares")]
    pub other_ranks: usize,
}

/// What a state was computed from.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Origin {
    version: String,
    /// As TOML, so that a later release fills in its new keys as it does for any case.
    case: String,
    mesh: MeshFingerprint,
    pub files: Checksums,
}

/// Tells meshes apart, but not for the rounding of another machine.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct MeshFingerprint {
    cells: usize,
    connections: u32,
    /// The sums of the cells' volumes, and of their centres' coordinates squared.
    moments: [f64; 4],
    /// Far from the origin the moments are blind to all but the largest changes. Older checkpoints lack this.
    #[serde(default)]
    shape: Option<Shape>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Shape {
    /// The lowest of the mesh's box.
    corner: Vec3,
    /// The root of the mean square of the centres' distances from it, along each axis.
    spread: Vec3,
}

impl MeshFingerprint {
    pub fn of(mesh: &Mesh) -> Self {
        let mut connections = crc32fast::Hasher::new();
        mesh.owner.iter().chain(&mesh.neighbour).for_each(|cell| connections.update(&cell.to_le_bytes()));
        let spread = |axis: usize| mesh.cell_centre.iter().map(|centre| centre[axis].powi(2)).sum();
        let moments = [mesh.cell_volume.iter().sum(), spread(0), spread(1), spread(2)];
        let corner = mesh.bounds().0;
        let squares: Vec3 = mesh.cell_centre.iter().map(|centre| (centre - corner).map(|part| part * part)).sum();
        let shape = Some(Shape { corner, spread: (squares / mesh.cells().max(1) as f64).map(f64::sqrt) });
        Self { cells: mesh.cells(), connections: connections.finalize(), moments, shape }
    }

    pub fn fits(&self, mesh: &Mesh) -> bool {
        let (old, new) = (self, Self::of(mesh));
        let spread: f64 = new.moments[1..].iter().sum();
        let scales = [new.moments[0], spread, spread, spread];
        let has_shape = old.shape.as_ref().zip(new.shape.as_ref()).is_none_or(|(old, new)| {
            let tolerance = (1e-9 * new.spread.norm()).max(round_off(&new.corner));
            (old.corner - new.corner).amax().max((old.spread - new.spread).amax()) <= tolerance
        });
        (old.cells, old.connections) == (new.cells, new.connections)
            && has_shape
            && (0..4).all(|n| (old.moments[n] - new.moments[n]).abs() <= 1e-9 * scales[n])
    }
}

impl Origin {
    pub fn of(plan: &Plan, mesh: &Mesh, files: Checksums) -> Result<Self, InputError> {
        let case = toml::Value::try_from(&plan.base).and_then(|case| toml::to_string(&case));
        Ok(Self {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            case: case.map_err(|error| InputError::at_key("format", error.to_string()))?,
            mesh: MeshFingerprint::of(mesh),
            files,
        })
    }

    pub fn settings(&self) -> Result<Settings, InputError> {
        let unreadable = format!("cannot read the case in the checkpoint, which thalweg {} wrote", self.version);
        let fault = |cause: &str| InputError::at_key("format", format!("{unreadable}: {cause}"));
        let case = self.case.parse::<toml::Table>().map_err(|error| fault(error.message()))?;
        Settings::decode(&case.into()).map_err(|error| fault(&error.to_string()))
    }

    pub fn has_mesh(&self, mesh: &Mesh) -> bool {
        self.mesh.fits(mesh)
    }
}

impl Saved<'_> {
    /// The keys that have changed since the checkpoint, or an error at one that does not fit it.
    pub fn changes(&self, plan: &Plan) -> Result<Vec<Change>, InputError> {
        let (old, time) = (self.origin.settings()?, self.state.clock.time);
        let changed = changes::on_resuming(&old, &plan.base, time)?;
        let reached = format!("the run has reached {} s", format::number(time));
        require(plan.end >= time, "time.end", &format!("lies in the past: {reached}"))?;
        let spans_run = old.wear.as_ref().is_some_and(|wear| wear.every.is_none() && wear.service_time.is_some());
        let is_same = !spans_run || old.dilute.is_some() || old.time.end == plan.base.time.end;
        let scaled =
            "cannot change, since the wear so far was scaled to it; with `wear.every`, a run can be made longer";
        require(is_same, "time.end", scaled)?;
        let past =
            |settings| stage_ends(settings).map(|ends| ends.into_iter().filter(|&end| end < time).collect::<Vec<_>>());
        require(
            past(&old)? == past(&plan.base)?,
            "stage",
            &format!("the stages that are over cannot change: {reached}"),
        )?;
        Ok(changed)
    }

    /// The files whose content has changed, or an error at a mesh or an initial condition that has.
    pub fn changed_files(&self, now: &Origin, mesh: &Mesh) -> Result<Vec<Change>, InputError> {
        let message = "has changed since the checkpoint; restore it, or start afresh with --force";
        require(self.origin.has_mesh(mesh), "domain", &format!("the mesh {message}"))?;
        let (time, mut changed) = (self.state.clock.time, Vec::new());
        // Other files may well give the same mesh.
        for (key, sum) in now.files.iter().filter(|(key, _)| !key.starts_with("domain.")) {
            let Some(old) = self.origin.files.get(key).filter(|old| *old != sum) else { continue };
            require(!changes::is_file_fixed(key), key, &format!("the file {message}"))?;
            let [before, after] = [old, sum].map(|sum| format!("a file with the checksum {sum:08x}"));
            changed.push(Change { time, key: key.clone(), before, after });
        }
        Ok(changed)
    }
}

fn read(file: &Path) -> Result<Saved<'static>, Unreadable> {
    let _phase = phase::reading(file);
    let mut values = file::open(file)?;
    let mut saved: Saved = values.read()?;
    for _ in 0..std::mem::take(&mut saved.other_ranks) {
        if !saved.state.take_in(values.read()?) {
            return Err(values.damaged("the parts of its ranks do not fit together, or not in memory"));
        }
    }
    Ok(saved)
}

/// The newest sound checkpoint under `results`, and its file; none if there are no checkpoints. Given the `end` of a
/// run, one from which that run would go on the same way is preferred.
pub(crate) fn latest(
    results: &Path,
    end: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<Option<(PathBuf, Saved<'static>)>, InputError> {
    let (mut damage, mut depends_on_end) = (Vec::new(), None);
    let mut files = Checkpoints::of(results).list().into_iter();
    let found = loop {
        let Some(file) = files.next() else {
            // It is read again, since two states may not fit in memory.
            break depends_on_end.and_then(|file: PathBuf| read(&file).ok().map(|saved| (file, saved)));
        };
        match read(&file) {
            Ok(saved) if saved.state.clock.shortened_for.zip(end).is_some_and(|(old, new)| old < new) => {
                depends_on_end.get_or_insert(file);
            }
            Ok(saved) => break Some((file, saved)),
            Err(Unreadable::Damaged(cause)) => damage.push(cause),
            Err(Unreadable::TooNew(error)) => return Err(error),
        }
    };
    if found.is_none() && !damage.is_empty() {
        let remedy = if end.is_some() { "; start afresh with --force" } else { "" };
        let message = format!("holds no sound checkpoint: {}{remedy}", damage.join("; "));
        return Err(InputError::in_file(results, None, message));
    }
    warnings.extend(damage.iter().map(|cause| format!("{cause}; another checkpoint is used")));
    Ok(found)
}
