//! Takes hold of a results folder, so that no other run writes there and no earlier results are lost by accident.

use super::as_run::{alters_steps, differences};
use crate::input::InputError;
use crate::output::{CASE, Folder, time_reached};
use crate::phase;
use crate::simulation::Plan;
use crate::simulation::checkpoint::file::Checkpoints;
use std::fs;
use std::fs::{File, TryLockError};
use std::path::Path;

const LOCK: &str = ".thalweg-lock";
/// This empty file is there from the start of a run until its first checkpoint.
pub(crate) const UNSAVED: &str = ".thalweg-unsaved";

/// What to do with results that are in the folder already.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Existing {
    Refuse,
    Resume,
    Replace,
}

/// Whether a run has ever taken hold of `folder`, or its results were copied there.
pub(crate) fn is_results_folder(folder: &Path) -> bool {
    folder.join(LOCK).exists()
        || (folder.join(CASE).exists() && Folder::open(folder).is_ok_and(|own| own.holds_results()))
}

/// Without a checkpoint, `--resume` may only repeat a run that ended before its first.
pub(crate) fn require_nothing_to_lose(plan: &Plan, results: &Path, folder: &Folder) -> Result<(), InputError> {
    if !folder.holds_results() {
        return Ok(());
    }
    let cause = match time_reached(results).filter(|_| results.join(UNSAVED).exists()) {
        None => "holds results, but no checkpoint from which --resume could go on; restore checkpoints/,".to_owned(),
        Some(0.0) => return Ok(()),
        Some(reached) => {
            let changed = differences(plan, results, None).into_iter().find(|key| alters_steps(key));
            let Some(key) = changed.or((plan.end < reached).then(|| "time.end".to_owned())) else { return Ok(()) };
            format!(
                "holds no checkpoint, and results of another `{key}` that --resume would not make again; restore it,"
            )
        }
    };
    Err(InputError::in_file(results, None, format!("{cause} start afresh with --force, or choose another --output")))
}

/// Deletes all that a run has written there, if any has.
pub(crate) fn discard_results(results: &Path) -> Result<(), InputError> {
    if !is_results_folder(results) {
        return Ok(());
    }
    let (_lock, mut folder) = hold(results, Existing::Replace)?;
    let _phase = phase::unbroken("deleting earlier results");
    let discarded = Checkpoints::of(results).discard_after(None).and_then(|()| folder.clear().map_err(|own| own.cause));
    discarded.map_err(|cause| InputError::in_file(results, None, format!("cannot delete the results here: {cause}")))
}

/// Makes and locks the folder. The system lets go of the lock when the file is closed, even by `kill -9`.
pub(crate) fn hold(results: &Path, existing: Existing) -> Result<(File, Folder), InputError> {
    let fault = |message: String| InputError::in_file(results, None, message);
    let unwritable = |cause: &dyn std::error::Error| fault(format!("cannot write the results here: {cause}"));
    let folder = || Folder::open(results).map_err(|error| unwritable(&error.cause));
    if results.join(CASE).exists() && !folder()?.holds_results() {
        return Err(fault("holds a case.toml that is not part of any results; choose another --output".to_owned()));
    }
    // Windows does not lock a file that was opened only to append.
    let open = |()| File::options().write(true).create(true).truncate(false).open(results.join(LOCK));
    let lock = fs::create_dir_all(results).and_then(open);
    let lock = lock.map_err(|error| unwritable(&error))?;
    // Some network file systems have no locks at all. A run there goes ahead without one.
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        return Err(fault(
            "is locked by another run that is writing there; wait for it, or choose another --output".to_owned(),
        ));
    }
    let folder = folder()?;
    if existing == Existing::Refuse && (folder.holds_results() || !Checkpoints::of(results).list().is_empty()) {
        return Err(fault(
            "holds results already; go on with --resume, replace them with --force, or choose another --output"
                .to_owned(),
        ));
    }
    Ok((lock, folder))
}
