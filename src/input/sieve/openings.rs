//! The opening of each sieve, from a length or from a designation such as `No. 200` or `3/8"`.

use super::Row;
use crate::input::InputError;
use crate::input::table::{Table, Taken, scaled};
use crate::input::units::Dimension;

/// The numbered sieves of ASTM E11, and their openings in µm.
const NUMBERED: [(f64, f64); 32] = [
    (3.5, 5600.0),
    (4.0, 4750.0),
    (5.0, 4000.0),
    (6.0, 3350.0),
    (7.0, 2800.0),
    (8.0, 2360.0),
    (10.0, 2000.0),
    (12.0, 1700.0),
    (14.0, 1400.0),
    (16.0, 1180.0),
    (18.0, 1000.0),
    (20.0, 850.0),
    (25.0, 710.0),
    (30.0, 600.0),
    (35.0, 500.0),
    (40.0, 425.0),
    (45.0, 355.0),
    (50.0, 300.0),
    (60.0, 250.0),
    (70.0, 212.0),
    (80.0, 180.0),
    (100.0, 150.0),
    (120.0, 125.0),
    (140.0, 106.0),
    (170.0, 90.0),
    (200.0, 75.0),
    (230.0, 63.0),
    (270.0, 53.0),
    (325.0, 45.0),
    (400.0, 38.0),
    (450.0, 32.0),
    (500.0, 25.0),
];
const INCH: f64 = 0.0254;
const PANS: [&str; 11] =
    ["pan", "receiver", "bottom", "base", "tray", "fines", "wash", "schale", "boden", "fond", "fondo"];
const SIZE_WORDS: &str = "diameter size opening openings aperture d phi";
const SIEVE_WORDS: &str = "sieve sieves mesh screen astm designation";
const NUMBER_WORDS: &str = "no nr num number mesh astm us designation";
/// A column that mentions one of these holds amounts, even if it also mentions a sieve.
const AMOUNT_WORDS: &str = "mass weight wt retained passing finer percent cumulative";

pub(super) struct Openings {
    /// In the order of the table.
    pub rows: Vec<Row>,
    pub taken: Taken,
    pub notes: Vec<String>,
}

/// What a number without a unit or a sign stands for.
#[derive(Clone, Copy, PartialEq)]
enum Bare {
    /// So many metres.
    Length(f64),
    SieveNumber,
    /// Krumbein's scale: −log₂ of the size in millimetres.
    Phi,
}

impl Openings {
    pub fn new(table: &Table) -> Result<Self, InputError> {
        let column = size_column(table)?;
        let bare = bare_numbers(table, column)?;
        let is_pan = |row: usize| {
            (0..table.width().min(column + 2)).any(|other| names_pan(table.text(row, other), other == column))
        };
        let read = |row: usize| match opening(table, table.text(row, column), bare) {
            Ok(size) if size < 0.0 => Err("a size cannot be negative".to_owned()),
            Err(_) if is_pan(row) => Ok(0.0),
            size => size,
        };
        let sizes = Vec::from_iter((0..table.rows()).map(read));
        // Figures such as D50 may follow the sieves.
        let last = sizes.iter().rposition(Result::is_ok);
        let is_figure = |row: usize| {
            let label = (0..table.width())
                .map(|column| table.text(row, column))
                .find(|cell| !cell.is_empty())
                .unwrap_or_default();
            let is_word = label.starts_with(|c: char| c.is_alphabetic() || c == '%')
                && sieve_number(label).is_none()
                && !label.contains('.');
            last.is_some_and(|last| row > last && (is_word || sizes[last] == Ok(0.0)))
        };
        let (below, rows): (Vec<usize>, Vec<usize>) = (0..table.rows()).partition(|&row| is_figure(row));
        let row = |&index: &usize| match &sizes[index] {
            Ok(opening) => Ok(Row { index, opening: *opening }),
            Err(cause) => Err(table.error(index, format!("{}: {cause}", table.label(column)))),
        };
        let mut taken = table.taken(column, "size", Dimension::LENGTH);
        if bare == Bare::Phi {
            taken.unit = "on the phi scale".to_owned();
        } else if bare == Bare::SieveNumber || rows.iter().any(|&row| is_designation(table.text(row, column))) {
            if table.mentions(column, "tyler bs bss") {
                return Err(
                    table.fault("only the sieve numbers of ASTM E11 are known; add a column `opening (mm)`".to_owned())
                );
            }
            taken.unit = "as designations of ASTM E11".to_owned();
        }
        let notes = Vec::from_iter(table.left_out("rows below the sieves", &below));
        Ok(Self { rows: rows.iter().map(row).collect::<Result<_, _>>()?, taken, notes })
    }
}

/// A column of lengths is preferred to one of designations.
fn size_column(table: &Table) -> Result<usize, InputError> {
    let is_designated = |column: usize| (0..table.rows()).any(|row| is_designation(table.text(row, column)));
    let is_length = |column: usize| table.dimension(column) == Some(Dimension::LENGTH) && !is_designated(column);
    let is_inches = |column: usize| table.factor(column, None).is_ok_and(|factor| factor == Some(INCH));
    let tests: [&dyn Fn(usize) -> bool; 5] = [
        &|column| is_length(column) && !is_inches(column),
        &is_length,
        &|column| table.mentions(column, SIZE_WORDS) && !is_designated(column),
        &is_designated,
        &|column| table.mentions(column, SIEVE_WORDS),
    ];
    let is_free =
        |column: usize| !table.mentions(column, AMOUNT_WORDS) && (table.is_numeric(column) || is_designated(column));
    for test in tests {
        let found = Vec::from_iter((0..table.width()).filter(|&column| test(column) && is_free(column)));
        let is_same = |&other: &usize| {
            let sizes = |column: usize| (0..table.rows()).map(move |row| table.values_in(&[row], column, None).ok());
            sizes(found[0])
                .zip(sizes(other))
                .all(|(a, b)| a.zip(b).is_none_or(|(a, b)| (a[0] - b[0]).abs() <= 0.02 * a[0]))
        };
        let named = Vec::from_iter(
            found
                .iter()
                .copied()
                .filter(|&column| table.mentions(column, SIZE_WORDS) || table.mentions(column, SIEVE_WORDS)),
        );
        match (&found[..], &named[..]) {
            ([], _) => {}
            (&[column], _) | (_, &[column]) => return Ok(column),
            _ if found[1..].iter().all(is_same) => return Ok(found[0]),
            _ => return Err(table.fault(format!("each of {} could be the size; keep one", table.labels_of(&found)))),
        }
    }
    let by_place = (!table.has_header() || table.width() == 2).then(|| usize::from(table.mentions(0, AMOUNT_WORDS)));
    by_place.ok_or_else(|| table.missing("size", 0))
}

fn bare_numbers(table: &Table, column: usize) -> Result<Bare, InputError> {
    let heading = table.heading(column);
    if table.mentions(column, "phi φ ϕ") {
        return Ok(Bare::Phi);
    }
    let is_numbered = table.mentions(column, NUMBER_WORDS) || heading.contains('#');
    match table.factor(column, Some(Dimension::LENGTH)) {
        Ok(Some(factor)) => return Ok(Bare::Length(factor)),
        Err(error) if !is_numbered => return Err(error),
        _ => {}
    }
    let numbers =
        Vec::from_iter((0..table.rows()).filter_map(|row| table.written(row, column)).filter(|&number| number != 0.0));
    let could_be_numbered = numbers.iter().all(|&number| numbered(number).is_ok());
    // Less passes a higher number, but more passes a larger size.
    let falls = |passing: usize| {
        let pairs =
            Vec::from_iter((0..table.rows()).filter_map(|row| {
                table.written(row, column).filter(|&own| own != 0.0).zip(table.written(row, passing))
            }));
        pairs.len() > 1 && (pairs[pairs.len() - 1].0 - pairs[0].0) * (pairs[pairs.len() - 1].1 - pairs[0].1) < 0.0
    };
    if (0..table.rows()).any(|row| is_designation(table.text(row, column)))
        || could_be_numbered && (0..table.width()).any(|other| table.mentions(other, "passing finer") && falls(other))
        || is_numbered && numbers.iter().all(|&number| number >= 1.0)
    {
        Ok(Bare::SieveNumber)
    } else if !numbers.is_empty() && (could_be_numbered || table.dimension(column).is_some()) {
        let label = table.label(column);
        Err(table.fault(format!("{label} could hold sizes or sieve numbers; head it `Size (mm)` or `Sieve No.`")))
    } else {
        Ok(Bare::Length(1.0))
    }
}

/// In the column of sizes itself, `< 0.063` and `-200` also stand for what passed the finest sieve.
fn names_pan(cell: &str, is_size: bool) -> bool {
    let cell = cell.to_lowercase();
    let is_below = ["<", "-", "minus", "passing"].iter().any(|sign| cell.starts_with(sign))
        && cell.contains(|c: char| c.is_ascii_digit());
    cell.split(|c: char| !c.is_alphabetic()).any(|word| PANS.contains(&word)) || is_size && is_below
}

fn is_designation(cell: &str) -> bool {
    sieve_number(cell).is_some()
        || inches(cell).is_some_and(|_| cell.contains(['/', '"', '″', '”', '\'', '¼', '½', '¾', '⅜']))
}

fn opening(table: &Table, cell: &str, bare: Bare) -> Result<f64, String> {
    let length = |text: &str, factor: Option<f64>| table.value(text.trim(), factor, Some(Dimension::LENGTH));
    // As in `No. 4 (4.75 mm)`, or `9.5 mm (3/8 in)`.
    if let Some((outer, inner)) = cell.strip_suffix(')').and_then(|text| text.split_once('(')) {
        let metric = [inner, outer]
            .into_iter()
            .filter(|text| text.trim().ends_with('m'))
            .find_map(|text| length(text, None).ok());
        return metric.map_or_else(|| opening(table, outer.trim(), bare), Ok);
    }
    if let Some(size) = sieve_number(cell).map(numbered).or_else(|| Some(Ok(INCH * inches(cell)?))) {
        return size;
    }
    match (bare, table.value(cell, Some(1.0), None)) {
        (Bare::SieveNumber, Ok(number)) if number < 0.0 => Err(format!("`{cell}` is no sieve")),
        (Bare::SieveNumber, Ok(0.0)) => Ok(0.0),
        (Bare::SieveNumber, Ok(number)) => numbered(number),
        (Bare::Phi, Ok(phi)) if phi.abs() < 20.0 => Ok(1e-3 * (-phi).exp2()),
        (Bare::Length(factor), _) => length(cell, Some(factor)),
        _ => length(cell, None),
    }
}

fn numbered(number: f64) -> Result<f64, String> {
    let found = NUMBERED.iter().find(|sieve| sieve.0 == number).map(|sieve| scaled(sieve.1, 1e-6));
    found.ok_or_else(|| {
        format!("ASTM E11 has no sieve No. {number}; give its opening with a unit, as in `2 mm` or `1 in`")
    })
}

/// The 4 in `#4`, `No. 4` or `4 mesh`.
fn sieve_number(cell: &str) -> Option<f64> {
    let cell = cell.to_lowercase();
    let prefixed = ["#", "no", "nr", "n°", "nº", "№", "mesh"].iter().find_map(|sign| cell.strip_prefix(sign));
    let number = prefixed.or_else(|| cell.strip_suffix("mesh")).or_else(|| cell.strip_suffix('#'))?;
    mixed_number(number.split('(').next()?.trim_start_matches(['.', ' ']))
}

/// The 1.5 in `1 1/2 in` or `1.5"`. A fraction needs no unit.
fn inches(cell: &str) -> Option<f64> {
    let cell = cell.split('(').next()?.trim().to_lowercase();
    let unit = ["inches", "inch", "in.", "in"].iter().find_map(|unit| cell.strip_suffix(unit));
    let number = unit.unwrap_or(cell.trim_end_matches(['"', '″', '”', '\'']));
    mixed_number(number.trim_end_matches('-'))
        .filter(|_| number.len() < cell.len() || number.contains(['/', '¼', '½', '¾', '⅜']))
}

fn mixed_number(text: &str) -> Option<f64> {
    let text = text.replace('¼', " 1/4").replace('½', " 1/2").replace('¾', " 3/4").replace('⅜', " 3/8");
    let value = match text.trim().split_once('/') {
        Some((before, divisor)) => {
            let (whole, dividend) = before.rsplit_once([' ', '-']).unwrap_or(("0", before));
            whole.trim().parse::<f64>().ok()? + dividend.parse::<f64>().ok()? / divisor.parse::<f64>().ok()?
        }
        None => text.trim().parse().ok()?,
    };
    (value.is_finite() && value > 0.0).then_some(value)
}
