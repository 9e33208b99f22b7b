//! The distance from each cell to the nearest wall.

use crate::geometry::{CompactTree, Triangle, Vec3, triangle_distance_squared};
use crate::mesh::{Mesh, bounds};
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
            tree.nearest(&point, best, |n| triangle_distance_squared(&point, &triangles[n]))
                .map_or(best, |found| found.1)
        };
        images.iter().fold(f64::INFINITY, nearer).sqrt()
    })
}
