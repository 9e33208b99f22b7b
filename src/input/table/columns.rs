//! Finds a table's columns by their headings, and names them in messages.

use super::Table;
use super::header::{self, Header, Unit, folded};
use super::lines::is_value;
use super::number;
use crate::input::InputError;
use crate::input::units::Dimension;

/// A message lists no more columns than this.
const MOST_LISTED: usize = 40;

impl Table {
    /// The column headed by the first of `names` that occurs, with or without its unit. Letter case, spaces and
    /// punctuation count only where they tell two columns apart.
    pub fn find(&self, names: &[&str]) -> Result<Option<usize>, InputError> {
        for name in names {
            let simple = folded(name);
            let exactly = |header: &Header| header.text == *name || header.name == *name;
            let loosely = |header: &Header| {
                let grouped = folded(&header.group) + &folded(&header.name);
                !simple.is_empty() && [folded(&header.text), folded(&header.name), grouped].contains(&simple)
            };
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

    /// Like [`Self::find`], but a table without a header has the column at `position`, counted from 0.
    pub fn locate(&self, names: &[&str], position: usize) -> Result<Option<usize>, InputError> {
        if self.has_header() { self.find(names) } else { Ok((position < self.width).then_some(position)) }
    }

    /// The error for a column that is needed and absent.
    pub fn missing(&self, name: &str, position: usize) -> InputError {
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

    /// The whole heading of a column, if it has one.
    pub fn heading(&self, column: usize) -> &str {
        self.headers.get(column).map_or("", |header| &header.text)
    }

    /// What stands over the heading, such as the name of a digitised curve.
    pub fn group(&self, column: usize) -> &str {
        self.headers.get(column).map_or("", |header| &header.group)
    }

    /// Whether a column's heading has one of the `words`, which are in lower case and parted by spaces.
    pub fn mentions(&self, column: usize, words: &str) -> bool {
        header::words(self.heading(column)).iter().any(|own| words.split_whitespace().any(|word| word == own))
    }

    /// Whether a column's name has no other words than these.
    pub fn is_named_with(&self, column: usize, words: &str) -> bool {
        header::words(self.name(column).unwrap_or_default())
            .iter()
            .all(|own| words.split_whitespace().any(|word| word == own))
    }

    /// The dimension of the unit in a column's heading, or else in its first cell.
    pub fn dimension(&self, column: usize) -> Option<Dimension> {
        match self.headers.get(column).map(|header| &header.unit) {
            Some(&Unit::Known(_, dimension)) => Some(dimension),
            _ => header::scale(self.unit_in_cells(column)?).map(|unit| unit.1),
        }
    }

    pub(super) fn unit_in_cells(&self, column: usize) -> Option<&str> {
        let first = (0..self.rows()).map(|row| self.text(row, column)).find(|cell| !cell.is_empty())?;
        number::parse_with_unit(first).map(|parts| parts.1)
    }

    /// Whether any of a column's cells is a number or an instant.
    pub fn is_numeric(&self, column: usize) -> bool {
        (0..self.rows()).any(|row| is_value(self.text(row, column)))
    }

    /// How messages refer to a column.
    pub fn label(&self, column: usize) -> String {
        match self.heading(column) {
            "" => format!("column {}", column + 1),
            heading => format!("`{heading}`"),
        }
    }

    pub fn labels(&self) -> String {
        self.labels_of(&Vec::from_iter(0..self.width))
    }

    pub fn labels_of(&self, columns: &[usize]) -> String {
        let more = (columns.len() > MOST_LISTED).then(|| format!("and {} more", columns.len() - MOST_LISTED));
        Vec::from_iter(columns.iter().take(MOST_LISTED).map(|&column| self.label(column)).chain(more)).join(", ")
    }
}
