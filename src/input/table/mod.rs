//! The one reader of users' tables: grains, measured profiles, inflow against time. docs/reference/tables.md says what it takes.

mod header;
mod layout;
mod lines;
mod number;
#[cfg(test)]
mod tests;

use super::units::Dimension;
use super::{InputError, text};
use header::{Header, Unit, folded};
use layout::Layout;
use lines::{Line, Separator, lines};
use number::DecimalSign;
use std::path::{Path, PathBuf};

/// The layout is worked out from this many lines, counted from the first that could be data.
const SAMPLE_LINES: usize = 200;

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
}

impl Table {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::parse(&text::read(path)?, path)
    }

    /// `path` only names the file in errors.
    pub fn parse(text: &str, path: &Path) -> Result<Self, InputError> {
        let fault = |line: Option<usize>, message: &str| InputError::in_file(path, line, message);
        let comments = lines(text).take_while(|line| line.comment).count();
        let sample: Vec<Line> = lines(text).take(comments + SAMPLE_LINES).collect();
        let cause = if sample.is_empty() { "is empty" } else { "holds no rows of numbers" };
        let Layout { separator, headers, width, first_line } = Layout::detect(&sample).ok_or(fault(None, cause))?;

        let (mut cells, mut numbers, mut row, mut note) = (csv::StringRecord::new(), Vec::new(), Vec::new(), None);
        for line in lines(text).filter(|line| line.number >= first_line && !line.comment) {
            separator.split(line.text, &mut row);
            let is_note = || row.len() < width && !row.iter().any(|cell| number::is_number(cell));
            if is_note() && !line.text.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '#') {
                note = note.or(Some(line.number));
                continue;
            }
            // Notes may follow a table, but one inside it would join two tables into one.
            if note.is_some() {
                return Err(fault(note, "text interrupts the rows; start the line with `#` if it is a comment"));
            }
            let shifted = separator == Separator::Spaces && row.len() < width;
            if row.len() > width || shifted {
                let hint = match separator {
                    Separator::Comma => "; numbers with decimal commas need semicolons or tabs between them",
                    _ => "",
                };
                return Err(fault(
                    Some(line.number),
                    &format!("{} cells in a table of {width} columns{hint}", row.len()),
                ));
            }
            row.resize(width, "");
            row.iter().for_each(|cell| cells.push_field(cell));
            numbers.push(line.number);
        }
        if numbers.is_empty() {
            return Err(fault(None, cause));
        }
        let usual = if separator == Separator::Semicolon { DecimalSign::Comma } else { DecimalSign::Unproven };
        let decimal =
            if cells.as_slice().contains(',') { DecimalSign::of(cells.iter(), usual) } else { DecimalSign::Point };
        let mut table = Self { path: path.to_owned(), headers, width, cells, lines: numbers, decimal };
        table.drop_blank_columns();
        Ok(table)
    }

    /// A table that starts in a sheet's second or third column has blank ones before it, which must not count.
    fn drop_blank_columns(&mut self) {
        let used = |column: usize| {
            self.headers.get(column).is_some_and(|header| !header.text.is_empty())
                || (0..self.rows()).any(|row| !self.text(row, column).is_empty())
        };
        let kept: Vec<usize> = (0..self.width).filter(|&column| used(column)).collect();
        if kept.len() < self.width {
            let cells = (0..self.rows()).flat_map(|row| kept.iter().map(move |&column| (row, column)));
            self.cells = cells.map(|(row, column)| self.text(row, column)).collect();
            self.headers = kept.iter().filter_map(|&column| self.headers.get(column).cloned()).collect();
            self.width = kept.len();
        }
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

    /// An error that names the file, and the line of `row`.
    pub fn error(&self, row: usize, message: impl Into<String>) -> InputError {
        InputError::in_file(&self.path, Some(self.line(row)), message)
    }

    /// The SI values of the column with one of `names`, or at `position` (from 0) if the table has no header.
    pub fn column(&self, names: &[&str], position: usize, dimension: Dimension) -> Result<Vec<f64>, InputError> {
        self.optional_column(names, position, dimension)?.ok_or_else(|| self.missing(names, position))
    }

    /// Like [`Self::column`], for a column that may be absent.
    pub fn optional_column(
        &self,
        names: &[&str],
        position: usize,
        dimension: Dimension,
    ) -> Result<Option<Vec<f64>>, InputError> {
        let column = if self.has_header() { self.find(names)? } else { (position < self.width).then_some(position) };
        column.map(|column| self.values(column, Some(dimension))).transpose()
    }

    /// The column headed by the first of `names` that occurs, with or without its unit. Letter case, spaces and
    /// punctuation count only where they tell two columns apart.
    pub fn find(&self, names: &[&str]) -> Result<Option<usize>, InputError> {
        for name in names {
            let exactly = |header: &Header| header.text == *name || header.name == *name;
            let loosely =
                |header: &Header| [&header.text, &header.name].iter().any(|text| folded(text) == folded(name));
            for fits in [&exactly as &dyn Fn(&Header) -> bool, &loosely] {
                let mut found = (0..self.headers.len()).filter(|&column| fits(&self.headers[column]));
                match (found.next(), found.next()) {
                    (Some(first), Some(second)) => {
                        let (first, second) = (self.label(first), self.label(second));
                        return Err(self.fault(format!("both {first} and {second} could be `{name}`; rename one")));
                    }
                    (Some(column), None) => return Ok(Some(column)),
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    /// The error for a column that is needed and absent.
    pub fn missing(&self, names: &[&str], position: usize) -> InputError {
        let name = names.first().unwrap_or(&"");
        self.fault(if self.has_header() {
            format!("has no column `{name}`; its columns are {}", self.labels())
        } else {
            format!("has no header, so `{name}` must be column {}, but there are only {}", position + 1, self.width)
        })
    }

    /// The heading of a column without its unit.
    pub fn name(&self, column: usize) -> Option<&str> {
        self.headers.get(column).map(|header| header.name.as_str())
    }

    /// The dimension of the unit in a column's heading, or else in its first cell.
    pub fn dimension(&self, column: usize) -> Option<Dimension> {
        match self.headers.get(column).map(|header| &header.unit) {
            Some(&Unit::Known(_, dimension)) => Some(dimension),
            _ => header::scale(number::parse_with_unit(self.text(0, column))?.1).map(|unit| unit.1),
        }
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        &self.cells[row * self.width + column]
    }

    /// The number in a cell as it stands there, without the column's unit.
    pub fn written(&self, row: usize, column: usize) -> Option<f64> {
        number::parse(self.text(row, column))
    }

    /// Whether a cell is a number, with or without a unit.
    pub fn holds_value(&self, row: usize, column: usize) -> bool {
        lines::is_value(self.text(row, column))
    }

    /// The SI values of a column. Its unit, if it has one, must be of `dimension`, if that is given.
    pub fn values(&self, column: usize, dimension: Option<Dimension>) -> Result<Vec<f64>, InputError> {
        self.values_in(0..self.rows(), column, dimension)
    }

    /// Like [`Self::values`], for some rows.
    pub fn values_in(
        &self,
        rows: impl Iterator<Item = usize>,
        column: usize,
        dimension: Option<Dimension>,
    ) -> Result<Vec<f64>, InputError> {
        let label = self.label(column);
        let factor = match (self.headers.get(column).map(|header| &header.unit), dimension) {
            (Some(&Unit::Known(_, found)), Some(wanted)) if found != wanted => {
                return Err(self.fault(format!("the unit of {label} makes it {found}, but it must be {wanted}")));
            }
            (Some(Unit::Unknown(unit)), Some(wanted)) if wanted != Dimension::NONE => {
                return Err(self.fault(format!("{label} has the unknown unit `{unit}`; it must be {wanted}")));
            }
            (Some(&Unit::Known(factor, _)), _) => Some(factor),
            _ => None,
        };
        let dimension = dimension.or_else(|| self.dimension(column));
        // Where only some cells carry a unit, the others are more likely in that unit than in SI.
        let bare = factor.or_else(|| self.dimension(column).is_none().then_some(1.0));
        let value = |row| self.value(self.text(row, column), bare, dimension).map_err(|cause| (row, cause));
        rows.map(value).collect::<Result<_, _>>().map_err(|(row, cause)| self.error(row, format!("{label}: {cause}")))
    }

    /// `bare` is the factor of a number without a unit, if such a number is allowed.
    fn value(&self, cell: &str, bare: Option<f64>, dimension: Option<Dimension>) -> Result<f64, String> {
        let not_a_number = || if cell.is_empty() { "no value".to_owned() } else { format!("`{cell}` is not a number") };
        let (digits, value, factor) = match number::parse(cell) {
            Some(value) => (cell, value, bare.ok_or_else(|| format!("`{cell}` has no unit, but the first row has"))?),
            None => {
                let (digits, unit) = number::parse_with_unit(cell).ok_or_else(not_a_number)?;
                let (factor, found) = header::scale(unit).ok_or_else(not_a_number)?;
                if found != dimension.unwrap_or(Dimension::NONE) {
                    return Err(format!("`{cell}` is {found}, unlike the column; state the unit in the header"));
                }
                (digits, number::parse(digits).ok_or_else(not_a_number)?, factor)
            }
        };
        if self.decimal.leaves_in_doubt(digits) {
            return Err(format!(
                "the sign in `{cell}` could mark decimals or thousands; write decimal points, and no thousands"
            ));
        }
        let value = number::scaled(value, factor);
        if value.is_finite() { Ok(value) } else { Err(format!("`{cell}` is too large")) }
    }

    /// How messages refer to a column.
    pub fn label(&self, column: usize) -> String {
        let header = self.headers.get(column).filter(|header| !header.text.is_empty());
        header.map_or_else(|| format!("column {}", column + 1), |header| format!("`{}`", header.text))
    }

    pub fn labels(&self) -> String {
        (0..self.width).map(|column| self.label(column)).collect::<Vec<_>>().join(", ")
    }

    /// An error about the file as a whole.
    pub fn fault(&self, message: String) -> InputError {
        InputError::in_file(&self.path, None, message)
    }
}
