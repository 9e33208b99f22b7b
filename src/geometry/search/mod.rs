//! Spatial search.
//!
//! `BoxTree` keeps an exact box for each item, in an order that its caller shares. `CompactTree` is for the millions of
//! cells of a mesh, and takes a sixth of the memory. Its order decides which cell holds a point on a face.

mod box_tree;
mod compact_tree;
mod point_tree;

pub(crate) use box_tree::{BoxTree, spatial_order};
pub(crate) use compact_tree::CompactTree;
pub(crate) use point_tree::{Found, PointTree};
