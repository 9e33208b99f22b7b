//! The measured side of a comparison: which rows and columns of a table count.

use super::settings::{CompareSettings, Entry};
use super::terms::{Terms, Variable};
use crate::input::InputError;
use crate::input::table::Table;
use crate::input::units::Dimension;

#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    /// Of a profile, if the table or the case gives it.
    pub time: Option<f64>,
    pub along: f64,
    pub value: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Measured {
    pub points: Vec<Point>,
    /// The headings of the two columns, along first, where the table has them.
    pub names: [Option<String>; 2],
    /// Whether each column is a length of which nobody has stated the unit.
    pub unit_is_open: [bool; 2],
}

impl Measured {
    pub fn new(table: &Table, settings: &CompareSettings, terms: &Terms) -> Result<Self, InputError> {
        if table.width() < 2 {
            return Err(table.fault("has one column, but needs two: the places or times, and the values".to_owned()));
        }
        let (mut rows, mut free): (Vec<usize>, Vec<usize>) =
            ((0..table.rows()).collect(), (0..table.width()).collect());
        for (name, wanted) in &settings.filter {
            let column = named(table, &name.as_str().into()).map_err(|error| error.under("where"))?;
            rows.retain(|&row| match wanted {
                Entry::Number(number) => table.written(row, column) == Some(*number),
                Entry::Text(text) => table.text(row, column).to_lowercase() == text.to_lowercase(),
            });
            if rows.is_empty() {
                return Err(table
                    .fault(format!("no row is left that has {wanted} in {}", table.label(column)))
                    .under("where"));
            }
            free.retain(|&other| other != column);
        }
        let time_column = if terms.is_profile() { table.find(synonyms("time"))? } else { None };
        free.retain(|&other| Some(other) != time_column);
        let columns = choose_columns(table, settings, terms, free)?;

        let read = |column: usize, dimension| table.values_in(rows.iter().copied(), column, dimension);
        let values = |column, variable: &Variable| read(column, (!variable.scaled).then_some(variable.dimension));
        let (along, value) = (values(columns[0], &terms.along)?, values(columns[1], &terms.column)?);
        let times = time_column.map(|column| read(column, Some(Dimension::TIME))).transpose()?;
        let point = |n: usize| Point {
            time: times.as_ref().map(|times| times[n]).or(terms.time),
            along: along[n],
            value: value[n],
        };
        let is_wanted = |point: &Point| point.time.zip(terms.time).is_none_or(|(a, b)| (a - b).abs() <= 1e-9 * b.abs());
        let points: Vec<Point> = (0..rows.len()).map(point).filter(is_wanted).collect();
        if points.is_empty() {
            return Err(table.fault("has no rows at the time that is asked for".to_owned()).under("time"));
        }
        let is_open = |column: usize, variable: &Variable| {
            variable.dimension == Dimension::LENGTH && !variable.scaled && table.dimension(column).is_none()
        };
        Ok(Self {
            points,
            names: columns.map(|column| table.name(column).map(str::to_owned)),
            unit_is_open: [is_open(columns[0], &terms.along), is_open(columns[1], &terms.column)],
        })
    }
}

/// What measured files call a sample's column, the likeliest first.
fn synonyms(name: &str) -> &'static [&'static str] {
    match name {
        "time" => &["time", "t"],
        "x" | "y" | "distance" => &["distance", "position", "station", "chainage"],
        "elevation" => {
            &["bed elevation", "bed level", "bed height", "bed", "z bed", "y bed", "zb", "z", "height", "level", "y"]
        }
        "water_level" => &["water surface", "surface", "level", "stage", "elevation", "eta", "z", "height", "y"],
        _ => &[],
    }
}

/// The columns along and compared: as the case says, or else by their names, or else the two that are left.
fn choose_columns(
    table: &Table,
    settings: &CompareSettings,
    terms: &Terms,
    mut free: Vec<usize>,
) -> Result<[usize; 2], InputError> {
    let keys = ["measured_along", "measured_column"];
    let mut chosen = [None; 2];
    for (side, entry) in [&settings.measured_along, &settings.measured_column].into_iter().enumerate() {
        chosen[side] =
            entry.as_ref().map(|entry| named(table, entry).map_err(|error| error.under(keys[side]))).transpose()?;
    }
    for (side, variable) in [&terms.along, &terms.column].into_iter().enumerate() {
        free.retain(|column| !chosen.contains(&Some(*column)));
        if chosen[side].is_none() {
            let names = [&[variable.name.as_str()], synonyms(&variable.name)].concat();
            let starts_so = |column: &usize| table.name(*column).is_some_and(|name| first_word(name) == variable.name);
            let by_name = table.find(&names)?.filter(|column| free.contains(column));
            chosen[side] = by_name.or_else(|| free.iter().copied().find(starts_so));
        }
    }
    let holds_numbers = |column: usize| (0..table.rows()).any(|row| table.holds_value(row, column));
    free.retain(|&column| !chosen.contains(&Some(column)) && holds_numbers(column));
    match (chosen, &free[..]) {
        ([Some(along), Some(value)], _) | ([Some(along), None], &[value]) | ([None, Some(value)], &[along]) => {
            Ok([along, value])
        }
        ([None, None], &[along, value]) => Ok([along, value]),
        _ => {
            let (side, variable) = if chosen[1].is_none() { (1, &terms.column) } else { (0, &terms.along) };
            let (name, labels, key) = (&variable.name, table.labels(), keys[side]);
            Err(table.fault(format!("it is not clear which of {labels} holds `{name}`; choose with `{key}`")))
        }
    }
}

/// As `y` in `y_over_L`.
pub(super) fn first_word(name: &str) -> String {
    name.chars().take_while(char::is_ascii_alphabetic).collect::<String>().to_lowercase()
}

fn named(table: &Table, entry: &Entry) -> Result<usize, InputError> {
    let by_number = (1..=table.width()).position(|number| *entry == Entry::Number(number as f64));
    let column = if by_number.is_some() { by_number } else { table.find(&[&entry.to_string()])? };
    column.ok_or_else(|| table.fault(format!("has no column `{entry}`; it has {}", table.labels())))
}
