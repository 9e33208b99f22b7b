//! Survey coordinates: the round-off of a point that is far from the origin, and an origin that is near.
//!
//! Doubles near 5,000,000 are a nanometre apart. So no tolerance on a place may be less than its `round_off`, and what
//! adds up small moves works from a `LocalOrigin`.

use super::{Bounds, Vec3};

/// A box is far from the origin beyond this many times its longest side.
const FAR: f64 = 100.0;
/// From this many metres on, a coordinate is shown to a fixed number of decimals.
const LONG: f64 = 10.0;

/// How far a computed point may be from its exact place.
#[inline]
pub(crate) fn round_off(point: &Vec3) -> f64 {
    4.0 * f64::EPSILON * point.amax()
}

/// As a message shows it: to so many significant `digits`, or to 0.01 mm if it is long.
pub(crate) fn rounded_coordinate(value: f64, digits: usize) -> f64 {
    let text = if value.abs() < LONG { format!("{value:.*e}", digits - 1) } else { format!("{value:.5}") };
    text.parse().unwrap_or(value)
}

/// The lowest corner of a box that is far from the origin. Otherwise, and by default, it is the origin and changes no bit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct LocalOrigin {
    pub point: Vec3,
}

impl LocalOrigin {
    pub fn of(bounds: &Bounds) -> Self {
        let is_far = bounds.min <= bounds.max && bounds.min.amax() > FAR * bounds.size().max();
        Self { point: if is_far { bounds.min } else { Vec3::zeros() } }
    }

    pub fn is_far(&self) -> bool {
        self.point != Vec3::zeros()
    }

    /// A difference of two typed decimals is given as if it had been typed: 5000000.016 − 5000000 has the bits of 0.016.
    pub fn local(&self, point: &Vec3) -> Vec3 {
        point.zip_map(&self.point, |world, origin| {
            if origin == 0.0 {
                return world;
            }
            let (exact, noise) = (world - origin, f64::EPSILON * world.abs().max(origin.abs()));
            let per_metre = 10f64.powi(((-(64.0 * noise).log10()).floor() as i32).clamp(0, 15));
            let typed = (exact * per_metre).round() / per_metre + 0.0;
            if (typed - exact).abs() <= noise { typed } else { exact }
        })
    }

    /// The height along `up` of a level that the case gives as zero. Under a tilted gravity, a level is an elevation here.
    pub fn zero_level(&self, up: &Vec3) -> f64 {
        self.point.dot(up) - self.point[up.iamax()] * up[up.iamax()].signum()
    }

    #[inline]
    pub fn world(&self, point: &Vec3) -> Vec3 {
        point + self.point
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_coordinates_come_back_as_typed_and_others_within_round_off() {
        let min = Vec3::new(499_999.8, 5_000_000.123, 300.0);
        let origin = LocalOrigin::of(&Bounds { min, max: min.add_scalar(1.0) });
        assert_eq!(origin.local(&Vec3::new(500_000.12, 5_000_000.139, 300.06)), Vec3::new(0.32, 0.016, 0.06));
        for point in (1..1000).map(|n| min.add_scalar(f64::from(n).sqrt().fract())) {
            assert!((origin.world(&origin.local(&point)) - point).amax() <= round_off(&point));
        }
        assert!(!LocalOrigin::of(&Bounds::around(&Vec3::repeat(3.0), 1.0)).is_far());
    }
}
