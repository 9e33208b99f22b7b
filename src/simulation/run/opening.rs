//! How a run starts: afresh or from a checkpoint, and in which folder.

use super::driver::{LastCheckpoint, LastGood, Run};
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use crate::output::{CASE, Folder, Output, OutputError, REPORT, SUMMARY};
use crate::simulation::checkpoint::file::Checkpoints;
use crate::simulation::checkpoint::resume::{self, Origin, Saved};
use crate::simulation::recording::as_run;
use crate::simulation::recording::folder::{Existing, hold};
use crate::simulation::setup::mesh::build_mesh;
use crate::simulation::{Plan, Simulation, Stop, format};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

/// What the first rank finds before anything is built.
#[derive(Default)]
struct Opening {
    held: Option<(File, Folder)>,
    /// The checkpoint to go on from, what it holds, and the keys that have changed since.
    file: Option<PathBuf>,
    saved: Option<Saved<'static>>,
    changed: Vec<String>,
    mesh: Arc<Mesh>,
    origin: Option<Origin>,
}

impl Opening {
    fn new(plan: &Plan, results: &Path, existing: Existing, warnings: &mut Vec<String>) -> Result<Self, Stop> {
        let source = plan.base.start.as_ref().and_then(|start| plan.folder.join(&start.from).canonicalize().ok());
        let is_own_source = source.is_some() && source == results.canonicalize().ok();
        require(!is_own_source, "start.from", "is where this run's results go; to go on with a run, use --resume")?;
        let held = results.exists().then(|| hold(results, existing)).transpose()?;
        let (file, saved) = match existing {
            Existing::Resume => resume::latest(results, Some(plan.end), warnings)?.unzip(),
            _ => (None, None),
        };
        let changed = saved.as_ref().map(|saved| saved.changes(plan)).transpose()?.unwrap_or_default();
        let mesh = build_mesh(plan)?;
        let origin = Origin::of(plan, &mesh)?;
        saved.iter().try_for_each(|saved| saved.check_files(&origin, &mesh))?;
        Ok(Self { held, file, saved, changed, mesh, origin: Some(origin) })
    }
}

impl Run {
    /// Builds the simulation, and only then changes anything in `results`.
    pub fn open(plan: Plan, results: &Path, existing: Existing, reference: Option<&Path>) -> Result<Self, Stop> {
        let (opened, ranks, mut warnings) = (Instant::now(), plan.ranks, Vec::new());
        let opening = ranks.on_first(|| Opening::new(&plan, results, existing, &mut warnings))?;
        let Opening { held, file, saved, changed, mesh, origin } = opening.unwrap_or_default();
        let resumed =
            ranks.of_first(|| saved.as_ref().map(|own| (own.state.clock.time, own.samples.clone(), own.seconds)));
        let resumed_at = resumed.as_ref().map(|own| own.0);
        let (_, sample_states, seconds) = resumed.unwrap_or_default();
        let mut simulation = Simulation::on_mesh(plan, mesh, saved.map(|saved| saved.state), &mut warnings)?;
        simulation.seconds = seconds;
        let outputs = simulation.plan_output(reference)?;
        simulation.drop_whole_mesh();
        warnings.extend(outputs.warnings());

        let prepare = || -> Result<(File, Folder), Stop> {
            resumed_at.map(|_| outputs.check_resumed(results)).transpose()?;
            let (lock, mut folder) = held.map_or_else(|| hold(results, existing), Ok)?;
            Checkpoints::of(results).discard_after(file.as_deref()).map_err(OutputError::at(results))?;
            if resumed_at.is_none() {
                folder.clear()?;
            }
            write_case(&simulation.plan, &mut folder, results).map_err(opening_error)?;
            Ok((lock, folder))
        };
        let (lock, folder) = ranks.on_first(prepare)?.unzip();
        let folder = folder.unwrap_or_else(|| Folder::of_other_rank(results));
        let mut output = Output::start(outputs, folder, resumed_at).map_err(opening_error)?;
        output.restore_samples(sample_states);

        let mut notes = vec![simulation.headline()];
        notes.extend(ranks.are_several().then(|| {
            format!("on {} ranks, with {} each", ranks.count, format::count(rayon::current_num_threads(), "thread"))
        }));
        match resumed_at {
            Some(time) => notes.push(format!("resuming from the checkpoint at time {} s", format::number(time))),
            None if existing == Existing::Resume => {
                notes.push("there is no checkpoint yet: starting afresh".to_owned())
            }
            None => {}
        }
        notes.extend((!changed.is_empty()).then(|| format!("changed since the checkpoint: {}", changed.join(", "))));
        simulation.seconds.setup += opened.elapsed().as_secs_f64();
        let last_checkpoint = LastCheckpoint { instant: Instant::now(), time: resumed_at };
        let (results, last_good) = (results.to_owned(), LastGood::default());
        let reference = reference.map(Path::to_owned);
        Ok(Self {
            warnings,
            notes,
            sampled: Arc::downgrade(&simulation.mesh),
            earlier_seconds: simulation.seconds.total,
            simulation,
            output,
            results,
            reference,
            origin,
            last_checkpoint,
            last_good,
            opened,
            _lock: lock,
        })
    }
}

/// Also takes away the summary and the report of the run before it was resumed, which are out of date.
fn write_case(plan: &Plan, folder: &mut Folder, results: &Path) -> Result<(), OutputError> {
    folder.remove_if(|name| name == SUMMARY || name == REPORT)?;
    folder.claim(SUMMARY)?;
    let text = as_run::text(plan, results).map_err(io::Error::other).map_err(OutputError::at(&folder.path(CASE)))?;
    folder.write(CASE, text.as_bytes())
}

/// Before the first step, a file that is in the way counts as bad input.
fn opening_error(error: OutputError) -> Stop {
    if error.is_bad_input() {
        InputError::in_file(&error.path, None, error.cause.to_string()).into()
    } else {
        error.into()
    }
}
