//! Where a sample looks: boxes, layers, rings and vertical lines.

pub(super) mod arguments;
pub(super) mod pores;
pub(super) mod rings;
pub(super) mod slabs;
pub(super) mod vertical_line;
pub(super) mod window;
