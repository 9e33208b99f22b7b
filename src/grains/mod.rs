//! Spheres that touch one another and walls: the discrete element method.

pub(crate) mod random;
mod settings;

pub(crate) use settings::{ContactSettings, GroupSettings, MaterialSettings, WallSettings};
