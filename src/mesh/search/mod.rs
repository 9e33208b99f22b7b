//! Point location and wall distance.

mod distance;
mod locate;

pub(crate) use distance::wall_distance;
pub(super) use locate::buried_face;
pub(crate) use locate::{Finder, Locator};
