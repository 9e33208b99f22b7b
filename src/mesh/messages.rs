//! What the messages about a mesh have in common.

use crate::geometry::{Vec3, rounded_coordinate};
use crate::input::InputError;

pub(super) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// A point as a message shows it, to at least six significant digits.
pub(super) fn place(point: &Vec3) -> String {
    let noise = 1e-12 * point.amax();
    let short = |x: f64| if x.abs() <= noise { 0.0 } else { rounded_coordinate(x, 6) };
    format!("({:?}, {:?}, {:?})", short(point.x), short(point.y), short(point.z))
}

/// A fault of the mesh as a whole, to which the caller adds the key or the file.
pub(super) fn unplaced(message: String) -> InputError {
    InputError { key: None, file: None, line: None, message }
}
