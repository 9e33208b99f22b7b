//! Samples of the grains and their bed.

pub(super) mod assembly;
pub(super) mod bed;
pub(super) mod run_out;
pub(super) mod scour;
pub(super) mod transport;
