//! Samples of worn walls and eroded bodies.

pub(super) mod body;
pub(super) mod scar;
