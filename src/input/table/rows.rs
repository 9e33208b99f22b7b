//! Gathers the rows of a text table, and tells them from comments, totals and the notes below.

use super::Table;
use super::header::folded;
use super::layout::Layout;
use super::lines::{Line, Separator, is_value, lines};
use super::number::{DecimalSign, is_number};
use super::reading::listed;
use crate::input::InputError;
use std::path::Path;

/// The layout is worked out from this many lines, counted from the first that could be data.
const SAMPLE_LINES: usize = 200;
const TOTALS: [&str; 7] = ["total", "totals", "sum", "summe", "suma", "grandtotal", "totalretained"];
const STATISTICS: [&str; 8] = ["mean", "average", "avg", "min", "max", "minimum", "maximum", "count"];

impl Table {
    /// Without a `separator`, it is worked out from the text.
    pub(super) fn parse(text: &str, path: &Path, separator: Option<Separator>) -> Result<Self, InputError> {
        let fault = |line: Option<usize>, message: &str| InputError::in_file(path, line, message);
        let comments = lines(text).take_while(|line| line.comment).count();
        let sample: Vec<Line> = lines(text).take(comments + SAMPLE_LINES).collect();
        let cause = if sample.is_empty() { "is empty" } else { "holds no rows of numbers" };
        let separator = separator.unwrap_or_else(|| Separator::detect(&sample));
        let mut layout = Layout::detect(&sample, separator, path)?.ok_or(fault(None, cause))?;

        let mut table = Self::empty(path, std::mem::take(&mut layout.headers), layout.width);
        table.time_zero = sample.iter().take_while(|line| line.number < layout.first_line).find_map(time_zero);
        table.gather(text, &layout)?;
        if table.lines.is_empty() {
            return Err(fault(None, cause));
        }
        if table.cells.as_slice().contains(',') {
            let usual = if separator == Separator::Semicolon { DecimalSign::Comma } else { DecimalSign::Unproven };
            table.decimal = DecimalSign::of(table.cells.iter(), usual);
        }
        table.drop_blank_columns();
        Ok(table)
    }

    fn gather(&mut self, text: &str, layout: &Layout) -> Result<(), InputError> {
        let (separator, width, mut row) = (layout.separator, self.width, Vec::new());
        let (mut end, mut commented, mut below) = (None, Vec::new(), Vec::new());
        for line in lines(text).filter(|line| line.number > layout.header_line) {
            let fault = |line: usize, message: &str| Err(InputError::in_file(&self.path, Some(line), message));
            if line.comment {
                separator.split(line.whole, &mut row);
                if !(layout.is_row(&row) && is_label(row[0])) {
                    commented.extend(layout.is_row(&separator.cells(line.text)).then_some(line.number));
                    continue;
                }
            } else if line.number < layout.first_line {
                continue;
            } else {
                separator.split(line.text, &mut row);
            }
            let first = row.iter().position(|cell| !cell.is_empty());
            let opens_with_number = first.is_some_and(|first| is_value(row[first]));
            // Notes may follow a table, but one inside it would join two tables into one.
            if let Some(end) = end {
                if layout.is_row(&row) && !layout.is_summary(&row) || opens_with_number && first == layout.first_value()
                {
                    return fault(end, "text interrupts the rows; start the line with `#` if it is a comment");
                }
                below.extend(row.iter().any(|cell| is_number(cell)).then_some(line.number));
                continue;
            }
            if !opens_with_number && layout.is_summary(&row) {
                if row.iter().any(|cell| is_total(cell)) {
                    self.totals = row.iter().map(|&cell| cell.to_owned()).collect();
                }
                below.push(line.number);
                end = Some(line.number);
                continue;
            }
            let could_be_row = |c: char| c.is_ascii_digit() || c == '-' || c == '#';
            let is_short = row.len() < width || separator == Separator::Spaces && row.len() > width;
            if is_short && !row.iter().any(|cell| is_value(cell)) && !line.text.trim_start().starts_with(could_be_row) {
                end = Some(line.number);
                continue;
            }
            if row.len() > width || separator == Separator::Spaces && row.len() < width {
                let hint = match separator {
                    Separator::Comma => "; numbers with decimal commas need semicolons or tabs between them",
                    _ => "",
                };
                return fault(line.number, &format!("{} cells in a table of {width} columns{hint}", row.len()));
            }
            if self.cells.len() > 10 * text.len() + 1_000_000 {
                return fault(
                    line.number,
                    &format!("the table has {width} columns, and nearly all its cells are empty"),
                );
            }
            self.push_row(line.number, &row);
        }
        below.retain(|&line| self.totals.is_empty() || Some(line) != end);
        for (lines, what) in [(commented, "rows that are commented out"), (below, "numbers below the table")] {
            self.notes.extend((!lines.is_empty()).then(|| format!("{what} are left out: {}", listed("line", &lines))));
        }
        Ok(())
    }

    /// A table that starts in a sheet's second or third column has blank ones before it, which must not count.
    fn drop_blank_columns(&mut self) {
        let used = |column: usize| {
            self.headers.get(column).is_some_and(|header| !header.text.is_empty())
                || (0..self.rows()).any(|row| !self.text(row, column).is_empty())
        };
        let kept: Vec<usize> = (0..self.width).filter(|&column| used(column)).collect();
        if kept.len() < self.width {
            let cells = (0..self.rows()).flat_map(|row| kept.iter().map(move |&column| (row, column)));
            self.cells = cells.map(|(row, column)| self.text(row, column)).collect();
            self.headers = kept.iter().filter_map(|&column| self.headers.get(column).cloned()).collect();
            self.totals = kept.iter().filter_map(|&column| self.totals.get(column).cloned()).collect();
            self.width = kept.len();
        }
    }
}

impl Layout {
    /// Whether the cells have numbers wherever the table's rows have them.
    fn is_row(&self, cells: &[&str]) -> bool {
        let has_value = |column: usize| cells.get(column).is_some_and(|cell| is_value(cell));
        cells.len() <= self.width && self.value_columns.iter().all(|&column| has_value(column))
    }

    fn first_value(&self) -> Option<usize> {
        self.value_columns.first().copied()
    }

    /// In a column of names, `max` may well be the name of a point. `Total` never is.
    fn is_summary(&self, cells: &[&str]) -> bool {
        let first = cells.iter().find(|cell| !cell.is_empty());
        first.is_some_and(|cell| is_total(cell) || STATISTICS.contains(&&*folded(cell)) && !self.is_row(cells))
    }
}

fn is_total(cell: &str) -> bool {
    let word = folded(cell.split('(').next().unwrap_or(cell));
    TOTALS.contains(&&*word) || ["totalmass", "totalweight"].iter().any(|start| word.starts_with(start))
}

/// As in `# 4` or `#B2`, where the sign belongs to the name of a sieve or a point.
fn is_label(cell: &str) -> bool {
    let name = cell.strip_prefix('#').unwrap_or_default();
    let is_numbered = |name: &str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit());
    is_numbered(name.trim()) || is_numbered(name.trim_start_matches(char::is_alphabetic))
}

fn time_zero(line: &Line) -> Option<String> {
    let parts = |c: char| c.is_whitespace() || ":=,;\"".contains(c);
    let text = line.text.trim_start_matches(parts);
    let (label, instant) = text.split_at_checked("time zero".len())?;
    let instant = instant.trim_matches(parts);
    (label.eq_ignore_ascii_case("time zero") && instant.starts_with(|c: char| c.is_ascii_digit()))
        .then(|| instant.to_owned())
}
