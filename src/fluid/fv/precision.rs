//! Vectors in single precision.

use crate::geometry::Vec3;
use nalgebra::Vector3;

/// Single precision serves for directions and gradients, and halves their traffic.
pub(in crate::fluid) type Vec3f = Vector3<f32>;

#[inline(always)]
pub(in crate::fluid) fn to_single(v: &Vec3) -> Vec3f {
    Vec3f::new(v.x as f32, v.y as f32, v.z as f32)
}

#[inline(always)]
pub(in crate::fluid) fn to_double(v: &Vec3f) -> Vec3 {
    Vec3::new(v.x.into(), v.y.into(), v.z.into())
}
