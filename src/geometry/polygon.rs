//! Areas, centroids and distances of polygons, which may be warped.

use super::{Triangle, Vec3};

/// Twice the area vector of a polygon of `count` corners.
#[inline]
pub(super) fn doubled_area(count: usize, corner: impl Fn(usize) -> Vec3) -> Vec3 {
    (2..count).map(|n| (corner(n - 1) - corner(0)).cross(&(corner(n) - corner(0)))).sum()
}

/// The area vector and the centroid of the polygon whose `corners` are among `points`.
pub(crate) fn area_and_centroid(points: &[Vec3], corners: &[u32]) -> (Vec3, Vec3) {
    let point = |n: usize| points[corners[n] as usize];
    // Measured from a corner, a face that is square to an axis keeps its coordinate to the last bit.
    let offset = |n: usize| point(n) - point(0);
    let mean = (1..corners.len()).map(offset).sum::<Vec3>() / corners.len() as f64;
    let area = doubled_area(corners.len(), point);
    let (mut moment, mut previous) = (Vec3::zeros(), offset(corners.len() - 1) - mean);
    for next in (0..corners.len()).map(|n| offset(n) - mean) {
        moment += (previous + next) * previous.cross(&next).dot(&area);
        previous = next;
    }
    let weight = 3.0 * area.norm_squared();
    (area / 2.0, point(0) + if weight > 0.0 { mean + moment / weight } else { mean })
}

/// The triangles between a polygon's edges and the mean of its corners. A triangle is its own.
pub(crate) fn fan(corners: &[Vec3]) -> impl Iterator<Item = Triangle> {
    let (count, middle) = (corners.len(), corners.iter().sum::<Vec3>() / corners.len() as f64);
    let (apex, edges) = if count == 3 { (corners[0], 1..2) } else { (middle, 0..count) };
    edges.map(move |edge| [apex, corners[edge], corners[(edge + 1) % count]])
}

/// Area times the unit normal, summed over the `fan`, as the volume that a moving face sweeps is.
pub(crate) fn fan_area(corners: &[Vec3]) -> Vec3 {
    fan(corners).map(|[a, b, c]| (b - a).cross(&(c - a)) / 2.0).sum()
}

/// From a point to the nearest point of a triangle. `Facet` is faster for a polygon that is tested many times.
#[inline]
pub(crate) fn triangle_distance_squared(point: &Vec3, [a, b, c]: &Triangle) -> f64 {
    let normal = (b - a).cross(&(c - a));
    let edges = [(a, b), (b, c), (c, a)].map(|(from, to)| (to - from, point - from));
    if edges.iter().all(|(edge, offset)| edge.cross(offset).dot(&normal) > 0.0) {
        return (point - a).dot(&normal).powi(2) / normal.norm_squared();
    }
    let to_edge = |(edge, offset): &(Vec3, Vec3)| {
        (offset - edge * (offset.dot(edge) / edge.norm_squared()).clamp(0.0, 1.0)).norm_squared()
    };
    edges.iter().map(to_edge).fold(f64::INFINITY, f64::min)
}

/// Cuts a polygon, which may be concave, into triangles by clipping its ears. None if it has none, as when it crosses itself.
pub(super) fn triangulated(mut corners: Vec<Vec3>) -> Option<Vec<Triangle>> {
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    let (normal, mut triangles) = (doubled_area(corners.len(), |n| corners[n]), Vec::new());
    let is_left = |from: &Vec3, to: &Vec3, point: &Vec3| (to - from).cross(&(point - from)).dot(&normal) >= 0.0;
    while corners.len() >= 3 {
        let count = corners.len();
        let ear = |first: usize| [0, 1, 2].map(|step| corners[(first + step) % count]);
        let is_ear = |&first: &usize| {
            let [a, b, c] = &ear(first);
            let is_inside = |own: &Vec3| {
                ![a, b, c].contains(&own) && is_left(a, b, own) && is_left(b, c, own) && is_left(c, a, own)
            };
            count == 3 || (is_left(a, b, c) && (normal == Vec3::zeros() || !corners.iter().any(is_inside)))
        };
        let first = (0..count).find(is_ear)?;
        triangles.push(ear(first));
        corners.remove((first + 1) % count);
    }
    Some(triangles)
}
