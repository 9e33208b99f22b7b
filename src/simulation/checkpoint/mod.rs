//! Checkpoints: their files, resuming from one, and starting another case from one.

pub(super) mod file;
pub(super) mod journal;
pub(super) mod resume;
pub(super) mod start;
