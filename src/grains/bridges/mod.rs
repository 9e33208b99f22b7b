//! Capillary bridges.

pub(super) mod at_walls;
pub(super) mod block;
pub(super) mod law;
pub(super) mod limits;
pub(super) mod liquid;
