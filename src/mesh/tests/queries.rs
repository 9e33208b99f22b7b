//! Point location, distances, shares, shapes and quality.

use super::*;
use crate::geometry::Region;
use crate::mesh::{CellShape, Locator, Quality, cell_volume_fraction, wall_distance};
use std::f64::consts::PI;

/// Evenly spread points of the unit cube.
fn scattered() -> impl Iterator<Item = Vec3> {
    (1..3000).map(|n| (Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * f64::from(n)).map(f64::fract))
}

#[test]
fn no_point_falls_between_warped_cells() {
    let mesh = build(WARPED_CUBE);
    let locator = Locator::new(&mesh);
    for point in
        scattered().chain(mesh.points.iter().copied()).chain((0..mesh.owner.len()).map(|face| mesh.face_centre(face)))
    {
        let (low, high) = mesh.cell_bounds(locator.locate(&mesh, &point).unwrap());
        assert!(low.add_scalar(-1e-9) <= point && point <= high.add_scalar(1e-9));
    }
    assert!((0..mesh.cells()).all(|cell| locator.locate(&mesh, &mesh.cell_centre[cell]) == Some(cell)));
    assert_eq!(locator.locate(&mesh, &Vec3::new(0.5, 0.5, 1.000_001)), None);
    assert_eq!(locator.locate(&mesh, &Vec3::repeat(f64::NAN)), None);
}

#[test]
fn the_hollow_of_a_concave_domain_is_outside() {
    let mesh = build(HALF_RING);
    let locator = Locator::new(&mesh);
    for point in scattered().map(|p| Vec3::new(4.0 * p.x - 2.0, 0.5 * p.y, 2.0 * p.z)) {
        let radius = point.xz().norm();
        if (radius - 1.0).abs() > 0.003 && (radius - 2.0).abs() > 0.003 {
            assert_eq!(locator.locate(&mesh, &point).is_some(), (1.0..2.0).contains(&radius));
        }
        let centre = mesh.cell_centre[locator.nearest(&mesh, &point)];
        assert!(centre.xz().angle(&point.xz()) < PI / 32.0);
    }
}

#[test]
fn wall_distance_is_to_the_surface_and_crosses_periodic_faces() {
    let mesh = build("min = [0, 0, 0]\nmax = [8, 1, 4]\ncells = [8, 1, 4]\nperiodic = ['x']");
    let strip: Vec<_> = patch(&mesh, "z_min").faces.clone().filter(|&face| mesh.face_centre(face).x < 2.0).collect();
    for (distance, centre) in wall_distance(&mesh, &strip).into_iter().zip(&mesh.cell_centre) {
        assert_close(distance, (centre.x - 2.0).min(8.0 - centre.x).max(0.0).hypot(centre.z), 1e-13);
    }
    assert_eq!(wall_distance(&mesh, &[])[0], f64::INFINITY);
}

#[test]
fn shares_add_up_to_the_volume_of_the_region() {
    let mesh = build(WARPED_CUBE);
    let inside = |region: Region| -> f64 {
        (0..mesh.cells()).map(|cell| cell_volume_fraction(&mesh, cell, &region) * mesh.cell_volume[cell]).sum()
    };
    let (min, max) = (Vec3::new(0.13, -1.0, 0.21), Vec3::new(0.58, 0.77, 0.9));
    assert_close(inside(Region::Box { min, max }), 0.45 * 0.77 * 0.69, 1e-13);
    assert_close(inside(Region::Sphere { centre: Vec3::repeat(0.47), radius: 0.4 }), 4.0 / 3.0 * PI * 0.064, 1e-3);
    let (from, to) = (Vec3::new(0.3, 0.5, 0.3), Vec3::new(0.6, 0.5, 0.7));
    assert_close(inside(Region::Cylinder { from, to, radius: 0.25 }), PI * 0.0625 * 0.5, 2e-3);
}

#[test]
fn a_level_on_a_face_leaves_no_trace_in_the_next_cell() {
    let mesh = build("min = [0, 0, 0]\nmax = [1, 1, 0.7]\ncells = [2, 2, 7]");
    let water = Region::Box { min: Vec3::zeros(), max: Vec3::new(1.0, 1.0, 0.3) };
    assert!((0..28).all(|cell| cell_volume_fraction(&mesh, cell, &water) == f64::from(mesh.cell_centre[cell].z < 0.3)));
}

#[test]
fn hexahedra_come_out_right_handed() {
    let mesh = build("min = [0, 0, 0]\nmax = [3, 3, 3]\ncells = [3, 3, 3]\nperiodic = ['z']");
    for cell in 0..mesh.cells() {
        let CellShape::Hexahedron(corners) = mesh.cell_shape(cell) else { panic!("cell {cell}") };
        let p = corners.map(|corner| mesh.points[corner as usize]);
        assert_close((p[1] - p[0]).cross(&(p[3] - p[0])).dot(&(p[4] - p[0])), 1.0, 1e-13);
        assert!((1..4).all(|n| (p[n + 4] - p[n] - (p[4] - p[0])).norm() < 1e-13));
    }
}

#[test]
fn quality_measures_a_sheared_mesh_and_counts_its_parts() {
    let block = |x: u32| {
        let corners = format!("[[{x},0,0], [{},0,0], [{},1,0], [{},1,0]]", x + 4, x + 5, x + 1);
        format!("[[block]]\ncorners = {corners}\nextrude = [0, 0, 9]\ncells = [4, 4]\n")
    };
    let quality = Quality::new(&build(&(block(0) + &block(10))));
    assert_eq!((quality.shapes, quality.parts), (vec![("hexahedra", 32)], 2));
    assert_close(quality.non_orthogonality.value, 45.0, 1e-12);
    assert_close(quality.aspect_ratio.value, 4.0 / 2.0_f64.sqrt(), 1e-12);
    assert_close(quality.smallest_size, 0.5, 1e-12);
    assert!(quality.skewness.value < 1e-12);
}
