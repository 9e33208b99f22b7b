//! What the user is told about a table: which column was taken for what, and what was left out.

use super::Table;
use super::header::Unit;
use crate::input::units::Dimension;

/// A column, and what it was taken for.
#[derive(Debug, Clone)]
pub(crate) struct Taken {
    pub column: usize,
    pub role: String,
    /// A phrase such as "in mm". It is empty for a plain number.
    pub unit: String,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Reading {
    /// Such as "radius from `r`, in mm".
    pub columns: Vec<String>,
    /// What was left out or assumed.
    pub notes: Vec<String>,
}

impl Table {
    /// `dimension` is that of the role, which decides the unit of a column that states none.
    pub fn taken(&self, column: usize, role: &str, dimension: Dimension) -> Taken {
        let header = self.headers.get(column).filter(|header| matches!(header.unit, Unit::Known(..)));
        let unit = match (header, self.dimension(column), dimension.si_unit()) {
            (Some(header), ..) => format!("in {}", header.symbol),
            (None, Some(_), _) => "in the unit of each cell".to_owned(),
            _ if dimension == Dimension::NONE => String::new(),
            (None, None, "") => "in SI units (none is stated)".to_owned(),
            (None, None, unit) => format!("in {unit} (no unit is stated)"),
        };
        Taken { column, role: role.to_owned(), unit }
    }

    /// `notes` are those of the reader that has taken the columns.
    pub fn reading(&self, taken: &[Taken], notes: Vec<String>) -> Reading {
        let describe = |Taken { column, role, unit }: &Taken| {
            format!("{role} from {}, {unit}", self.label(*column)).trim_end_matches([',', ' ']).to_owned()
        };
        let is_unused = |&column: &usize| taken.iter().all(|own| own.column != column) && self.is_numeric(column);
        let unused = Vec::from_iter((0..self.width).filter(is_unused));
        let unused =
            (!unused.is_empty()).then(|| format!("numeric columns that are not used: {}", self.labels_of(&unused)));
        Reading {
            columns: taken.iter().map(describe).collect(),
            notes: self.notes.iter().cloned().chain(notes).chain(unused).collect(),
        }
    }

    /// The note for `rows` that a reader leaves out, if there are any.
    pub fn left_out(&self, what: &str, rows: &[usize]) -> Option<String> {
        let lines = Vec::from_iter(rows.iter().map(|&row| self.line(row)));
        (!rows.is_empty()).then(|| format!("{what} are left out: {}", listed("line", &lines)))
    }
}

/// Such as "lines 3, 4, 9".
pub(super) fn listed(noun: &str, numbers: &[usize]) -> String {
    let first = Vec::from_iter(numbers.iter().take(8).map(usize::to_string));
    let more =
        if numbers.len() > first.len() { format!(" and {} more", numbers.len() - first.len()) } else { String::new() };
    format!("{noun}{} {}{more}", if numbers.len() == 1 { "" } else { "s" }, first.join(", "))
}
