//! The surface of an STL region near one grain, as a few planes. They stand in for its triangles until the grain has moved.

use super::fill::Fill;
use crate::geometry::{Solid, Vec3};

/// Like the next two, in radii: how far a grain moves before its planes are found again.
const SLIDE: f64 = 0.1;
/// It covers the grain, the slide, and the stride of one push.
const REACH: f64 = 1.4;
/// A point of the surface makes another side if it stands this far in front of the nearer ones.
const STANDS_OUT: f64 = 0.06;
const MOST_SIDES: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct NearSides {
    /// The grain's, when they were found.
    centre: Vec3,
    radius: f64,
    /// Of that centre in the region; negative outside it.
    depth: f64,
    count: usize,
    /// The depth behind each plane, and its normal into the region.
    planes: [(f64, Vec3); MOST_SIDES],
}

impl NearSides {
    /// `wrapped` is the copy of `centre` that lies between the periodic faces.
    pub fn follow(&mut self, fill: &Fill, solid: &Solid, [centre, wrapped]: [&Vec3; 2], radius: f64) {
        let moved = (centre - self.centre).norm();
        if moved + (radius - self.radius).max(0.0) <= (self.depth - REACH * radius).max(SLIDE * self.radius) {
            return;
        }
        let is_inside = moved < self.depth || solid.contains(wrapped);
        let mut offsets = Vec::new();
        if is_inside {
            offsets = solid.shell.sides_within(wrapped, REACH * radius, STANDS_OUT * radius);
        }
        if offsets.is_empty() {
            offsets.push(solid.shell.offset(wrapped));
        }
        let sign = if is_inside { 1.0 } else { -1.0 };
        *self = Self { centre: *centre, radius, depth: sign * offsets[0].norm(), ..Self::default() };
        let planes = offsets.iter().map(|own| (sign * own.norm(), sign * own.try_normalize(0.0).unwrap_or_default()));
        let planes =
            planes.filter(|(depth, normal)| *depth < REACH * radius && !fill.is_periodic_side(wrapped, *depth, normal));
        for plane in planes.take(MOST_SIDES) {
            self.planes[self.count] = plane;
            self.count += 1;
        }
    }

    /// Calls `side(depth, inward normal)` on each plane.
    #[inline]
    pub fn sides(&self, centre: &Vec3, mut side: impl FnMut(f64, Vec3)) {
        for (depth, normal) in &self.planes[..self.count] {
            side(depth + normal.dot(&(centre - self.centre)), *normal);
        }
    }
}
