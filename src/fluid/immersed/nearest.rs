//! A cell's signed distance from the nearest body.

use bytemuck::{Pod, Zeroable};

/// In its own widths, the furthest that a cell's centre lies from a neighbour's.
pub(in crate::fluid) const REACH: f64 = 1.75;
pub(in crate::fluid) const NONE: u32 = u32::MAX;

/// The body that a cell's centre is nearest to: a wall of the case, or after those a sphere.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(in crate::fluid) struct Nearest {
    /// Negative inside.
    pub distance: f32,
    /// Of the cell: towards a wall, or else its greatest.
    pub width: f32,
    pub body: u32,
}

pub(super) const FAR: Nearest = Nearest { distance: f32::INFINITY, width: 1.0, body: NONE };
