//! Flat, convex polygons, and how the triangles of a surface are joined into few of them.

use super::{Bounds, Triangle, Vec3, polygon};
use indexmap::IndexMap;

#[derive(Debug, Clone)]
pub(crate) struct Facet {
    pub normal: Vec3,
    /// Each corner, anticlockwise about the normal, with the unit vector into the facet from the edge after it.
    edges: Vec<(Vec3, Vec3)>,
}

impl Facet {
    /// None for corners that enclose no area.
    pub fn new(corners: &[Vec3]) -> Option<Self> {
        let area = doubled_area(corners);
        if area.norm() <= 1e-12 * Bounds::of(corners.iter().copied()).size().norm_squared() {
            return None;
        }
        let normal = area.try_normalize(0.0)?;
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let edges = sides.filter_map(|(from, to)| Some((*from, normal.cross(&(to - from)).try_normalize(0.0)?)));
        Some(Self { normal, edges: edges.collect() })
    }

    pub fn corners(&self) -> impl Iterator<Item = Vec3> + Clone {
        self.edges.iter().map(|edge| edge.0)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.corners())
    }

    /// The distance from the facet's plane, along the normal.
    #[inline]
    pub fn height(&self, point: &Vec3) -> f64 {
        (point - self.edges[0].0).dot(&self.normal)
    }

    /// Whether the foot of `point` lies in the facet, grown by `slack` on every side.
    #[inline]
    pub fn covers(&self, point: &Vec3, slack: f64) -> bool {
        self.edges.iter().all(|(corner, inward)| (point - corner).dot(inward) >= -slack)
    }

    /// The vector to `point` from the nearest point of the facet.
    #[inline]
    pub fn offset(&self, point: &Vec3) -> Vec3 {
        let mut best = (f64::INFINITY, self.normal * self.height(point));
        for (k, (corner, inward)) in self.edges.iter().enumerate() {
            let relative = point - corner;
            if relative.dot(inward) < 0.0 {
                let edge = self.edges.get(k + 1).unwrap_or(&self.edges[0]).0 - corner;
                let offset = relative - edge * (relative.dot(&edge) / edge.norm_squared()).clamp(0.0, 1.0);
                best = if offset.norm_squared() < best.0 { (offset.norm_squared(), offset) } else { best };
            }
        }
        best.1
    }

    /// The fraction of the way from `from` to `to` at which a straight path passes through the facet.
    #[inline]
    pub fn crossing(&self, from: &Vec3, to: &Vec3, slack: f64) -> Option<f64> {
        let (start, end) = (self.height(from), self.height(to));
        let fraction = start / (start - end);
        ((start > 0.0) != (end > 0.0) && self.covers(&(from + (to - from) * fraction), slack)).then_some(fraction)
    }

    /// The fraction of `path` at which a sphere that starts at `from` first touches the facet, and the normal from there to its
    /// centre. A sphere that touches it already meets it at once, unless it is leaving.
    #[inline]
    pub fn sweep(&self, from: &Vec3, path: &Vec3, radius: f64) -> Option<(f64, Vec3)> {
        let normal = self.normal * self.height(from).signum();
        let (height, closing) = (self.height(from).abs(), -normal.dot(path));
        if height - closing.max(0.0) >= radius {
            return None;
        }
        let grazing = 1e-9 * path.norm();
        let fraction = if height > radius { (height - radius) / closing } else { 0.0 };
        if self.covers(&(from + path * fraction), 0.0) {
            // One that lies on the facet may still meet a neighbour, which is for that one to tell.
            return (closing > grazing).then_some((fraction, normal));
        }
        // It enters a ball round a corner, or a cylinder round an edge, where the parts square to its axis say so.
        let enters = |start: Vec3, path: Vec3| {
            let (half, excess) = (start.dot(&path), start.norm_squared() - radius * radius);
            let root = (half * half - path.norm_squared() * excess).sqrt();
            let fraction = (excess / (root - half)).max(0.0);
            (half < -grazing * radius && root >= 0.0 && fraction <= 1.0)
                .then(|| (fraction, (start + path * fraction).normalize()))
        };
        let ends = self.corners().zip(self.corners().cycle().skip(1));
        let hits = ends.flat_map(|(corner, next)| {
            let (start, edge) = (from - corner, next - corner);
            let along = |vector: Vec3| vector.dot(&edge) / edge.norm_squared();
            let side = enters(start - edge * along(start), path - edge * along(*path));
            [enters(start, *path), side.filter(|(fraction, _)| (0.0..=1.0).contains(&along(start + path * *fraction)))]
        });
        hits.flatten().min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

fn doubled_area(corners: &[Vec3]) -> Vec3 {
    polygon::doubled_area(corners.len(), |n| corners[n])
}

/// The same surface in fewer facets: triangles that together cover a flat, convex part become one. Their corners
/// may be out by `round_off`.
pub(crate) fn merged(triangles: &[Triangle], round_off: f64) -> Vec<Facet> {
    let bounds = Bounds::of(triangles.iter().flatten().copied());
    let area = triangles.iter().map(|triangle| doubled_area(triangle).norm()).sum::<f64>() / triangles.len() as f64;
    // Round-off tilts a small triangle, and its plane is then out by more at the far end of the surface.
    let coarsening = (round_off / area.sqrt() / 1e-9).clamp(1.0, 1e4);
    let exact = 1e-9 * bounds.size().norm();
    let tolerance = Tolerance { off_plane: exact * coarsening, in_plane: exact.max(round_off), round_off };
    let mut planes: IndexMap<[i64; 4], Vec<Facet>> = IndexMap::new();
    for facet in triangles.iter().filter_map(|triangle| Facet::new(triangle)) {
        let [x, y, z] = (facet.normal * (1e7 / coarsening)).into();
        let key = [x, y, z, facet.height(&bounds.min) / (100.0 * tolerance.off_plane)].map(|part| part.round() as i64);
        planes.entry(key).or_default().push(facet);
    }
    let mut facets = Vec::new();
    planes.values_mut().for_each(|plane| merge(plane, tolerance, &mut facets));
    facets
}

#[derive(Clone, Copy)]
struct Tolerance {
    off_plane: f64,
    in_plane: f64,
    round_off: f64,
}

fn merge(parts: &mut [Facet], tolerance: Tolerance, facets: &mut Vec<Facet>) {
    if parts.len() <= 1 {
        return facets.extend_from_slice(parts);
    }
    let corners = || parts.iter().flat_map(Facet::corners);
    let area: f64 = parts.iter().map(|part| doubled_area(&part.corners().collect::<Vec<_>>()).norm()).sum();
    let outline = hull(corners().collect(), &parts[0].normal, tolerance.in_plane);
    let flat = corners().all(|corner| parts[0].height(&corner).abs() <= tolerance.off_plane);
    let slivers = 4.0 * tolerance.round_off * Bounds::of(outline.iter().copied()).size().norm() / area;
    // A facet of many sides, such as a disc, would cost more to test than its parts.
    if flat && outline.len() <= 12 && (doubled_area(&outline).norm() / area - 1.0).abs() < slivers.max(1e-9) {
        return facets.extend(Facet::new(&outline));
    }
    let axis = Bounds::of(parts.iter().map(|part| part.bounds().min)).size().imax();
    let start = |part: &Facet| part.corners().map(|corner| corner[axis]).fold(f64::INFINITY, f64::min);
    parts.sort_by(|a, b| start(a).total_cmp(&start(b)));
    // Cutting along a grid line leaves rectangles on both sides.
    let middle = parts.len() / 2;
    let line = parts.partition_point(|part| start(part) < start(&parts[middle]) - tolerance.in_plane);
    let (left, right) = parts.split_at_mut(if line > middle / 4 { line } else { middle });
    merge(left, tolerance, facets);
    merge(right, tolerance, facets);
}

/// The convex hull of points in a plane, anticlockwise about `normal` (Andrew's monotone chain).
fn hull(mut points: Vec<Vec3>, normal: &Vec3, tolerance: f64) -> Vec<Vec3> {
    // Along a skew direction, round-off cannot shuffle the points of a straight edge.
    let skew = Vec3::new(0.871, 0.433, 0.229);
    points.sort_unstable_by(|a, b| a.dot(&skew).total_cmp(&b.dot(&skew)));
    let mut outline: Vec<Vec3> = Vec::new();
    for _ in 0..2 {
        let start = outline.len();
        for point in &points {
            while let [.., a, b] = outline[start..]
                && (b - a).cross(&(point - a)).dot(normal) <= tolerance * (point - a).norm()
            {
                outline.pop();
            }
            outline.push(*point);
        }
        outline.pop();
        points.reverse();
    }
    outline
}

/// The part of a triangle within `bounds`, as triangles. The bounds may be infinite.
pub(crate) fn clipped(triangle: &Triangle, bounds: &Bounds) -> Vec<Triangle> {
    let mut corners = triangle.to_vec();
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
        let limit = if sign < 0.0 { bounds.min[axis] } else { bounds.max[axis] };
        let mut kept = Vec::new();
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let (start, end) = (sign * (from[axis] - limit), sign * (to[axis] - limit));
            kept.extend((start <= 0.0).then_some(from));
            kept.extend((start * end < 0.0).then(|| from + (to - from) * (start / (start - end))));
        }
        corners = kept;
    }
    corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tiles(wanted: impl Fn(i32, i32) -> bool) -> Vec<Triangle> {
        let point = |i: i32, j: i32| Vec3::new(0.1 * f64::from(i), 0.07 * f64::from(j), 0.03 * f64::from(i));
        let cells = (0..20).flat_map(|i| (0..20).map(move |j| (i, j))).filter(|&(i, j)| wanted(i, j));
        let halves = |(i, j)| [point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)].map(|far| (point(i, j), far));
        cells.map(halves).flat_map(|[(a, b), (_, c), (_, d)]| [[a, b, c], [a, c, d]]).collect()
    }

    #[test]
    fn a_tiled_rectangle_becomes_one_facet() {
        for shift in [Vec3::zeros(), Vec3::new(5e5, 5e6, 300.0)] {
            let moved: Vec<Triangle> = tiles(|_, _| true).iter().map(|own| own.map(|corner| corner + shift)).collect();
            let facets = merged(&moved, crate::geometry::round_off(&shift));
            assert_eq!((facets.len(), facets[0].corners().count()), (1, 4));
        }
    }

    #[test]
    fn a_swept_sphere_first_touches_where_a_fine_march_says() {
        let facet = Facet::new(&[Vec3::zeros(), Vec3::x(), Vec3::new(0.3, 1.0, 0.2)]).unwrap();
        let point =
            |n: f64| Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5).map(|step| 2.4 * (step * n).fract() - 0.8);
        let mut hits = 0;
        for (from, to) in (1..600).map(f64::from).map(|n| (point(n), point(n * n + 0.5))) {
            let is_touching = |fraction: &f64| facet.offset(&from.lerp(&to, *fraction)).norm() < 0.2;
            let marched = (0..=2000).map(|step| f64::from(step) / 2000.0).find(is_touching);
            match (facet.sweep(&from, &(to - from), 0.2), marched) {
                (_, Some(0.0)) | (None, None) => {}
                (Some((fraction, normal)), Some(marched)) if (fraction - marched).abs() < 1e-3 => {
                    assert!((facet.offset(&from.lerp(&to, fraction)) - normal * 0.2).norm() < 1e-9);
                    hits += 1;
                }
                other => panic!("{other:?} from {from:?} to {to:?}"),
            }
        }
        assert!(hits > 100, "{hits} hits");
    }

    #[test]
    fn merging_does_not_close_a_hole() {
        let facets = merged(&tiles(|i, j| (i, j) != (7, 11)), 0.0);
        let covered = |x: f64, y: f64| facets.iter().any(|facet| facet.covers(&Vec3::new(x, y, 0.3 * x), 0.0));
        assert!(!covered(0.75, 0.8) && covered(0.65, 0.8) && covered(0.75, 0.86));
        assert!(facets.len() < 40, "{} facets", facets.len());
    }
}
