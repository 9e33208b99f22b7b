//! What is measured of the grains.

pub(super) mod bonds;
pub(super) mod bridges;
pub(super) mod damage;
pub(super) mod fabric;
mod overlaps;
mod precision;
mod stiffness;
pub(super) mod summary;
