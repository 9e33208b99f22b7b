//! Boxes whose sides lie along the axes.

use super::{Vec3, round_off};
use bytemuck::{Pod, Zeroable};

#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        min: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        max: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.union(&Self { min: point, max: point }))
    }

    #[inline]
    pub fn around(centre: &Vec3, radius: f64) -> Self {
        Self { min: *centre, max: *centre }.grown(radius)
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self { min: lower(&self.min, &other.min), max: higher(&self.max, &other.max) }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self { min: higher(&self.min, &other.min), max: lower(&self.max, &other.max) }
    }

    #[inline]
    pub fn grown(&self, by: f64) -> Self {
        Self { min: self.min - Vec3::new(by, by, by), max: self.max + Vec3::new(by, by, by) }
    }

    #[inline]
    pub fn shifted(&self, by: &Vec3) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    #[inline]
    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    #[inline]
    pub fn centre(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    /// The most that a point in it has.
    pub fn round_off(&self) -> f64 {
        round_off(&self.min).max(round_off(&self.max))
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        let ordered = |low: &Vec3, high: &Vec3| (low.x <= high.x) & (low.y <= high.y) & (low.z <= high.z);
        ordered(&self.min, &other.max) & ordered(&other.min, &self.max)
    }

    #[inline]
    pub fn contains(&self, point: &Vec3) -> bool {
        self.meets(&Self { min: *point, max: *point })
    }

    /// Zero for a point inside.
    #[inline]
    pub fn distance_squared(&self, point: &Vec3) -> f64 {
        higher(&higher(&(self.min - point), &(point - self.max)), &Vec3::new(0.0, 0.0, 0.0)).norm_squared()
    }
}

// A plain comparison is one instruction; `f64::min` takes several, for the sake of NaN.
#[inline]
fn lower(a: &Vec3, b: &Vec3) -> Vec3 {
    let pick = |a: f64, b: f64| if b < a { b } else { a };
    Vec3::new(pick(a.x, b.x), pick(a.y, b.y), pick(a.z, b.z))
}

#[inline]
fn higher(a: &Vec3, b: &Vec3) -> Vec3 {
    let pick = |a: f64, b: f64| if b > a { b } else { a };
    Vec3::new(pick(a.x, b.x), pick(a.y, b.y), pick(a.z, b.z))
}
