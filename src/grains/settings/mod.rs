//! The input of the grains.

pub(super) mod bonds;
pub(super) mod capillary;
pub(super) mod compaction;
pub(super) mod inputs;
pub(super) mod tables;
