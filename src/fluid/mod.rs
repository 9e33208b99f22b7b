//! The finite-volume fluid.

mod settings;

pub(crate) use settings::{BoundaryKind, BoundarySettings, FluidSettings, FreeSurfaceSettings};
