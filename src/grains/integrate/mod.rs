//! The time integration of blocks of grains.

pub(super) mod block;
pub(super) mod clumps;
pub(super) mod drag;
pub(super) mod sleep;
pub(super) mod sweep;
pub(super) mod verlet;
