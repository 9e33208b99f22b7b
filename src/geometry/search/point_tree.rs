//! A k-d tree of points. It is the only use of kiddo, so that its generic code is compiled once.

use crate::geometry::Vec3;
use kiddo::{ImmutableKdTree, SquaredEuclidean};

/// It finds nothing if any of its points is not finite.
pub(crate) struct PointTree(Option<ImmutableKdTree<f64, 3>>);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Found {
    /// The place among the tree's points.
    pub index: usize,
    pub distance_squared: f64,
}

impl PointTree {
    pub fn new(points: &[Vec3]) -> Self {
        let points: &[[f64; 3]] = bytemuck::cast_slice(points);
        let is_usable = !points.is_empty() && points.as_flattened().iter().all(|part| part.is_finite());
        Self(is_usable.then(|| ImmutableKdTree::new_from_slice(points).ok()).flatten())
    }

    /// The points within `radius` of `centre`, in no set order.
    pub fn within(&self, centre: &Vec3, radius: f64) -> Vec<Found> {
        let Some(tree) = self.0.as_ref().filter(|_| (centre.sum() + radius).is_finite()) else { return Vec::new() };
        let centre: [f64; 3] = (*centre).into();
        let found = tree.query(&centre).within::<SquaredEuclidean<f64>>(radius * radius).unsorted().execute();
        found.into_iter().map(|own| Found { index: own.item as usize, distance_squared: own.distance }).collect()
    }

    /// The nearest point within `radius` that is `wanted`. Of several that are as near, it is the first.
    pub fn nearest(&self, centre: &Vec3, radius: f64, wanted: &dyn Fn(&Found) -> bool) -> Option<usize> {
        let by_distance =
            |a: &Found, b: &Found| a.distance_squared.total_cmp(&b.distance_squared).then(a.index.cmp(&b.index));
        self.within(centre, radius).into_iter().filter(wanted).min_by(by_distance).map(|found| found.index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flat_lattice_of_repeated_points_is_searched_like_a_list() {
        let points: Vec<Vec3> = (0..4000).map(|n| Vec3::new(f64::from(n % 10), 0.0, f64::from(n / 10 % 8))).collect();
        let tree = PointTree::new(&points);
        for centre in points[..80].iter().map(|point| point + Vec3::new(0.1, 0.0, 0.2)) {
            let mut found: Vec<usize> = tree.within(&centre, 1.2).iter().map(|found| found.index).collect();
            found.sort_unstable();
            assert!(found.into_iter().eq((0..4000).filter(|&n| (points[n] - centre).norm() < 1.2)));
        }
        assert_eq!(tree.nearest(&points[13], 2.0, &|found| found.index > 13), Some(93));
    }
}
