//! Equal boxes that cover a fill, so that few of the points thrown at a thin or slanting one miss it.

use crate::geometry::{Bounds, Vec3};
use crate::parallel;

/// Boxes are halved until this fraction of their centres lie in the fill, or until there are this many.
const HITS: f64 = 0.3;
const MOST_BOXES: usize = 1 << 17;
/// Fewer boxes do not tell the fraction.
const FEWEST_BOXES: usize = 64;
const MOST_HALVINGS: usize = 90;

pub(crate) struct Cover {
    /// The lowest of each box.
    corners: Vec<Vec3>,
    size: Vec3,
}

impl Cover {
    pub fn whole(bounds: &Bounds) -> Self {
        Self { corners: vec![bounds.min], size: bounds.size() }
    }

    /// `may_meet(centre, radius)` must hold of every sphere that meets the fill. None if no box does.
    pub fn fitted(
        bounds: &Bounds,
        holds: &(dyn Fn(&Vec3) -> bool + Sync),
        may_meet: &(dyn Fn(&Vec3, f64) -> bool + Sync),
    ) -> Option<Self> {
        let Self { mut corners, mut size } = Self::whole(bounds);
        for _ in 0..MOST_HALVINGS {
            let axis = size.imax();
            size[axis] /= 2.0;
            let halves = parallel::collect(2 * corners.len(), |half| {
                let corner = corners[half / 2] + Vec3::ith(axis, size[axis] * (half % 2) as f64);
                let is_hit = holds(&(corner + size / 2.0));
                (is_hit || may_meet(&(corner + size / 2.0), size.norm() / 2.0)).then_some((corner, is_hit))
            });
            let hits = halves.iter().flatten().filter(|half| half.1).count();
            corners = halves.iter().flatten().map(|half| half.0).collect();
            if corners.is_empty() {
                return None;
            }
            if corners.len() >= MOST_BOXES
                || (corners.len() >= FEWEST_BOXES && hits as f64 >= HITS * corners.len() as f64)
            {
                break;
            }
        }
        Some(Self { corners, size })
    }

    pub fn volume(&self) -> f64 {
        self.size.product() * self.corners.len() as f64
    }

    /// Maps the unit cube onto the boxes, evenly.
    pub fn point(&self, mut fraction: Vec3) -> Vec3 {
        let place = fraction.x * self.corners.len() as f64;
        fraction.x = place.fract();
        self.corners[(place as usize).min(self.corners.len() - 1)] + fraction.component_mul(&self.size)
    }
}
