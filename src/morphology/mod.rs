//! Surfaces that recede in morphological steps, and the motion of the mesh that follows them.

mod displacement;
mod motion;
mod recession;
mod surface;

pub(crate) use recession::{Recession, receded_mesh, receded_wall};
pub(crate) use surface::{FaceLocator, Surface, subdivided};
