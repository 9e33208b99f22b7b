//! Reads VTK's XML files.
//!
//! vtkio decodes the numbers. Its reader of whole files is not used, because it lacks raw appended data, polyhedra and
//! arrays of text, and panics on a damaged file.

mod array;
mod document;
mod piece;
mod polydata;

pub(crate) use array::Array;
pub(crate) use document::{VtkFile, is_vtk};
pub(crate) use piece::{Lists, Piece};
pub(super) use polydata::read_vtp;
