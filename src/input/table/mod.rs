//! The one reader of users' tables: grains, sieve curves, measured profiles, inflow against time.
//! docs/reference/tables.md says what it takes.

mod columns;
mod dates;
mod header;
mod lammps;
mod layout;
mod lines;
mod names;
mod number;
mod reading;
mod rows;
mod source;
#[cfg(test)]
mod tests;
mod times;
mod values;
mod workbook;

pub(super) use lammps::UnitStyle;
pub(super) use number::scaled;
pub(crate) use reading::{Reading, Taken};
pub(crate) use source::{canonical, file_of};

use super::InputError;
use header::Header;
use number::DecimalSign;
use std::path::{Path, PathBuf};

/// A table with at least one row. Cells stay text until a column is asked for, so other columns may hold anything.
#[derive(Debug)]
pub(crate) struct Table {
    path: PathBuf,
    /// Empty when the file has no header.
    headers: Vec<Header>,
    width: usize,
    /// All cells, row after row.
    cells: csv::StringRecord,
    lines: Vec<usize>,
    decimal: DecimalSign,
    /// The cells of the row of totals that ends the table, if one does.
    totals: Vec<String>,
    /// The instant in a line `time zero: ...` above the table.
    time_zero: Option<String>,
    /// The units that a LAMMPS file states for all its columns.
    style: Option<UnitStyle>,
    /// What was left out or chosen while reading.
    notes: Vec<String>,
}

impl Table {
    fn empty(path: &Path, headers: Vec<Header>, width: usize) -> Self {
        Self {
            path: path.to_owned(),
            headers,
            width,
            cells: csv::StringRecord::new(),
            lines: Vec::new(),
            decimal: DecimalSign::Point,
            totals: Vec::new(),
            time_zero: None,
            style: None,
            notes: Vec::new(),
        }
    }

    /// A short row is filled with empty cells.
    fn push_row(&mut self, line: usize, cells: &[&str]) {
        cells.iter().chain(std::iter::repeat(&"")).take(self.width).for_each(|cell| self.cells.push_field(cell));
        self.lines.push(line);
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn has_header(&self) -> bool {
        !self.headers.is_empty()
    }

    /// The line of the file that holds `row`, counted from 1.
    pub fn line(&self, row: usize) -> usize {
        self.lines[row]
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        &self.cells[row * self.width + column]
    }

    /// An error that names the file, and the line of `row`.
    pub fn error(&self, row: usize, message: impl Into<String>) -> InputError {
        InputError::in_file(&self.path, Some(self.line(row)), message)
    }

    /// An error about the file as a whole.
    pub fn fault(&self, message: String) -> InputError {
        InputError::in_file(&self.path, None, message)
    }
}
