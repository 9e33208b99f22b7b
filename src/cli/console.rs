//! Prints messages, from the first rank alone.

use super::exit::{Exit, exit_of};
use super::ranks;
use crate::case::Error;
use indicatif::ProgressBar;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// The progress bar that is on the terminal, if one is.
pub(super) fn bar() -> Option<ProgressBar> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

pub(super) fn set_bar(bar: Option<ProgressBar>) {
    *BAR.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

/// Prints a line. A reader that has gone away, as `head` does, must not stop a run.
pub(super) fn say(line: &str) {
    let _ = ranks::own().is_first().then(|| writeln!(std::io::stdout(), "{line}"));
}

pub(super) fn say_aside(line: &str) {
    let print = || _ = ranks::own().is_first().then(|| writeln!(std::io::stderr(), "{line}"));
    bar().map_or_else(print, |bar| bar.suspend(print));
}

pub(super) fn warn(warning: &str) {
    say_aside(&format!("warning: {warning}"));
}

/// A rank that has failed by itself cannot wait for the others, which are waiting for it.
pub(super) fn complain(error: &Error) -> Exit {
    let ranks = ranks::own();
    if !ranks.have_all_failed() {
        let _ = writeln!(std::io::stderr(), "error: on rank {}: {error}", ranks.rank);
        ranks.abort(exit_of(error) as i32);
    }
    report(error)
}

pub(super) fn report(error: &Error) -> Exit {
    say_aside(&format!("error: {error}"));
    exit_of(error)
}
