//! Tells titles, the header and a row of units from the data below them.

use super::header::{Header, bracketed, is_unit};
use super::lines::{Line, Separator, is_value};

/// Words that mark a comment as the header, as in `# time discharge`.
const COLUMN_WORDS: [&str; 9] =
    ["time", "diameter", "radius", "size", "distance", "elevation", "depth", "position", "passing"];

pub(super) struct Layout {
    pub separator: Separator,
    /// Empty when the table has no header.
    pub headers: Vec<Header>,
    pub width: usize,
    /// The number of the first line of data.
    pub first_line: usize,
}

impl Layout {
    /// Works from the first lines of a file. Gives nothing if they hold no row of numbers.
    pub fn detect(sample: &[Line]) -> Option<Self> {
        let separator = Separator::detect(sample);
        let rows: Vec<(usize, Vec<&str>)> = (sample.iter().enumerate())
            .filter(|(_, line)| !line.comment)
            .map(|(index, line)| (index, separator.cells(line.text)))
            .collect();
        let first = first_data_row(&rows)?;
        let (start, width) = (rows[first].0, rows[first].1.len());
        let headers = headers(&sample[..start], separator, width);
        let widest = rows[first..].iter().map(|row| row.1.len()).max().unwrap_or(width);
        let width = if headers.is_empty() { widest } else { headers.len() };
        Some(Self { separator, headers, width, first_line: sample[start].number })
    }
}

fn first_data_row(rows: &[(usize, Vec<&str>)]) -> Option<usize> {
    let patterns: Vec<Vec<bool>> = rows.iter().map(|row| row.1.iter().map(|cell| is_value(cell)).collect()).collect();
    let values = |pattern: &[bool]| pattern.iter().filter(|&&value| value).count();
    let weight = |pattern: &&Vec<bool>| values(pattern) * patterns.iter().filter(|other| other == pattern).count();
    let typical = patterns.iter().filter(|pattern| values(pattern) > 0).max_by_key(weight)?;
    let mut first = patterns.iter().position(|pattern| pattern == typical)?;
    // A first row with a faulty cell is still data: taken for a title, it would vanish without a word.
    while let Some(above) = first.checked_sub(1).map(|row| &patterns[row]) {
        let blank = |column: usize| rows[first - 1].1[column].is_empty();
        let words = above.iter().zip(typical).enumerate().filter(|&(n, (&is, &should))| should && !is && !blank(n));
        let faulty = words.count();
        let short_but_sound = faulty == 0 && above.len() > 1 && values(above) > 0;
        let one_bad_cell = above.len() == typical.len() && values(above) >= faulty.max(1);
        let under_header =
            first >= 2 && patterns[first - 2].len() >= typical.len() && values(&patterns[first - 2]) == 0;
        // As in `x, 11 s, 18 s`.
        let numbered_header = first == 1 && above.len() > 2 && typical[0] && !above[0];
        if !(short_but_sound || one_bad_cell || (under_header && values(above) > 0)) || numbered_header {
            break;
        }
        first -= 1;
    }
    Some(first)
}

/// The header among the lines `above` the data, joined with its row of units if it has one.
fn headers(above: &[Line], separator: Separator, width: usize) -> Vec<Header> {
    let plain: Vec<Line> = above.iter().filter(|line| !line.comment).copied().collect();
    let from = |lines: &[Line]| {
        let mut upward = lines.iter().rev().map(|line| names(line, separator, width));
        let last = upward.next()??;
        let all_units = last.iter().all(|cell| cell.is_empty() || is_unit(cell));
        Some(match upward.next().flatten().filter(|names| all_units && names.len() >= last.len()) {
            Some(names) => {
                let units = last.iter().map(String::as_str).chain(std::iter::repeat(""));
                names.iter().zip(units).map(|(name, unit)| Header::with_unit(name, unit)).collect()
            }
            None => last.iter().map(|name| Header::new(name)).collect(),
        })
    };
    from(&plain).or_else(|| from(above)).unwrap_or_default()
}

/// The names in a line, unless it is a title or a remark.
fn names(line: &Line, separator: Separator, width: usize) -> Option<Vec<String>> {
    let split = |separator: Separator| match separator {
        Separator::Spaces => spaced_names(line.text, width),
        _ => separator.cells(line.text).into_iter().map(str::to_owned).collect(),
    };
    let own = split(separator);
    let fits = own.len() == width || (separator != Separator::Spaces && own.len() > 1);
    if fits && !line.comment {
        return Some(own);
    }
    let is_name = |name: &String| {
        let lower = name.to_lowercase();
        let letter = lower.len() == 1 && "xyztdq".contains(&lower);
        letter || COLUMN_WORDS.contains(&lower.as_str()) || Header::new(name).has_known_unit() || is_unit(name)
    };
    let convincing =
        |names: &Vec<String>| names.len() == width && 2 * names.iter().filter(|n| is_name(n)).count() >= width;
    Separator::ALL.into_iter().map(split).find(convincing)
}

/// Names between spaces may hold spaces themselves, as in `x (mm)  Bed level (mm)`.
fn spaced_names(line: &str, width: usize) -> Vec<String> {
    let words = Separator::Spaces.cells(line);
    let join = |starts_name: &dyn Fn(&str, &str) -> bool| {
        let mut names: Vec<String> = Vec::new();
        for word in &words {
            match names.last_mut() {
                Some(name) if !starts_name(name, word) => *name = format!("{name} {word}"),
                _ => names.push((*word).to_owned()),
            }
        }
        names
    };
    let wide_gaps = line.replace('\t', "  ");
    let readings = [
        join(&|name, word| !word.starts_with(['(', '[']) || bracketed(name).is_some_and(|parts| parts.0.is_empty())),
        wide_gaps.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect(),
        join(&|name, _| name.ends_with([')', ']'])),
        join(&|_, word| !is_unit(word)),
    ];
    readings.into_iter().find(|names| names.len() == width).unwrap_or_default()
}
