//! Cuts text into lines and cells, and finds what separates the cells.

use super::dates::Stamp;
use super::number::{is_number, parse_with_unit};
use crate::input::units;

/// A line that is not blank. A quoted cell may carry it over several lines of the file.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    /// Without the sign that opens a comment.
    pub text: &'a str,
    /// With it.
    pub whole: &'a str,
    pub comment: bool,
}

/// What a spreadsheet writes for a failed formula. These open like comments, and must not vanish like them.
const FAILED_FORMULAS: [&str; 12] = [
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!", "#NV", "#WERT!", "#BEZUG!", "#ZAHL!",
];

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let (mut rest, mut next_number) = (text, 1);
    let all = std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let mut end = rest.find('\n').unwrap_or(rest.len());
        let (number, remark) = (next_number, comment(&rest[..end]));
        if remark.is_none() && rest[..end].contains('"') {
            end = end_of_quotes(rest).unwrap_or(end);
            next_number += rest[..end].matches('\n').count();
        }
        let (whole, text) = (&rest[..end], remark.unwrap_or_else(|| without_remark(&rest[..end])));
        rest = rest.get(end + 1..).unwrap_or("");
        next_number += 1;
        Some(Line { number, text, whole, comment: remark.is_some() })
    });
    all.filter(|line| !is_column_formats(line.text))
        .filter(|line| line.text.contains(|c: char| !c.is_whitespace() && !",;\"\u{1a}".contains(c)))
}

/// The USGS's RDB files give each column's width and type under its name, as in `20d` and `14n`.
fn is_column_formats(line: &str) -> bool {
    let is_format = |cell: &str| cell.strip_suffix(['s', 'd', 'n']).is_some_and(|width| width.parse::<u8>().is_ok());
    line.split('\t').all(is_format) && line.contains('n')
}

fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(' ');
    let opens = line.starts_with(['#', '%', '!']) || line.starts_with("//");
    (opens && !is_numbered_row(line) && !FAILED_FORMULAS.iter().any(|word| line.starts_with(word)))
        .then(|| line.trim_start_matches(['#', '%', '!', '/']))
}

/// As in `#4,4.75,90`, where the sign belongs to the number of a sieve or a point.
fn is_numbered_row(line: &str) -> bool {
    let Some(label) = line.strip_prefix('#') else { return false };
    let rest = label.trim_start_matches(|c: char| c.is_ascii_digit());
    let next = rest.trim_start_matches(' ');
    let has_cells = next.starts_with([',', ';', '\t', '|', '('])
        || next.len() < rest.len() && next.split([' ', ',', ';', '\t']).next().is_some_and(is_value);
    rest.len() < label.len() && has_cells && next.contains(|c: char| c.is_ascii_digit())
}

fn without_remark(line: &str) -> &str {
    let has_cells = |text: &str| text.trim().contains([',', ';', '\t']);
    match line.split_once('#') {
        // As in `Sieve # (US), Opening`.
        Some((cells, rest)) if has_cells(rest) && !cells.contains(|c: char| c.is_ascii_digit()) => line,
        Some((cells, remark)) if remark.starts_with(' ') && cells.ends_with([' ', '\t']) && !cells.contains('"') => {
            cells.trim_end()
        }
        _ => line,
    }
}

/// The first line end outside a quoted cell. A stray quote must not swallow the file, so the search is short.
fn end_of_quotes(text: &str) -> Option<usize> {
    let (mut quoted, mut previous) = (false, b',');
    for (at, byte) in text.bytes().enumerate().take(2000) {
        match byte {
            b'"' => quoted = !quoted && b",;\t \"".contains(&previous),
            b'\n' if !quoted => return Some(at),
            _ => {}
        }
        previous = byte;
    }
    (!quoted && text.len() <= 2000).then_some(text.len())
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Separator {
    /// A comma and a space, between numbers that have decimal commas.
    CommaSpace,
    Semicolon,
    Tab,
    Comma,
    Bar,
    Spaces,
}

impl Separator {
    pub const ALL: [Self; 6] = [Self::CommaSpace, Self::Semicolon, Self::Tab, Self::Comma, Self::Bar, Self::Spaces];

    /// The separator that puts most of the sample's digits into numbers, and then gives the most regular rows.
    pub fn detect(sample: &[Line]) -> Self {
        let scored = Self::ALL.into_iter().rev().map(|separator| (separator.score(sample), separator));
        let best = scored.max_by_key(|(score, _)| *score).filter(|(score, _)| score.0 > 0).map(|best| best.1);
        // The rows of a single column may still end in a separator.
        let ends_rows = |separator: &Self| {
            let is_ended =
                |text: &str| matches!(separator.cells(text)[..], [only] if is_value(only) && !is_value(text));
            sample.last().is_some_and(|line| is_ended(line.text.trim()))
        };
        best.or_else(|| [Self::Semicolon, Self::Comma].into_iter().find(ends_rows)).unwrap_or(Self::Spaces)
    }

    fn score(self, sample: &[Line]) -> (usize, usize) {
        let mut rows: Vec<_> = sample.iter().filter(|line| !line.comment).map(|line| self.cells(line.text)).collect();
        rows.retain(|row| row.len() > 1 && row.iter().any(|cell| is_value(cell)));
        match self {
            // Spaces also occur inside text, so only rows of nothing but numbers speak for them.
            Self::Spaces => rows.retain(|row| {
                row.iter().all(|cell| is_number(cell.trim_start_matches('#')) || Stamp::parse(cell).is_some())
            }),
            Self::CommaSpace if !rows.iter().flatten().any(|cell| cell.contains(',') && is_number(cell)) => {
                rows.clear()
            }
            _ => {}
        }
        let values = rows.iter().flatten().filter(|cell| is_value(cell));
        let digits = values.flat_map(|cell| cell.bytes()).filter(u8::is_ascii_digit).count();
        (digits, rows.iter().filter(|row| rows.last().is_some_and(|last| last.len() == row.len())).count())
    }

    pub fn cells(self, line: &str) -> Vec<&str> {
        let mut cells = Vec::new();
        self.split(line, &mut cells);
        cells
    }

    /// Replaces `cells` by those of `line`, trimmed and unquoted, without any empty ones at the end.
    pub fn split<'a>(self, line: &'a str, cells: &mut Vec<&'a str>) {
        cells.clear();
        let mut rest = if self == Self::Spaces { line.trim() } else { line };
        loop {
            let (quoted, after) = take_quoted(rest).map_or((None, rest), |(cell, after)| (Some(cell), after));
            let (cell, after) = self.cut(after).map_or((after, None), |(cell, after)| (cell, Some(after)));
            cells.push(quoted.filter(|_| cell.trim().is_empty()).unwrap_or(cell).trim());
            let Some(after) = after else { break };
            rest = after;
        }
        while cells.last().is_some_and(|cell| cell.is_empty()) {
            cells.pop();
        }
    }

    fn cut(self, text: &str) -> Option<(&str, &str)> {
        let at_byte = |sign: u8| text.bytes().position(|byte| byte == sign).map(|at| (&text[..at], &text[at + 1..]));
        match self {
            Self::CommaSpace => text.split_once(", "),
            Self::Semicolon => at_byte(b';'),
            Self::Tab => at_byte(b'\t'),
            Self::Comma => at_byte(b','),
            Self::Bar => at_byte(b'|'),
            Self::Spaces => {
                let (cell, after) = text.split_at(first_cell_length(text));
                (!after.is_empty()).then(|| (cell, after.trim_start()))
            }
        }
    }
}

/// Up to the first space, except within an instant such as `5/31/24 2:30:00 PM`, or a sieve such as `No. 4` or `3/8 in`.
fn first_cell_length(text: &str) -> usize {
    let end_after = |start: usize| text[start..].find(char::is_whitespace).map_or(text.len(), |length| start + length);
    let mut end = end_after(0);
    let (word, rest) = text.split_at(end);
    let is_numbered =
        word == "No." && rest.strip_prefix(' ').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    if is_numbered
        || word.starts_with(|c: char| c.is_ascii_digit()) && [" in ", " in. "].iter().any(|unit| rest.starts_with(unit))
    {
        return end_after(end + 1);
    }
    let could_be_instant =
        text[..end].bytes().filter(|byte| b"-/.:".contains(byte)).count() >= 2 || text[..end].contains(':');
    while could_be_instant && text[end..].starts_with(' ') {
        let further = end_after(end + 1);
        let is_clocked =
            text[..further].contains(':') && text[end + 1..further].contains(|c: char| c == ':' || c.is_alphabetic());
        if !is_clocked || Stamp::parse(&text[..further]).is_none() {
            break;
        }
        end = further;
    }
    end
}

/// The content of the quotes that open `text`, and what follows them.
fn take_quoted(text: &str) -> Option<(&str, &str)> {
    let inside = text.trim_start_matches(' ').strip_prefix('"')?;
    let mut end = inside.find('"')?;
    while inside[end + 1..].starts_with('"') {
        end += 2 + inside[end + 2..].find('"')?;
    }
    Some((&inside[..end], &inside[end + 1..]))
}

/// Whether a cell is an instant, or a number with or without a unit.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell)
        || parse_with_unit(cell).is_some_and(|(_, unit)| units::scale(unit).is_some())
        || Stamp::parse(cell).is_some()
}
