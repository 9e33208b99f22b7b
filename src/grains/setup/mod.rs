//! Builds the grains from a case or a checkpoint, and saves them.

pub(super) mod bonding;
pub(super) mod build;
pub(super) mod preparation;
pub(super) mod state;
