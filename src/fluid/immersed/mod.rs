//! Immersed boundaries: walls and resolved grains that the mesh does not fit.

mod bodies;
mod nearest;
mod obstacles;
mod penalty;
mod placement;
mod spheres;

pub(super) use bodies::ImmersedBodies;
pub(super) use nearest::{NONE, REACH};
pub(crate) use obstacles::{Obstacle, Obstacles};
pub(super) use penalty::PenaltyTerm;
pub(super) use spheres::CellInReach;
pub(crate) use spheres::{Sphere, SphereLoad};
