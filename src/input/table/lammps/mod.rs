//! The dumps and data files of LAMMPS and LIGGGHTS, as the manuals of their commands `dump`, `read_data` and `units` define them.

mod data_file;
mod dump;

pub(super) use data_file::{is_data_file, read_data_file};
pub(super) use dump::{is_dump, read_dump};

use super::header;
use crate::input::units::Dimension;

/// The units of length and time of a whole file.
#[derive(Debug, Clone)]
pub(in crate::input) struct UnitStyle {
    pub name: String,
    /// The metres and the seconds that 1 stands for. Reduced and unknown styles have none.
    pub worth: Option<[f64; 2]>,
}

impl UnitStyle {
    /// One of LAMMPS's styles, or a unit of length, which goes with seconds.
    pub fn new(name: &str) -> Self {
        let worth = match name.to_lowercase().as_str() {
            "si" => Some([1.0, 1.0]),
            "cgs" => Some([1e-2, 1.0]),
            "micro" => Some([1e-6, 1e-6]),
            "nano" => Some([1e-9, 1e-9]),
            _ => header::scale(name).filter(|unit| unit.1 == Dimension::LENGTH).map(|unit| [unit.0, 1.0]),
        };
        Self { name: name.to_owned(), worth }
    }
}
