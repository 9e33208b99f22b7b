//! Vectors, regions and triangle surfaces.

mod bounds;
mod cuts;
mod facet;
mod origin;
mod polygon;
mod precision;
mod region;
mod search;
mod shell;
mod solid;
mod stl;
mod union_find;
mod vtk;

pub(crate) use bounds::Bounds;
pub(crate) use cuts::Cuts;
pub(crate) use facet::{Facet, clipped, merged};
pub(crate) use origin::{LocalOrigin, round_off, rounded_coordinate};
pub(crate) use polygon::{area_and_centroid, fan, fan_area, triangle_distance_squared};
pub(crate) use precision::{Evidence, Imprecision};
pub(crate) use region::{Region, RegionSettings};
pub(crate) use search::{BoxTree, CompactTree, Found, PointTree, spatial_order};
pub(crate) use shell::Shell;
pub(crate) use solid::Solid;
pub(crate) use stl::{Placement, RotationSettings, imprecision_of_surface, read_stl};
pub(crate) use union_find::UnionFind;
pub(crate) use vtk::{Array, Lists, Piece, VtkFile, is_vtk};

pub(crate) type Vec3 = nalgebra::Vector3<f64>;
pub(crate) type Mat3 = nalgebra::Matrix3<f64>;
/// Three corners, anticlockwise as seen from the side that the normal points to.
pub(crate) type Triangle = [Vec3; 3];

/// The two triangles of each side of a box, with normals out of it, in the order x_min, x_max, y_min, ...
pub(crate) fn box_sides(min: &Vec3, max: &Vec3) -> [[Triangle; 2]; 6] {
    std::array::from_fn(|side| {
        let (axis, far) = (side / 2, side % 2 == 1);
        let [a, b, c, d] = [(false, false), (true, false), (true, true), (false, true)].map(|(u, v)| {
            let high = if far { [far, u, v] } else { [far, v, u] };
            Vec3::from_fn(|k, _| if high[(k + 3 - axis) % 3] { max[k] } else { min[k] })
        });
        [[a, b, c], [a, c, d]]
    })
}
