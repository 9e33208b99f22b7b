//! The surface of a bed of grains, and the wall function over it.

mod edge;
mod layer;

pub(super) use edge::{Edge, ramp};
pub(super) use layer::{BedLayer, CellRole};
