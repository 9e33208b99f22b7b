//! The free surface, by the volume-of-fluid method.

mod advection;
mod initial;
mod interface;

pub(super) use initial::initial_water;
pub(super) use interface::FreeSurface;
