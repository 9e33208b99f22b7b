//! Four single-precision numbers in one register: a vector with a spare lane, or several scalars.

use crate::geometry::Vec3;
use bytemuck::Pod;

pub(crate) type Quad = wide::f32x4;

#[inline(always)]
pub(crate) fn to_quad(vector: &Vec3) -> Quad {
    Quad::new([vector.x as f32, vector.y as f32, vector.z as f32, 0.0])
}

#[inline(always)]
pub(crate) fn to_vector(quad: Quad) -> Vec3 {
    let [x, y, z, _] = quad.to_array();
    Vec3::new(x.into(), y.into(), z.into())
}

/// How a quad is kept in memory. A single number stands for all lanes.
pub(crate) trait Packed: Pod + Send + Sync {
    fn unpack(self) -> Quad;
    fn pack(quad: Quad) -> Self;
}

impl Packed for f32 {
    #[inline(always)]
    fn unpack(self) -> Quad {
        Quad::splat(self)
    }

    #[inline(always)]
    fn pack(quad: Quad) -> Self {
        quad.to_array()[0]
    }
}

impl Packed for [f32; 2] {
    #[inline(always)]
    fn unpack(self) -> Quad {
        bytemuck::cast([bytemuck::cast::<_, u64>(self), 0])
    }

    #[inline(always)]
    fn pack(quad: Quad) -> Self {
        bytemuck::cast::<_, [Self; 2]>(quad)[0]
    }
}

impl Packed for Quad {
    #[inline(always)]
    fn unpack(self) -> Quad {
        self
    }

    #[inline(always)]
    fn pack(quad: Quad) -> Self {
        quad
    }
}
