//! The series that ParaView opens: fluid and its slices, particles, contacts, bonds, bridges, walls and paths.

mod array;
mod collection;
mod frames;
mod grid;
mod image;
pub(super) mod read;
mod series;
mod stored;
mod walls;

pub(super) use frames::{Frames, SERIES};
pub(super) use stored::{check_series, frame_number};
