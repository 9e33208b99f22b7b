//! Sixteen contacts side by side. No fused multiply-add is used, so every processor gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16};
use std::ops::{Add, Mul, Sub};

pub(crate) const LANES: usize = 16;

pub(crate) type Lanes<S> = f32x16<S>;

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S: Simd>(pub Lanes<S>, pub Lanes<S>, pub Lanes<S>);

impl<S: Simd> Vectors<S> {
    /// Sixteen rows of four numbers, as a vector and a scalar in each lane.
    #[inline(always)]
    pub fn load<T: bytemuck::Pod>(simd: S, rows: &[[T; 4]; LANES]) -> (Self, Lanes<S>) {
        let [a, b, c, d]: &[[f32; LANES]; 4] = bytemuck::cast_ref(rows);
        let (even_low, odd_low) = Lanes::load_array_ref(simd, a).deinterleave(Lanes::load_array_ref(simd, b));
        let (even_high, odd_high) = Lanes::load_array_ref(simd, c).deinterleave(Lanes::load_array_ref(simd, d));
        let ((x, z), (y, last)) = (even_low.deinterleave(even_high), odd_low.deinterleave(odd_high));
        (Self(x, y, z), last)
    }

    #[inline(always)]
    pub fn store(self, last: Lanes<S>, rows: &mut [[f32; 4]; LANES]) {
        let ((even_low, even_high), (odd_low, odd_high)) = (self.0.interleave(self.2), self.1.interleave(last));
        let ((a, b), (c, d)) = (even_low.interleave(odd_low), even_high.interleave(odd_high));
        *bytemuck::cast_mut(rows) = [a.to_array(), b.to_array(), c.to_array(), d.to_array()];
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Lanes<S> {
        self.0 * other.0 + self.1 * other.1 + self.2 * other.2
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self(
            self.1 * other.2 - self.2 * other.1,
            self.2 * other.0 - self.0 * other.2,
            self.0 * other.1 - self.1 * other.0,
        )
    }

    /// The part at right angles to the unit vector `normal`.
    #[inline(always)]
    pub fn across(self, normal: Self) -> Self {
        self - normal * self.dot(normal)
    }

    /// Zero in the other lanes.
    #[inline(always)]
    pub fn only(self, lanes: mask32x16<S>) -> Self {
        Self(only(self.0, lanes), only(self.1, lanes), only(self.2, lanes))
    }
}

/// Zero in the other lanes.
#[inline(always)]
pub(crate) fn only<S: Simd>(values: Lanes<S>, lanes: mask32x16<S>) -> Lanes<S> {
    lanes.select(values, Lanes::splat(values.simd, 0.0))
}

/// The values of lanes whose bits are those of integers.
#[inline(always)]
pub(crate) fn whole<S: Simd>(bits: Lanes<S>) -> Lanes<S> {
    bits.bitcast::<fearless_simd::i32x16<S>>().to_float()
}

/// Writes `first` plus the number of each chosen lane at the start of `out`, and returns how many there are.
#[inline(always)]
pub(crate) fn pick<S: Simd>(simd: S, chosen: mask32x16<S>, first: u32, out: &mut [u32]) -> usize {
    let numbers = fearless_simd::u32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
    (numbers + first).compress(chosen).store_slice(&mut out[..LANES]);
    chosen.to_bitmask().count_ones() as usize
}

impl<S: Simd> Add for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }
}

impl<S: Simd> Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1, self.2 - other.2)
    }
}

impl<S: Simd> Mul<Lanes<S>> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Lanes<S>) -> Self {
        Self(self.0 * factor, self.1 * factor, self.2 * factor)
    }
}
