//! Prints messages, from the first rank alone.

use super::exit::{Exit, exit_of};
use super::ranks;
use crate::case::Error;
use std::io::Write;

/// Prints a line. A reader that has gone away, as `head` does, must not stop a run.
pub(super) fn say(line: &str) {
    let _ = ranks::own().is_first().then(|| writeln!(std::io::stdout(), "{line}"));
}

pub(super) fn say_aside(line: &str) {
    let _ = ranks::own().is_first().then(|| writeln!(std::io::stderr(), "{line}"));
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
