//! Vectors, regions and triangle surfaces.

mod region;

pub(crate) use region::{Region, RegionSettings};

pub(crate) type Vec3 = nalgebra::Vector3<f64>;
pub(crate) type Mat3 = nalgebra::Matrix3<f64>;
/// Three corners, anticlockwise as seen from the side that the normal points to.
pub(crate) type Triangle = [Vec3; 3];
