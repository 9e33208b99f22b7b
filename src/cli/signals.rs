//! Obeys Ctrl-C, SIGTERM and SIGUSR1: with a checkpoint after the present step if that ends soon, and otherwise at once.
//!
//! Results are whole at every moment outside an unbroken phase, so the process may end there from any thread.

use super::console::say_aside;
use super::exit::Exit;
use super::ranks;
use crate::phase;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};
use std::{fs, io};

/// Job schedulers and `timeout` send a signal twice at once, which must not cost the checkpoint.
const BEFORE_SECOND_SIGNAL: Duration = Duration::from_secs(2);
/// How long a step may take to end, and after its checkpoint the summary and the report.
const PATIENCE: Duration = Duration::from_secs(3);
/// The first rank ends before the others, so that it is heard.
const LAG_OF_OTHER_RANKS: Duration = Duration::from_secs(2);

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// SIGUSR1 gives notice well ahead, and so waits for a step of any length.
static IS_URGENT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// The flag that a signal raises.
pub(super) fn interrupted() -> &'static AtomicBool {
    &INTERRUPTED
}

/// While it lives, a run watches the flag, and is given time to stop by itself.
pub(super) struct Running(());

impl Running {
    pub fn begin() -> Self {
        IS_RUNNING.store(true, Ordering::SeqCst);
        Self(())
    }
}

impl Drop for Running {
    /// After a signal, the command that made the run still has its last words to say.
    fn drop(&mut self) {
        IS_RUNNING.store(INTERRUPTED.load(Ordering::SeqCst), Ordering::SeqCst);
    }
}

pub(super) struct Listener {
    /// Once it is raised, another Ctrl-C ends the process in any phase.
    is_impatient: Arc<AtomicBool>,
    heard: Option<Instant>,
    /// Since when the process has been free to end.
    waiting_since: Instant,
}

impl Listener {
    pub fn new() -> io::Result<Self> {
        let is_impatient = Arc::new(AtomicBool::new(false));
        flag::register_conditional_shutdown(SIGINT, Exit::Interrupted as i32, is_impatient.clone())?;
        for signal in [SIGINT, SIGTERM] {
            flag::register(signal, INTERRUPTED.clone())?;
            flag::register(signal, IS_URGENT.clone())?;
        }
        // `mpirun` passes this one on, where it would follow the others with a kill.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGUSR1, INTERRUPTED.clone())?;
        // A limit on the size of files then fails a write, as a full disk does, and does not kill the process.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        Ok(Self { is_impatient, heard: None, waiting_since: Instant::now() })
    }

    /// Ends the process if a signal has waited long enough.
    pub fn poll(&mut self) {
        if !INTERRUPTED.load(Ordering::SeqCst) {
            self.waiting_since = Instant::now();
            return;
        }
        let heard = *self.heard.get_or_insert_with(Instant::now);
        self.is_impatient.store(heard.elapsed() > BEFORE_SECOND_SIGNAL, Ordering::SeqCst);

        let (phases, is_running) = (phase::current(), IS_RUNNING.load(Ordering::SeqCst));
        if phases.iter().any(|own| own.is_unbroken) || (is_running && !IS_URGENT.load(Ordering::SeqCst)) {
            self.waiting_since = Instant::now();
            return;
        }
        let lag = LAG_OF_OTHER_RANKS * u32::from(!ranks::own().is_first());
        if self.waiting_since.elapsed() < PATIENCE * u32::from(is_running) + lag {
            return;
        }
        phases.iter().flat_map(|own| &own.scratch).for_each(|file| _ = fs::remove_file(file));
        let during = phases.last().map_or(String::new(), |own| format!(" while {}", own.name));
        let remedy = if is_running { "; --resume goes on from the last checkpoint, or from the start" } else { "" };
        say_aside(&format!("interrupted{during}{remedy}"));
        low_level::exit(Exit::Interrupted as i32)
    }
}
