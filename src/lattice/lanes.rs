//! Eight cells side by side, in either precision. No fused multiply-add is used, so every processor gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x8, f64x8};

pub(super) const LANES: usize = 8;

/// Eight cells' values in memory.
pub(super) type Eight<T> = [T; LANES];

pub(super) type Lanes<S, T> = <T as Real>::Lanes<S>;

pub(super) trait Real: SimdFloatElement + bytemuck::Pod + Into<f64> + Send + Sync {
    type Lanes<S: Simd>: SimdFloat<S, Element = Self, Array = Eight<Self>>;

    fn of(value: f64) -> Self;

    #[inline(always)]
    fn double(self) -> f64 {
        self.into()
    }
}

impl Real for f32 {
    type Lanes<S: Simd> = f32x8<S>;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    type Lanes<S: Simd> = f64x8<S>;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

#[inline(always)]
pub(super) fn load<S: Simd, T: Real>(simd: S, values: &Eight<T>) -> Lanes<S, T> {
    Lanes::<S, T>::load_array_ref(simd, values)
}

#[inline(always)]
pub(super) fn splat<S: Simd, T: Real>(simd: S, value: f64) -> Lanes<S, T> {
    Lanes::<S, T>::splat(simd, T::of(value))
}

/// `sum` plus `sign` times `term`. With a constant sign, and −0 as the empty sum, no needless addition is left.
#[inline(always)]
pub(super) fn add_signed<S: Simd, V: SimdFloat<S>>(sum: V, sign: i64, term: V) -> V {
    match sign {
        0 => sum,
        1 => sum + term,
        _ => sum - term,
    }
}

/// Repeats the body for each pair of so many directions. A loop this large is not unrolled, and then keeps its signs.
macro_rules! each_pair {
    ($directions:expr, |$pair:ident| $body:block) => {
        each_pair!(@ $directions, $pair, $body, 0 1 2 3 4 5 6 7 8)
    };
    (@ $directions:expr, $pair:ident, $body:block, $($each:literal)*) => {
        $(if $each < $directions / 2 {
            let $pair: usize = $each;
            $body
        })*
    };
}

pub(super) use each_pair;
