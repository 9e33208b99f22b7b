//! The surface in a `.vtp` file.

use super::document::VtkFile;
use crate::geometry::polygon::triangulated;
use crate::geometry::{Triangle, Vec3};
use crate::input::InputError;
use std::path::Path;

/// Its polygons and triangle strips. Lines and vertices are left out.
pub(in crate::geometry) fn read_vtp(path: &Path) -> Result<Vec<Triangle>, InputError> {
    let fault = |message: &str| InputError::in_file(path, None, message);
    let mut triangles = Vec::new();
    for piece in VtkFile::read(path, "PolyData")?.iter().filter(|piece| piece.count("Points") > 0) {
        let (points, polygons, strips) = (piece.points()?, piece.cells("Polys")?, piece.cells("Strips")?);
        let corners = |cell: &[u32]| cell.iter().map(|&point| points[point as usize]).collect::<Vec<Vec3>>();
        for polygon in 0..polygons.len() {
            let crossed = || fault(&format!("polygon {polygon}, counted from 0, crosses itself"));
            triangles.extend(triangulated(corners(polygons.get(polygon))).ok_or_else(crossed)?);
        }
        for strip in 0..strips.len() {
            for (place, own) in corners(strips.get(strip)).windows(3).enumerate() {
                // Every other triangle of a strip is listed clockwise, and a repeated point only turns the strip.
                let [a, b, c] = [own[place % 2], own[1 - place % 2], own[2]];
                triangles.extend((a != b && b != c && c != a).then_some([a, b, c]));
            }
        }
    }
    if triangles.is_empty() { Err(fault("holds no polygons or triangle strips")) } else { Ok(triangles) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Placement, fan_area, read_stl};

    /// The files hold a prism, 1 high, on an L of area 3 and perimeter 8. Its ends are concave polygons, and its sides a strip.
    #[test]
    fn concave_polygons_and_strips_close_their_solid() {
        for form in ["ascii", "raw-zlib-64", "appended-32"] {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/meshes/vtk/ell-{form}.vtp"));
            let triangles = read_stl(&path, &Placement::default()).unwrap();
            let area: f64 = triangles.iter().map(|own| fan_area(own).norm()).sum();
            let volume: f64 = triangles.iter().map(|own| fan_area(own).dot(&own[0]) / 3.0).sum();
            assert!((area - 14.0).abs() < 1e-12 && (volume - 3.0).abs() < 1e-12, "{form}: {area}, {volume}");
        }
    }

    #[test]
    fn fuzzed_files_give_an_error_or_finite_corners() {
        let folder = tempfile::tempdir().unwrap();
        let (data, path) =
            (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/meshes/vtk"), folder.path().join("a.vtp"));
        let samples = ["ascii", "raw-zlib-64", "appended-32"]
            .map(|form| std::fs::read(data.join(format!("ell-{form}.vtp"))).unwrap());
        crate::input::fuzz::fuzz(&samples.each_ref().map(Vec::as_slice), 2000, &|bytes| {
            std::fs::write(&path, bytes).unwrap();
            let triangles = read_stl(&path, &Placement::default()).unwrap_or_default();
            assert!(triangles.iter().flatten().flatten().all(|part| part.is_finite()));
        });
    }
}
