//! The measured side of a comparison: the rows of a table that count.

use super::roles::{Roles, named};
use super::settings::{CompareSettings, Entry};
use super::terms::{Terms, Variable};
use crate::input::InputError;
use crate::input::table::{Reading, Table, Taken};
use crate::input::units::Dimension;

#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    /// Of a profile, if the table or the case gives it.
    pub time: Option<f64>,
    pub along: f64,
    /// On a map.
    pub across: Option<f64>,
    pub value: f64,
    /// Half the length of its error bar.
    pub error: Option<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Measured {
    pub points: Vec<Point>,
    /// The headings of the two columns, along first, where the table has them.
    pub names: [Option<String>; 2],
    /// Whether each column is a length of which nobody has stated the unit.
    pub unit_is_open: [bool; 2],
    /// Whether the table has one of the sample's coordinates that the comparison cannot use.
    pub has_spare_place: bool,
    pub reading: Reading,
}

impl Measured {
    pub fn new(table: &Table, settings: &CompareSettings, terms: &Terms) -> Result<Self, InputError> {
        if table.width() < 2 {
            return Err(table.fault("has one column, but needs two: the places or times, and the values".to_owned()));
        }
        let (rows, filters) = filtered(table, settings).map_err(|error| error.under("where"))?;
        let roles = Roles::new(table, settings, terms, &filters)?;
        let (gaps, rows): (Vec<usize>, Vec<usize>) = rows.into_iter().partition(|&row| is_gap(table, &roles, row));
        if rows.is_empty() {
            return Err(table.error(gaps[0], format!("{}: no value", table.label(roles.value))));
        }
        let mut reader = Reader { table, rows: &rows, taken: Vec::new(), notes: Vec::new() };
        let along = if terms.is_profile() || terms.along.scaled && !table.has_instants(roles.along) {
            reader.variable(roles.along, &terms.along)?
        } else {
            reader.times(roles.along, false)?
        };
        let across =
            roles.across.zip(terms.across.as_ref()).map(|(column, own)| reader.variable(column, own)).transpose()?;
        let value = reader.variable(roles.value, &terms.column)?;
        let times = roles.time.map(|column| reader.times(column, true)).transpose()?;
        let errors = roles.error.map(|column| reader.error_bars(column, roles.value, &value)).transpose()?;
        let point = |n: usize| Point {
            time: times.as_ref().map(|times| times[n]).or(terms.time),
            along: along[n],
            across: across.as_ref().map(|across| across[n]),
            value: value[n],
            error: errors.as_ref().and_then(|errors| errors[n]),
        };
        let is_wanted = |point: &Point| point.time.zip(terms.time).is_none_or(|(a, b)| (a - b).abs() <= 1e-9 * b.abs());
        let points: Vec<Point> = (0..rows.len()).map(point).filter(is_wanted).collect();
        if points.is_empty() {
            return Err(table.fault("has no rows at the time that is asked for".to_owned()).under("time"));
        }

        let Reader { mut taken, mut notes, .. } = reader;
        let chooser = |&column: &usize| Taken { column, role: "the choice of rows".to_owned(), unit: String::new() };
        taken.extend(filters.iter().map(chooser));
        let placed = Vec::from_iter(gaps.into_iter().filter(|&row| !table.text(row, roles.along).is_empty()));
        notes.extend(table.left_out(&format!("rows with no {}", table.label(roles.value)), &placed));
        let is_open = |column: usize, variable: &Variable| {
            variable.dimension == Dimension::LENGTH && !variable.scaled && table.dimension(column).is_none()
        };
        let is_spare_place = |column: usize| {
            let is_place = table.name(column).is_some_and(|name| terms.places.contains(&name.to_lowercase()));
            let varies = rows.iter().any(|&row| table.text(row, column) != table.text(rows[0], column));
            is_place && varies && taken.iter().all(|own| own.column != column)
        };
        Ok(Self {
            points,
            names: [roles.along, roles.value].map(|column| table.name(column).map(str::to_owned)),
            unit_is_open: [is_open(roles.along, &terms.along), is_open(roles.value, &terms.column)],
            has_spare_place: (0..table.width()).any(is_spare_place),
            reading: table.reading(&taken, notes),
        })
    }
}

/// The rows that `where` keeps, and the columns that it names.
fn filtered(table: &Table, settings: &CompareSettings) -> Result<(Vec<usize>, Vec<usize>), InputError> {
    let (mut rows, mut columns) = (Vec::from_iter(0..table.rows()), Vec::new());
    for (name, wanted) in &settings.filter {
        let column = named(table, &name.as_str().into())?;
        rows.retain(|&row| match wanted {
            Entry::Number(number) => table.written(row, column) == Some(*number),
            Entry::Text(text) => table.text(row, column).to_lowercase() == text.to_lowercase(),
        });
        if rows.is_empty() {
            return Err(table.fault(format!("no row is left that has {wanted} in {}", table.label(column))));
        }
        columns.push(column);
    }
    Ok((rows, columns))
}

/// A row that is there for another curve of the table, or for a logger's event.
fn is_gap(table: &Table, roles: &Roles, row: usize) -> bool {
    let is_own = |column: usize| [Some(roles.along), roles.time, roles.across, roles.error].contains(&Some(column));
    let has_other = || (0..table.width()).any(|column| !is_own(column) && table.written(row, column).is_some());
    table.text(row, roles.value).is_empty() && (has_other() || table.has_instants(roles.along))
}

struct Reader<'a> {
    table: &'a Table,
    rows: &'a [usize],
    taken: Vec<Taken>,
    notes: Vec<String>,
}

impl Reader<'_> {
    fn variable(&mut self, column: usize, variable: &Variable) -> Result<Vec<f64>, InputError> {
        let dimension = (!variable.scaled).then_some(variable.dimension);
        let mut taken = self.table.taken(column, &variable.name, dimension.unwrap_or(Dimension::NONE));
        if variable.scaled {
            taken.unit = format!("{} times {}", taken.unit, variable.scale).trim_start().to_owned();
        }
        self.taken.push(taken);
        self.table.readings(self.rows, column, dimension)
    }

    fn times(&mut self, column: usize, of_profiles: bool) -> Result<Vec<f64>, InputError> {
        let times = self.table.times(self.rows, column)?;
        if of_profiles && times.starts_at_first_row {
            let message = "does not say when the run began; put that instant above the table, after `# time zero:`";
            return Err(self.table.fault(format!("{} {message}", self.table.label(column))));
        }
        self.taken.extend(times.taken);
        self.notes.extend(times.note);
        Ok(times.seconds)
    }

    /// An error may be a percentage of its value. Without a unit it has that of the values.
    fn error_bars(&mut self, column: usize, of: usize, values: &[f64]) -> Result<Vec<Option<f64>>, InputError> {
        let table = self.table;
        let has_bar = |row: usize| table.text(row, column).contains(|c: char| c.is_ascii_digit());
        let filled = Vec::from_iter(self.rows.iter().copied().filter(|&row| has_bar(row)));
        let mut sizes = table.readings(&filled, column, None)?.into_iter();
        let is_relative =
            table.dimension(column) == Some(Dimension::NONE) && table.dimension(of) != Some(Dimension::NONE);
        let mut taken = table.taken(column, "error bars", Dimension::NONE);
        let mut factor = 1.0;
        if table.dimension(column).is_none() {
            (factor, taken.unit) = (table.factor(of, None)?.unwrap_or(1.0), "in the unit of the values".to_owned());
        }
        self.taken.push(taken);
        let bar = |(&row, value): (&usize, &f64)| {
            let size = if has_bar(row) { sizes.next() } else { None };
            size.map(|size| (size * if is_relative { *value } else { factor }).abs())
        };
        Ok(self.rows.iter().zip(values).map(bar).collect())
    }
}
