//! A run from end to end: the simulation, its results and its checkpoints.

use super::checkpoint::Checkpoints;
use super::results::{Existing, hold};
use super::resume::{self, Origin, Saved};
use super::summary::{Status, Summary};
use super::{Plan, Simulation, State, Stop, as_run, build_mesh, warnings, words};
use crate::fluid::Fluid;
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use crate::output::{Folder, Memories, Output, OutputError, next_multiple};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

const SUMMARY: &str = "summary.json";
const CASE: &str = "case.toml";
/// Of wall time, unless the case gives an interval of simulated time.
const BETWEEN_CHECKPOINTS: Duration = Duration::from_secs(600);
/// A run of up to so many cells and grains copies its state every few steps, to go back to if it diverges. A larger one
/// cannot spare the memory, and has its checkpoints.
const LARGEST_COPIED: usize = 500_000;
const STEPS_BETWEEN_COPIES: u64 = 20;

pub(crate) struct Run {
    pub warnings: Vec<String>,
    /// What the user should know before it starts.
    pub notes: Vec<String>,
    simulation: Simulation,
    output: Output,
    results: PathBuf,
    reference: Option<PathBuf>,
    /// The first rank alone has this, and the lock.
    origin: Option<Origin>,
    /// That which the samples were planned for.
    sampled: Weak<Mesh>,
    /// The wall time and the simulated time of the last checkpoint.
    saved: (Instant, Option<f64>),
    last_good: LastGood,
    /// When this process took up the run, and the seconds that earlier ones had spent.
    opened: (Instant, f64),
    _lock: Option<File>,
}

#[derive(Default)]
struct LastGood {
    state: Option<(State<'static>, Memories)>,
    courant: f64,
    steps_since: u64,
}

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
        let (_, memories, seconds) = resumed.unwrap_or_default();
        let mut simulation = Simulation::on_mesh(plan, mesh, saved.map(|saved| saved.state), &mut warnings)?;
        simulation.seconds = seconds;
        let outputs = simulation.plan_output(reference)?;
        simulation.drop_whole_mesh();
        warnings.extend(outputs.warnings());

        let prepare = || -> Result<(File, Folder), Stop> {
            resumed_at.map(|_| outputs.check_resumed(results)).transpose()?;
            let (lock, mut folder) = held.map_or_else(|| hold(results, existing), Ok)?;
            Checkpoints::of(results).discard_after(file.as_deref()).map_err(cannot_write(results))?;
            if resumed_at.is_none() {
                folder.clear()?;
            }
            write_case(&simulation.plan, &mut folder, results).map_err(blame_obstacle)?;
            Ok((lock, folder))
        };
        let (lock, folder) = ranks.on_first(prepare)?.unzip();
        let folder = folder.unwrap_or_else(|| Folder::of_helper(results));
        let mut output = Output::start(outputs, folder, resumed_at).map_err(blame_obstacle)?;
        output.recall(memories);

        let mut notes = vec![simulation.headline()];
        notes.extend(ranks.are_several().then(|| {
            format!("on {} ranks, with {} each", ranks.count, words::count(rayon::current_num_threads(), "thread"))
        }));
        match resumed_at {
            Some(time) => notes.push(format!("resuming from the checkpoint at time {} s", words::number(time))),
            None if existing == Existing::Resume => {
                notes.push("there is no checkpoint yet: starting afresh".to_owned())
            }
            None => {}
        }
        notes.extend((!changed.is_empty()).then(|| format!("changed since the checkpoint: {}", changed.join(", "))));
        simulation.seconds.setup += opened.elapsed().as_secs_f64();
        let (saved, opened) = ((Instant::now(), resumed_at), (opened, simulation.seconds.total));
        let (results, last_good) = (results.to_owned(), LastGood::default());
        let reference = reference.map(Path::to_owned);
        Ok(Self {
            warnings,
            notes,
            sampled: Arc::downgrade(&simulation.mesh),
            simulation,
            output,
            results,
            reference,
            origin,
            saved,
            last_good,
            opened,
            _lock: lock,
        })
    }

    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Steps until the end, a failure, or `interrupted`. `watch` is called after each step, with any new warnings.
    pub fn complete(
        mut self,
        interrupted: &AtomicBool,
        watch: impl FnMut(&Simulation, &[String]),
    ) -> Result<Summary, Stop> {
        let ended = self.step_on(interrupted, watch).and_then(|status| {
            self.save()?;
            let comparisons = if status == Status::Finished { self.output.compare()? } else { Vec::new() };
            let summary = Summary { comparisons, ..self.summary(status) };
            self.write(&summary)?;
            Ok(summary)
        });
        ended.map_err(|mut stop| {
            if !self.simulation.plan.ranks.have_all_failed() {
                return stop;
            }
            // The failure matters more to the user than a second one, met while tidying up after it.
            let _ = self.salvage(&stop);
            if let Stop::Diverged { kept, .. } = &mut stop {
                *kept = self.saved.1;
            }
            let summary = Summary { failure: Some(stop.to_string()), ..self.summary(Status::Failed) };
            let _ = self.write(&summary);
            stop
        })
    }

    fn step_on(
        &mut self,
        interrupted: &AtomicBool,
        mut watch: impl FnMut(&Simulation, &[String]),
    ) -> Result<Status, Stop> {
        // A resumed run has recorded this instant already, and with figures of the last step that are gone now.
        if self.saved.1.is_none() {
            self.record(self.simulation.is_finished())?;
        }
        self.copy_if_good();
        let ranks = self.simulation.plan.ranks;
        while !self.simulation.is_finished() {
            if ranks.any(interrupted.load(Ordering::Relaxed)) && self.simulation.is_on_track() {
                return Ok(Status::Interrupted);
            }
            let (before, stride) = (self.simulation.time(), self.simulation.next_stride()?);
            if stride.off_track && self.simulation.is_on_track() {
                self.save()?;
            }
            self.output.reschedule(&self.simulation.settings().output);
            self.follow_mesh()?;
            self.simulation.take(&stride)?;
            self.follow_mesh()?;
            self.record(self.simulation.is_finished())?;

            let output = &self.simulation.settings().output;
            let has_passed = |every: f64| next_multiple(stride.time, every) > next_multiple(before, every);
            let is_frame = output.every.is_some_and(|every| has_passed(every.0));
            let is_due = output
                .checkpoint_every
                .map_or_else(|| ranks.any(self.saved.0.elapsed() > BETWEEN_CHECKPOINTS), |every| has_passed(every.0));
            if is_due && self.simulation.is_on_track() {
                self.save()?;
            }
            self.last_good.steps_since += 1;
            if (is_frame || is_due || self.last_good.steps_since >= STEPS_BETWEEN_COPIES)
                && !self.simulation.is_finished()
            {
                self.copy_if_good();
            }
            let new = warnings::of_step(&self.simulation, &self.warnings);
            watch(&self.simulation, &new);
            self.warnings.extend(new);
        }
        self.record(true)?;
        Ok(Status::Finished)
    }

    /// Plans the samples again if the mesh has changed.
    fn follow_mesh(&mut self) -> Result<(), Stop> {
        let mesh = Arc::downgrade(&self.simulation.mesh);
        if !std::mem::replace(&mut self.sampled, mesh).ptr_eq(&self.sampled) {
            self.output.resample(self.simulation.plan_output(self.reference.as_deref())?);
        }
        Ok(())
    }

    fn record(&mut self, last: bool) -> Result<(), OutputError> {
        let started = Instant::now();
        if self.output.is_frame_due(self.simulation.time(), last) {
            self.simulation.models.fluid.iter_mut().for_each(Fluid::make_room);
        }
        self.simulation.record(&mut self.output, last)?;
        self.simulation.seconds.output += started.elapsed().as_secs_f64();
        Ok(())
    }

    /// Writes a checkpoint, unless there is one of this time or later.
    fn save(&mut self) -> Result<(), OutputError> {
        let (started, time) = (Instant::now(), self.simulation.time());
        if self.saved.1.is_some_and(|saved| saved >= time) {
            return Ok(());
        }
        self.output.sync()?;
        self.count_seconds();
        let (ranks, seconds, mut state) =
            (self.simulation.plan.ranks, self.simulation.seconds, self.simulation.state());
        let (samples, shares) = (self.output.memories(), ranks.count - 1);
        let saved = self.origin.clone().map(|origin| Saved {
            origin,
            seconds,
            state: std::mem::take(&mut state),
            samples,
            shares,
        });
        let written = Checkpoints::of(&self.results).write(ranks, saved, state);
        ranks.agree(written.map_err(cannot_write(&self.results.join("checkpoints"))))?;
        self.saved = (Instant::now(), Some(time));
        self.simulation.seconds.output += started.elapsed().as_secs_f64();
        Ok(())
    }

    /// A Courant number that is high and has doubled marks a state that is already running away.
    fn copy_if_good(&mut self) {
        let (simulation, good) = (&self.simulation, &mut self.last_good);
        let courant = simulation.last_step.courant;
        if simulation.cells() + simulation.particles() <= LARGEST_COPIED && courant <= 2.0 * good.courant.max(1.0) {
            good.state = Some((simulation.state().into_owned(), self.output.memories()));
        }
        (good.courant, good.steps_since) = (courant, 0);
    }

    /// Keeps the last good state as a frame and a checkpoint.
    fn salvage(&mut self, stop: &Stop) -> Result<(), Stop> {
        match (stop, self.last_good.state.take()) {
            (Stop::Diverged { .. }, Some((state, memories))) => {
                self.output.recall(memories);
                self.simulation.restore(state.gathered(self.simulation.plan.ranks))?;
            }
            (Stop::Collapsed { .. } | Stop::Degraded { .. } | Stop::Outgrown { .. }, _) => {}
            _ => return Ok(()),
        }
        self.follow_mesh()?;
        self.record(true)?;
        Ok(self.save()?)
    }

    fn count_seconds(&mut self) {
        self.simulation.seconds.total = self.opened.1 + self.opened.0.elapsed().as_secs_f64();
    }

    fn summary(&mut self, status: Status) -> Summary {
        self.count_seconds();
        Summary::new(&self.simulation, status, self.warnings.clone())
    }

    fn write(&mut self, summary: &Summary) -> Result<(), OutputError> {
        let write = || {
            self.output.folder().write_with(SUMMARY, |out| {
                serde_json::to_writer_pretty(&mut *out, summary)?;
                io::Write::write_all(out, b"\n")
            })
        };
        self.simulation.plan.ranks.on_first(write).map(drop)
    }
}

/// Also takes away the summary of an earlier sitting, which is no longer true.
fn write_case(plan: &Plan, folder: &mut Folder, results: &Path) -> Result<(), OutputError> {
    folder.remove_if(|name| name == SUMMARY)?;
    folder.claim(SUMMARY)?;
    let text = as_run::text(plan, results).map_err(io::Error::other).map_err(cannot_write(&folder.path(CASE)))?;
    folder.write(CASE, text.as_bytes())
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> OutputError {
    move |cause| OutputError { path: path.to_owned(), cause }
}

/// A file of the user's that stands in the way is a fault of the command, and not a failure of the run.
fn blame_obstacle(error: OutputError) -> Stop {
    match error.cause.kind() {
        io::ErrorKind::AlreadyExists => InputError::in_file(&error.path, None, error.cause.to_string()).into(),
        _ => error.into(),
    }
}
