//! The exit codes.

use crate::case::Error;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Exit {
    Done = 0,
    BadInput = 2,
    Failed = 3,
    OutOfTolerance = 4,
    Interrupted = 130,
}

pub(super) fn exit_of(error: &Error) -> Exit {
    match error {
        Error::Input(_) => Exit::BadInput,
        Error::Failed(_) => Exit::Failed,
    }
}
