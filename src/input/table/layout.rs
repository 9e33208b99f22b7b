//! Tells titles, the header and a row of units from the data below them.

use super::header::{Header, folded, is_unit};
use super::lines::{Line, Separator, is_value};
use super::names::{self, is_known};
use crate::input::InputError;
use std::path::Path;

/// A row of units, or a logger's row of methods, may stand between the names and the data.
const MOST_HEADER_LINES: usize = 3;

pub(super) struct Layout {
    pub separator: Separator,
    /// Empty when the table has no header.
    pub headers: Vec<Header>,
    pub width: usize,
    /// The columns in which a typical row has numbers.
    pub value_columns: Vec<usize>,
    /// The number of the line of names, or 0.
    pub header_line: usize,
    /// The number of the first line of data.
    pub first_line: usize,
}

/// A line that is not a comment.
struct Row<'a> {
    /// Its place in the sample.
    index: usize,
    cells: Vec<&'a str>,
    /// Whether each cell is a number or an instant.
    pattern: Vec<bool>,
}

impl Row<'_> {
    fn values(&self) -> usize {
        self.pattern.iter().filter(|&&is_value| is_value).count()
    }
}

impl Layout {
    /// Works from the first lines of a file. Gives nothing if they hold no row of numbers.
    pub fn detect(sample: &[Line], separator: Separator, path: &Path) -> Result<Option<Self>, InputError> {
        let plain = sample.iter().enumerate().filter(|(_, line)| !line.comment);
        let rows = Vec::from_iter(plain.map(|(index, line)| {
            let cells = separator.cells(line.text);
            Row { index, pattern: cells.iter().map(|cell| is_value(cell)).collect(), cells }
        }));
        let headed = under_known_names(&rows, separator);
        let candidates = headed.map_or(&rows[..], |first| {
            &rows[first..first + rows[first..].iter().take_while(|row| row.values() > 0).count()]
        });
        let weight = |row: &&Row| row.values() * candidates.iter().filter(|other| other.pattern == row.pattern).count();
        let Some(typical) = candidates.iter().filter(|row| row.values() > 0).max_by_key(weight) else {
            return Ok(None);
        };
        let first = headed.unwrap_or_else(|| first_data_row(&rows, &typical.pattern));

        let (above, width) = (&sample[..rows[first].index], rows[first].cells.len());
        let (header_line, headers) = headers(above, separator, width).unwrap_or_default();
        let mut stray = above.iter().rev().filter(|_| headers.is_empty());
        if let Some((line, count)) = stray.find_map(|line| Some((line.number, names::count_if_header(line)?))) {
            let message = format!(
                "this looks like a header of {count} names, but the rows have {width} cells; name each column, or delete the line"
            );
            return Err(InputError::in_file(path, Some(line), message));
        }
        let widest = rows[first..].iter().map(|row| row.cells.len()).max().unwrap_or(width);
        Ok(Some(Self {
            separator,
            width: if headers.is_empty() { widest } else { headers.len() },
            headers,
            value_columns: (0..typical.pattern.len()).filter(|&column| typical.pattern[column]).collect(),
            header_line,
            first_line: sample[rows[first].index].number,
        }))
    }
}

/// The first row of numbers under a row of familiar names. A laboratory's sheet may have more lines above that than below.
fn under_known_names(rows: &[Row], separator: Separator) -> Option<usize> {
    let is_names = |row: &Row| {
        row.values() == 0 && row.cells.iter().filter(|cell| !cell.ends_with(':') && is_known(cell)).count() >= 2
    };
    let names = rows.iter().position(is_names).filter(|_| separator != Separator::Spaces)?;
    let has_rows_above = rows[..names].iter().any(|row| row.values() >= 2 && row.pattern[0]);
    let first = names + rows[names..].iter().take(MOST_HEADER_LINES + 1).position(|row| row.values() > 0)?;
    // As in `x, 11 s, 18 s`, or the first of the `Name:, value` lines under a title.
    let opening = rows[first].cells[0];
    let is_data = rows[first].pattern[0] || !is_known(opening) && !opening.ends_with(':');
    (is_data
        && !has_rows_above
        && !rows[first + 1..].iter().take(30).any(|row| is_names(row) && !rows[first].pattern[0]))
    .then_some(first)
}

fn first_data_row(rows: &[Row], typical: &[bool]) -> usize {
    let mut first = rows.iter().position(|row| row.pattern == typical).unwrap_or(0);
    // A first row with a faulty cell is still data: taken for a title, it would vanish without a word.
    while let Some(above) = first.checked_sub(1).map(|row| &rows[row]) {
        let is_faulty = |&column: &usize| typical[column] && !above.pattern[column] && !above.cells[column].is_empty();
        let (faulty, length) = ((0..above.cells.len().min(typical.len())).filter(is_faulty).count(), above.cells.len());
        let short_but_sound = faulty == 0 && length > 1 && above.values() > 0;
        let one_bad_cell = length == typical.len() && above.values() >= faulty.max(1);
        let under_header = first >= 2 && rows[first - 2].cells.len() >= typical.len() && rows[first - 2].values() == 0;
        // As in `x, 11 s, 18 s`.
        let numbered_header = length > 2 && typical[0] && !above.pattern[0] && (first == 1 || is_known(above.cells[0]));
        if !(short_but_sound || one_bad_cell || (under_header && above.values() > 0)) || numbered_header {
            break;
        }
        first -= 1;
    }
    first
}

/// The header among the lines `above` the data, and the number of its line.
fn headers(above: &[Line], separator: Separator, width: usize) -> Option<(usize, Vec<Header>)> {
    let is_ruler = |line: &&Line| line.text.chars().all(|c| c.is_whitespace() || "-=_+|:*#~".contains(c));
    let upward = Vec::from_iter(above.iter().rev().filter(|line| !is_ruler(line)).copied());
    let plain = Vec::from_iter(upward.iter().filter(|line| !line.comment).copied());
    if let [methods, units, names, format, ..] = &plain[..]
        && separator.cells(format.text).first() == Some(&"TOA5")
    {
        return Some((
            names.number,
            of_campbell_logger([names, units, methods].map(|line| separator.cells(line.text))),
        ));
    }
    if let Some(found) = names::listed_by_number(above, width).filter(|_| plain.is_empty()) {
        return Some(found);
    }
    let at = |lines: &[Line], start: usize| joined(&lines[start..], separator, width);
    let is_familiar = |found: &(usize, Vec<Header>)| found.1.iter().any(|header| is_known(&header.text));
    let nearest = at(&plain, 0);
    // Remarks may follow the names, and may by chance have as many words as the table has columns.
    let mut all = (0..upward.len().min(50)).filter_map(|start| at(&upward, start));
    let is_sure = nearest
        .as_ref()
        .is_some_and(|found| found.1.len() >= width && (is_familiar(found) || separator != Separator::Spaces));
    if is_sure { nearest } else { all.find(is_familiar).or(nearest).or_else(|| at(&upward, 0)) }
}

/// The names in the first of the lines `upward`, or over it if it is a row of units, with the groups over them.
fn joined(upward: &[Line], separator: Separator, width: usize) -> Option<(usize, Vec<Header>)> {
    let names_at = |index: usize| names::of(upward.get(index)?, separator, width);
    let last = names_at(0)?;
    let (filled, units) =
        (last.iter().filter(|cell| !cell.is_empty()).count(), last.iter().filter(|cell| is_unit(cell)).count());
    let is_units = units == filled || filled > 2 && 2 * units > filled;
    let (index, mut headers) = match names_at(1).filter(|names| is_units && 2 * names.len() > last.len()) {
        Some(names) => {
            let cell = |cells: &[String], column: usize| cells.get(column).cloned().unwrap_or_default();
            let header = |column: usize| Header::with_unit(&cell(&names, column), &cell(&last, column));
            (1, Vec::from_iter((0..names.len().max(last.len())).map(header)))
        }
        None => (0, last.iter().map(|name| Header::new(name)).collect()),
    };
    let groups = upward.get(index + 1).filter(|_| separator != Separator::Spaces);
    add_groups(&mut headers, &groups.map_or(Vec::new(), |line| separator.cells(line.text)));
    Some((upward[index].number, headers))
}

/// A digitiser names each curve over its `X` and `Y`, and a sheet may break its headings over two rows.
fn add_groups(headers: &mut [Header], groups: &[&str]) {
    let mut names = Vec::from_iter(headers.iter().map(|header| folded(&header.name)).filter(|name| !name.is_empty()));
    names.sort();
    let filled = groups.iter().filter(|cell| !cell.is_empty()).count();
    let tells_apart = names.windows(2).any(|pair| pair[0] == pair[1]);
    let is_first_row = groups.len() > 2 && 2 * groups.iter().filter(|cell| is_known(cell)).count() > filled;
    if filled < 2 || !(tells_apart || is_first_row) || groups.iter().any(|cell| cell.ends_with(':')) {
        return;
    }
    // A merged cell has its text in its first column.
    let mut group = "";
    for (column, header) in headers.iter_mut().enumerate() {
        match groups.get(column).filter(|cell| !cell.is_empty()) {
            Some(cell) => group = cell,
            None if header.text.is_empty() => continue,
            None => {}
        }
        header.put_under(group);
    }
}

/// Campbell's TOA5 format has rows of names, of units, and of the methods that also end the names, as in `Flow_Avg`.
fn of_campbell_logger([names, units, methods]: [Vec<&str>; 3]) -> Vec<Header> {
    let header = |(column, name): (usize, &&str)| {
        let method = format!("_{}", methods.get(column).unwrap_or(&""));
        let unit = units.get(column).filter(|unit| !["TS", "RN"].contains(unit)).unwrap_or(&"");
        let mut header = Header::with_unit(name, unit);
        header.name = header.name.strip_suffix(&method).unwrap_or(&header.name).to_owned();
        header
    };
    names.iter().enumerate().map(header).collect()
}
