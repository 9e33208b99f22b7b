//! Cuts text into lines and cells, and finds what separates the cells.

use super::number::{is_number, parse_with_unit};
use crate::input::units;

/// A line that is not blank. A quoted cell may carry it over several lines of the file.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    /// Without the sign that opens a comment.
    pub text: &'a str,
    pub comment: bool,
}

/// What a spreadsheet writes for a failed formula. These open like comments, and must not vanish like them.
const FAILED_FORMULAS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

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
        let text = remark.unwrap_or_else(|| without_remark(&rest[..end]));
        rest = rest.get(end + 1..).unwrap_or("");
        next_number += 1;
        Some(Line { number, text, comment: remark.is_some() })
    });
    all.filter(|line| line.text.contains(|c: char| !c.is_whitespace() && !",;\"\u{1a}".contains(c)))
}

fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(' ');
    let opens = line.starts_with(['#', '%', '!']) || line.starts_with("//");
    (opens && !FAILED_FORMULAS.iter().any(|word| line.starts_with(word)))
        .then(|| line.trim_start_matches(['#', '%', '!', '/']))
}

fn without_remark(line: &str) -> &str {
    match line.split_once('#') {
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
            Self::Spaces => rows.retain(|row| row.iter().all(|cell| is_number(cell))),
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
            Self::Spaces => text.split_once(char::is_whitespace).map(|(cell, after)| (cell, after.trim_start())),
        }
    }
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

/// Whether a cell is a number, with or without a unit.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || parse_with_unit(cell).is_some_and(|(_, unit)| units::scale(unit).is_some())
}
