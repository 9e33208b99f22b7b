//! A surface of triangles, open or closed, that tells how far a point is from it.

use super::{Bounds, BoxTree, Facet, Triangle, Vec3, spatial_order};

#[derive(Debug, Clone)]
pub(crate) struct Shell {
    pub(super) facets: Vec<Facet>,
    pub(super) tree: BoxTree,
}

impl Shell {
    pub fn new(triangles: &[Triangle]) -> Self {
        let order = spatial_order(triangles.iter().map(|[a, b, c]| (a + b + c) / 3.0), 1);
        let facets: Vec<Facet> = order.iter().filter_map(|&k| Facet::new(&triangles[k as usize])).collect();
        Self { tree: BoxTree::new(facets.iter().map(Facet::bounds).collect()), facets }
    }

    pub fn bounds(&self) -> Bounds {
        self.tree.bounds()
    }

    /// The vector to `point` from the nearest point of the surface.
    pub fn offset(&self, point: &Vec3) -> Vec3 {
        let nearest = self.tree.nearest(point, |facet| self.facets[facet].offset(point).norm_squared());
        nearest.map_or(Vec3::repeat(f64::INFINITY), |facet| self.facets[facet].offset(point))
    }

    /// The `offset` from each side that is within `reach`, the nearest first. A point of the surface is on another side if it
    /// stands out from the planes of all the nearer ones by more than `stands_out`.
    pub fn sides_within(&self, point: &Vec3, reach: f64, stands_out: f64) -> Vec<Vec3> {
        let (mut waiting, mut sides) = (Vec::new(), Vec::new());
        let is_near = |bounds: &Bounds| bounds.distance_squared(point) <= reach * reach;
        self.tree.search(is_near, |facet| waiting.push(self.facets[facet].offset(point)));
        waiting.retain(|offset| offset.norm_squared() <= reach * reach);
        while let Some(&nearest) = waiting.iter().min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())) {
            let least = stands_out * nearest.norm();
            waiting.retain(|offset| (nearest - offset).dot(&nearest) > least);
            sides.push(nearest);
        }
        sides
    }
}
