//! Samples of the fluid, and of the forces on walls and bodies.

pub(super) mod bulk;
pub(super) mod layers;
pub(super) mod level;
pub(super) mod permeability;
pub(super) mod probe;
pub(super) mod wake;
pub(super) mod walls;
