//! Gravity, and the hydrostatic pressure.

use crate::geometry::Vec3;

/// The part of gravity that a hydrostatic pressure can bear.
#[derive(Clone, Copy)]
pub(super) struct Gravity {
    pub strength: f64,
    pub up: Vec3,
    /// The height at which the hydrostatic pressure is zero: the top of the mesh.
    pub datum: f64,
    /// The height of a level that the case gives as zero.
    pub zero_level: f64,
}

impl Gravity {
    /// The hydrostatic pressure at a height, per unit of density.
    #[inline(always)]
    pub fn head(&self, height: f64) -> f64 {
        self.strength * (self.datum - height)
    }
}
