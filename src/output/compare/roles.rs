//! Which column of a measured table stands for what.

use super::settings::{CompareSettings, Entry};
use super::terms::{Terms, Variable};
use crate::input::InputError;
use crate::input::table::Table;
use crate::input::units::Dimension;

const KEYS: [&str; 2] = ["measured_along", "measured_column"];
const ERROR_WORDS: &str = "error err errors uncertainty unc std stdev stddev sd sigma deviation accuracy yerr zerr";
const COUNTER_WORDS: &str = "id no nr point pt index record";

pub(super) struct Roles {
    pub along: usize,
    pub value: usize,
    /// Of a profile.
    pub time: Option<usize>,
    /// The second coordinate of a map.
    pub across: Option<usize>,
    /// The half length of each error bar.
    pub error: Option<usize>,
}

impl Roles {
    /// As the case says, or else by the columns' names, or else the two that are left. The `filters` choose rows.
    pub fn new(
        table: &Table,
        settings: &CompareSettings,
        terms: &Terms,
        filters: &[usize],
    ) -> Result<Self, InputError> {
        let mut free =
            Vec::from_iter((0..table.width()).filter(|column| !filters.contains(column) && table.is_numeric(*column)));
        let mut chosen = [None; 2];
        for (side, entry) in [&settings.measured_along, &settings.measured_column].into_iter().enumerate() {
            let Some(entry) = entry else { continue };
            // A digitised curve is named over its pair of columns.
            let curve = Vec::from_iter(
                (0..table.width()).filter(|&column| table.group(column).eq_ignore_ascii_case(&entry.to_string())),
            );
            let column = if curve.len() == 2 { Ok(curve[side]) } else { named(table, entry) };
            chosen[side] = Some(column.map_err(|error| error.under(KEYS[side]))?);
        }
        if let Some(curve) = chosen[1].map(|column| table.group(column)).filter(|curve| !curve.is_empty()) {
            let own = Vec::from_iter(free.iter().copied().filter(|&column| table.group(column) == curve));
            free = if own.len() > 1 { own } else { free };
        }
        let time = if terms.is_profile() || chosen[0].is_none() { table.time_column()? } else { None };
        // The date of a survey does not say how long the flow had run.
        let is_run_time = |column: usize| {
            table.states_time_zero()
                || !table.mentions(column, "date datetime timestamp") && table.mentions(column, "time t elapsed")
        };
        let time =
            time.filter(|&column| !chosen.contains(&Some(column)) && (!terms.is_profile() || is_run_time(column)));
        if !terms.is_profile() {
            chosen[0] = chosen[0].or(time);
        }
        free.retain(|&column| !chosen.contains(&Some(column)) && Some(column) != time && !table.has_instants(column));

        let is_error = |&column: &usize| {
            table.mentions(column, ERROR_WORDS)
                || ["±", "+/-", "σ"].iter().any(|sign| table.heading(column).contains(sign))
        };
        let open = chosen.iter().filter(|own| own.is_none()).count();
        let mut errors = Vec::from_iter(free.iter().copied().filter(is_error));
        if free.len() - errors.len() < open {
            errors.clear();
        }
        free.retain(|column| !errors.contains(column));
        if chosen[0].is_none() {
            chosen[0] = by_name(table, &terms.along, &free);
            free.retain(|&column| Some(column) != chosen[0]);
        }
        let mut across = None;
        if let Some(variable) = &terms.across {
            let is_spare = free.len() > chosen.iter().filter(|own| own.is_none()).count();
            let by_place = (!table.has_header() && table.width() == 3 && chosen == [None; 2])
                .then_some(usize::from(terms.along.name < variable.name));
            across = by_name(table, variable, filters)
                .or_else(|| by_name(table, variable, &free).filter(|_| is_spare))
                .or(by_place);
            free.retain(|&column| Some(column) != across);
        }
        if chosen[1].is_none() {
            chosen[1] = by_name(table, &terms.column, &free);
            free.retain(|&column| Some(column) != chosen[1]);
        }
        // Points are often numbered.
        free.retain(|&column| table.width() == 2 || !is_counter(table, column));
        let [along, value] = match (chosen, &free[..]) {
            ([Some(along), Some(value)], _) | ([Some(along), None], &[value]) | ([None, Some(value)], &[along]) => {
                [along, value]
            }
            ([None, None], &[along, value]) => [along, value],
            _ => {
                let (side, variable) = if chosen[1].is_none() { (1, &terms.column) } else { (0, &terms.along) };
                let (name, labels, key) = (&variable.name, table.labels(), KEYS[side]);
                return Err(
                    table.fault(format!("it is not clear which of {labels} holds `{name}`; choose with `{key}`"))
                );
            }
        };
        // The bars belong to the values, and not to the places.
        let place = table.name(along).map(first_word).unwrap_or_default();
        let is_alike = |column: usize| {
            table.dimension(column).is_none_or(|own| {
                own == Dimension::NONE || own == table.dimension(value).unwrap_or(terms.column.dimension)
            })
        };
        errors.retain(|&column| is_alike(column) && !table.mentions(column, &place));
        let error = errors.first().copied().filter(|_| errors.len() == 1);
        Ok(Self { along, value, time: time.filter(|_| terms.is_profile()), across, error })
    }
}

fn is_counter(table: &Table, column: usize) -> bool {
    let is_whole = |row: usize| table.written(row, column).is_none_or(|number| number.fract() == 0.0);
    let is_named_so =
        table.mentions(column, COUNTER_WORDS) || table.has_header() && ["", "#"].contains(&table.heading(column));
    is_named_so && table.dimension(column).is_none() && (0..table.rows()).all(is_whole)
}

/// The words by which measured files call a sample's column: those that mean it alone, those that may mean it, and those that
/// mean something else.
fn vocabulary(name: &str) -> [&'static str; 3] {
    match name {
        "x" => ["easting east", "distance dist position station chainage", "y z"],
        "y" => ["northing north", "distance dist position station chainage", "x z"],
        "distance" => ["", "distance dist position station chainage", ""],
        "elevation" => ["bed zb bottom", "elevation elev level height z", "water wse"],
        "water_level" => ["water surface stage eta wse", "elevation elev level height z", "bed zb bottom"],
        _ => [""; 3],
    }
}

/// The one column among `free` that has the variable's name, or else the one whose heading means the same.
fn by_name(table: &Table, variable: &Variable, free: &[usize]) -> Option<usize> {
    let [sure, likely, other] = vocabulary(&variable.name);
    let simple = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let name = |column: usize| table.name(column).unwrap_or_default();
    let fits = |column: usize| variable.scaled || table.dimension(column).is_none_or(|own| own == variable.dimension);
    let tests: [&dyn Fn(usize) -> bool; 5] = [
        &|column| name(column) == variable.name,
        &|column| simple(name(column)) == simple(&variable.name),
        &|column| {
            fits(column) && table.mentions(column, sure) && table.is_named_with(column, &format!("{sure} {likely} y"))
        },
        &|column| fits(column) && first_word(name(column)) == variable.name,
        &|column| fits(column) && table.mentions(column, likely) && !table.mentions(column, other),
    ];
    let mut matches = tests.iter().map(|test| Vec::from_iter(free.iter().copied().filter(|&column| test(column))));
    matches.find(|found| !found.is_empty()).filter(|found| found.len() == 1).map(|found| found[0])
}

/// As `y` in `y_over_L`.
pub(super) fn first_word(name: &str) -> String {
    name.chars().take_while(char::is_ascii_alphabetic).collect::<String>().to_lowercase()
}

pub(super) fn named(table: &Table, entry: &Entry) -> Result<usize, InputError> {
    let by_number = (1..=table.width()).position(|number| *entry == Entry::Number(number as f64));
    let column = if by_number.is_some() { by_number } else { table.find(&[&entry.to_string()])? };
    column.ok_or_else(|| table.fault(format!("has no column `{entry}`; it has {}", table.labels())))
}
