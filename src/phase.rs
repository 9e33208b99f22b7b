//! What the process is doing at this moment.
//!
//! Work that may take long holds a [`Phase`] while it lasts. That prints nothing. The program's watcher reads the phases to
//! show progress, and to know whether a signal may end the process.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

static CURRENT: Mutex<Vec<Activity>> = Mutex::new(Vec::new());
static NEXT_ID: AtomicU64 = AtomicU64::new(0);

pub(crate) struct Activity {
    id: u64,
    /// As in "building the mesh".
    pub name: Cow<'static, str>,
    pub since: Instant,
    /// The fraction that is done, if the work can tell.
    pub done: Option<f64>,
    /// Whether the process must not end before this does.
    pub is_unbroken: bool,
    /// A file that is of no use unless this ends.
    pub scratch: Option<PathBuf>,
}

/// The phase ends when this is dropped.
#[must_use]
pub(crate) struct Phase(u64);

/// The phases in progress, from the outermost. None begins or ends while they are held.
pub(crate) fn current() -> MutexGuard<'static, Vec<Activity>> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

fn begin(name: Cow<'static, str>, is_unbroken: bool, scratch: Option<PathBuf>) -> Phase {
    let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
    current().push(Activity { id, name, since: Instant::now(), done: None, is_unbroken, scratch });
    Phase(id)
}

pub(crate) fn enter(name: &'static str) -> Phase {
    begin(name.into(), false, None)
}

/// For work that a signal must wait for.
pub(crate) fn unbroken(name: &'static str) -> Phase {
    begin(name.into(), true, None)
}

pub(crate) fn reading(file: &Path) -> Phase {
    begin(format!("reading {}", file.display()).into(), false, None)
}

/// Of a file that is written as `scratch`, and then renamed.
pub(crate) fn writing(file: &Path, scratch: &Path) -> Phase {
    begin(format!("writing {}", file.display()).into(), false, Some(scratch.to_owned()))
}

impl Phase {
    pub fn has_done(&self, fraction: f64) {
        current().iter_mut().filter(|activity| activity.id == self.0).for_each(|own| own.done = Some(fraction));
    }
}

impl Drop for Phase {
    fn drop(&mut self) {
        current().retain(|activity| activity.id != self.0);
    }
}
