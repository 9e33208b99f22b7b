//! Turns Ctrl-C, SIGTERM and SIGUSR1 into a request to stop after the present step.

use super::exit::Exit;
use crate::case::Error;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

/// Job schedulers and `timeout` send a signal twice at once, which must not cost the checkpoint.
const PATIENCE: Duration = Duration::from_secs(2);

/// The flag that a signal raises. A later Ctrl-C ends the process at once.
pub(super) fn listen() -> Result<Arc<AtomicBool>, Error> {
    register().map_err(|error| Error::Failed(format!("cannot listen for Ctrl-C: {error}")))
}

fn register() -> io::Result<Arc<AtomicBool>> {
    let (interrupted, impatient) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    flag::register_conditional_shutdown(SIGINT, Exit::Interrupted as i32, impatient.clone())?;
    for signal in [SIGINT, SIGTERM] {
        flag::register(signal, interrupted.clone())?;
    }
    // `mpirun` passes this one on, where it would follow the others with a kill.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGUSR1, interrupted.clone())?;
    // A limit on the size of files then fails a write, as a full disk does, and does not kill the process.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    let watched = interrupted.clone();
    thread::Builder::new().spawn(move || {
        while !watched.load(Ordering::Relaxed) {
            thread::sleep(PATIENCE / 4);
        }
        thread::sleep(PATIENCE);
        impatient.store(true, Ordering::Relaxed);
    })?;
    Ok(interrupted)
}
