//! The series that ParaView opens: fluid and its slices, particles, contacts, bonds, bridges, walls and paths.

mod array;
mod frames;
mod grid;
mod image;
pub(super) mod read;
mod series;

pub(super) use frames::Frames;
