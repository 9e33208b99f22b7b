//! The numbers of a column, in SI units.

use super::header::{self, Unit};
use super::{Table, UnitStyle, number};
use crate::input::InputError;
use crate::input::units::Dimension;

/// What loggers and survey software write where they have no reading.
const NO_READING: [f64; 3] = [-9999.0, -99999.0, -999_999.0];

impl Table {
    /// The number in a cell as it stands there, without the column's unit.
    pub fn written(&self, row: usize, column: usize) -> Option<f64> {
        number::parse(self.text(row, column))
    }

    /// The SI values of a column. Its unit, if it has one, must be of `dimension`, if that is given.
    pub fn values(&self, column: usize, dimension: Option<Dimension>) -> Result<Vec<f64>, InputError> {
        self.values_in(&Vec::from_iter(0..self.rows()), column, dimension)
    }

    /// Like [`Self::values`], for some rows.
    pub fn values_in(
        &self,
        rows: &[usize],
        column: usize,
        dimension: Option<Dimension>,
    ) -> Result<Vec<f64>, InputError> {
        let factor = self.factor(column, dimension)?;
        // Where only some cells carry a unit, the others are more likely in that unit than in SI.
        let bare = factor.or_else(|| self.dimension(column).is_none().then_some(1.0));
        let dimension = dimension.or_else(|| self.dimension(column));
        let value = |&row: &usize| {
            let value = self.value(self.text(row, column), bare, dimension);
            value.map_err(|cause| self.error(row, format!("{}: {cause}", self.label(column))))
        };
        rows.iter().map(value).collect()
    }

    /// Like [`Self::values_in`], for what an instrument has measured.
    pub fn readings(
        &self,
        rows: &[usize],
        column: usize,
        dimension: Option<Dimension>,
    ) -> Result<Vec<f64>, InputError> {
        match rows.iter().find(|&&row| self.written(row, column).is_some_and(|value| NO_READING.contains(&value))) {
            Some(&row) => {
                let (label, cell) = (self.label(column), self.text(row, column));
                Err(self.error(row, format!("{label}: `{cell}` stands for a missing reading; delete the row")))
            }
            None => self.values_in(rows, column, dimension),
        }
    }

    /// The SI value of a column's cell in the row of totals.
    pub fn total(&self, column: usize) -> Option<f64> {
        let factor = self.factor(column, None).ok()?.unwrap_or(1.0);
        self.value(self.totals.get(column)?, Some(factor), self.dimension(column)).ok()
    }

    /// The units that the file states for all its columns.
    pub(in crate::input) fn style(&self) -> Option<&UnitStyle> {
        self.style.as_ref()
    }

    /// What the unit in a column's heading is worth in SI.
    pub fn factor(&self, column: usize, dimension: Option<Dimension>) -> Result<Option<f64>, InputError> {
        let label = self.label(column);
        match (self.headers.get(column).map(|header| &header.unit), dimension) {
            (Some(&Unit::Known(_, found)), Some(wanted)) if found != wanted => {
                Err(self.fault(format!("the unit of {label} makes it {found}, but it must be {wanted}")))
            }
            (Some(Unit::Unknown(unit)), Some(wanted)) if wanted != Dimension::NONE => {
                Err(self.fault(format!("{label} has the unknown unit `{unit}`; it must be {wanted}")))
            }
            (Some(&Unit::Known(factor, _)), _) => Ok(Some(factor)),
            _ => Ok(None),
        }
    }

    /// The SI value of a cell, or of a part of one. `bare` is the factor of a number without a unit, if that is allowed.
    pub(in crate::input) fn value(
        &self,
        cell: &str,
        bare: Option<f64>,
        dimension: Option<Dimension>,
    ) -> Result<f64, String> {
        let not_a_number = || match cell.strip_prefix('#') {
            _ if cell.is_empty() => "no value".to_owned(),
            Some(rest) if number::is_number(rest) => {
                format!("`{cell}` is not a number; to leave the row out, put a space after the `#`")
            }
            _ => format!("`{cell}` is not a number"),
        };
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
}
