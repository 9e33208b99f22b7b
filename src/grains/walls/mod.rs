//! The walls, and their contacts with grains.

pub(super) mod contacts;
pub(super) mod servo;
pub(super) mod surfaces;
pub(super) mod tunnelling;
