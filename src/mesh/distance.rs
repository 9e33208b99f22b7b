//! The distance from each cell to the nearest wall.

use super::tree::CompactTree;
use super::{Mesh, bounds};
use crate::geometry::{Triangle, Vec3};
use crate::parallel;

/// The distance from each cell's centre to the nearest point of the hull's `faces`, also across periodic faces. It is
/// infinite if there are no faces.
pub(crate) fn wall_distance(mesh: &Mesh, faces: &[usize]) -> Vec<f64> {
    let triangles: Vec<Triangle> = faces.iter().flat_map(|&face| mesh.hull().face_triangles(face)).collect();
    let tree = CompactTree::new(triangles.len(), |n| bounds(triangles[n].into_iter()));
    let images = mesh.periods.iter().fold(vec![Vec3::zeros()], |images, period| {
        [0.0, -1.0, 1.0].iter().flat_map(|&times| images.iter().map(move |image| image + period * times)).collect()
    });
    parallel::collect(mesh.cells(), |cell| {
        let nearer = |best: f64, image: &Vec3| {
            let point = mesh.cell_centre[cell] + image;
            tree.nearest(&point, best, |n| distance_squared(&point, &triangles[n])).map_or(best, |found| found.1)
        };
        images.iter().fold(f64::INFINITY, nearer).sqrt()
    })
}

pub(super) fn distance_squared(point: &Vec3, [a, b, c]: &Triangle) -> f64 {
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
