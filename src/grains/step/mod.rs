//! The time loop of all the grains, and what it does between steps.

pub(super) mod advance;
pub(super) mod clumps;
pub(super) mod compaction;
pub(super) mod impacts;
pub(super) mod insertion;
pub(super) mod neighbour_lists;
pub(super) mod sleep;
pub(super) mod time_step;
