//! Tells a line of column names from a title or a remark, whatever mark or label opens it.

use super::header::{Header, bracketed, folded, is_unit, words};
use super::lines::{Line, Separator, is_value};

/// What the columns of grains, sieves, inflows and measurements are called.
const COLUMN_WORDS: &str = "x y z r d t q u v w vx vy vz wx wy wz ux uy uz id type dp rad dia diam diameter radius radii size \
    pos position points distance station chainage elevation elev depth level height time timestamp date datetime velocity \
    vel speed omega flow discharge sieve opening aperture mesh passing finer retained cumulative percent mass weight";
/// Words that only a sentence has.
const LINKS: &str = "of the at by from for and with after before is are was on to this";
/// What may stand before the names.
const LABELS: &str = "format columns column cols fields header variables names";

fn is_among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a heading has a unit, or is a few words of which one is the usual name of a column.
pub(super) fn is_known(heading: &str) -> bool {
    if heading.len() > 100 || heading.starts_with(|c: char| c.is_ascii_digit()) || is_value(heading) {
        return false;
    }
    let words = words(heading);
    let is_usual = |word: &String| is_among(COLUMN_WORDS, word) && (word.len() > 1 || words.len() < 3);
    words.len() < 5 && words.iter().any(is_usual) || is_unit(heading) || Header::new(heading).has_known_unit()
}

/// The names in a line, unless it is a title or a remark.
pub(super) fn of(line: &Line, separator: Separator, width: usize) -> Option<Vec<String>> {
    let text = without_mark(line.text);
    let split = |text: &str, separator: Separator| match separator {
        Separator::Spaces => spaced_names(text, width),
        _ => separator.cells(text).into_iter().map(str::to_owned).collect(),
    };
    let is_marked = line.comment || text.len() < line.text.trim_start_matches(' ').len();
    let unlabelled = without_label(text);
    if !is_marked && unlabelled.is_none() {
        let own = split(line.text, separator);
        if own.len() == width || (separator != Separator::Spaces && own.len() > 1) {
            return Some(own);
        }
    }
    let convincing = |names: &Vec<String>| {
        let known = names.iter().filter(|name| is_known(name)).count();
        let is_sentence = names.iter().any(|name| is_among(LINKS, name) || is_value(name));
        let has_symbols = names.iter().any(|name| name.contains(['_', '[', '(']) || name.len() < 3);
        names.len() == width && (2 * known >= width || !is_sentence && width > 2 && (known > 0 || has_symbols))
    };
    // The cells of a commented header that is parted like the rows need not be familiar.
    let own = Some(split(unlabelled.unwrap_or(text), separator)).filter(|own| {
        separator != Separator::Spaces && own.len() >= width.max(2) && !own.iter().any(|name| is_value(name))
    });
    let texts = [unlabelled, Some(text)].into_iter().flatten();
    let mut readings = texts.flat_map(|text| Separator::ALL.map(|separator| split(text, separator)));
    of_yade(text, width).or(own).or_else(|| readings.find(convincing))
}

/// How many names a line has, if nearly all its words are those of columns.
pub(super) fn count_if_header(line: &Line) -> Option<usize> {
    let text = without_mark(line.text);
    let parts = |c: char| c.is_whitespace() || ",;|".contains(c) || c == '_' && text.starts_with("format");
    let words = without_label(text).unwrap_or(text).split(parts);
    let words = Vec::from_iter(words.filter(|word| !word.is_empty() && !word.starts_with(['(', '['])).take(200));
    let known = words.iter().filter(|word| is_known(word)).count();
    let has_coordinates = words.windows(3).any(|three| folded(&three.concat()) == "xyz");
    (has_coordinates || known >= 2 && 4 * known >= 3 * words.len()).then_some(words.len())
}

/// A header that gives each column a line of its own, as in `# column 4: radius`.
pub(super) fn listed_by_number(above: &[Line], width: usize) -> Option<(usize, Vec<Header>)> {
    let mut headers = Vec::new();
    for line in above {
        let text = without_mark(line.text).trim_start_matches(|c: char| "column. ".contains(c.to_ascii_lowercase()));
        let name = text
            .strip_prefix(&(headers.len() + 1).to_string())
            .filter(|name| name.starts_with([':', '=', '.', ')', ' ']));
        headers.extend(name.map(|name| Header::new(name.trim_start_matches([':', '=', '.', ')', '-', ' ']).trim())));
    }
    (headers.len() == width && headers.iter().any(|header| is_known(&header.text)))
        .then_some((above.last()?.number, headers))
}

/// The marks that open a comment in some program, and never a row.
fn without_mark(text: &str) -> &str {
    let text = text.trim_start_matches(' ');
    let rest = ["; ", ";;", "--", "/*", "' "]
        .iter()
        .find_map(|mark| text.strip_prefix(mark))
        .filter(|rest| !rest.trim_start_matches(';').contains(';'));
    rest.unwrap_or(text).trim_start_matches(['*', '@', '$', '>', '&', '~', ' ']).trim_end_matches("*/")
}

/// What follows a label such as `Columns:` or Tecplot's `VARIABLES =`.
fn without_label(text: &str) -> Option<&str> {
    let (label, rest) = text.split_once([':', '=', ' '])?;
    let rest = rest.trim_start_matches([':', '=', ' ']);
    is_among(LABELS, label)
        .then_some(rest)
        .filter(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()) || rest.contains(':'))
}

/// YADE's `#format x_y_z_r`, in which `attrs` stands for any number of columns, and the first line of its periodic packings.
fn of_yade(text: &str, width: usize) -> Option<Vec<String>> {
    let format = match text.strip_prefix("format ") {
        _ if text.starts_with("PERIODIC::") => "x_y_z_r_attrs",
        format => format?.trim(),
    };
    let mut names = Vec::from_iter(format.split('_').map(str::to_owned));
    if names.pop_if(|last| last == "attrs").is_some() && names.len() < width {
        names.resize(width, String::new());
    }
    (names.len() == width && !format.contains(' ')).then_some(names)
}

/// Names between spaces may hold spaces themselves, as in `x (mm)  Bed level (mm)`.
fn spaced_names(line: &str, width: usize) -> Vec<String> {
    let words = Separator::Spaces.cells(line);
    if words.len() > 4 * width + 4 {
        return Vec::new();
    }
    let join = |starts_name: &dyn Fn(&str, &str) -> bool| {
        let mut names: Vec<String> = Vec::new();
        for word in &words {
            match names.last_mut() {
                Some(name) if !starts_name(name, word) => name.extend([" ", word]),
                _ => names.push(unnumbered(word).to_owned()),
            }
        }
        names
    };
    let stands_alone = |name: &str, word: &str| {
        !word.starts_with(['(', '[']) || bracketed(name).is_some_and(|parts| parts.0.is_empty())
    };
    let wide_gaps = line.replace('\t', "  ");
    let readings = [
        join(&stands_alone),
        wide_gaps.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect(),
        // A date and the time after it are one cell.
        join(&|name, word| stands_alone(name, word) && !(name.eq_ignore_ascii_case("date") && folded(word) == "time")),
        join(&|name, _| name.ends_with([')', ']'])),
        join(&|_, word| !is_unit(word)),
    ];
    readings.into_iter().find(|names| names.len() == width).unwrap_or_default()
}

/// As `x` in `1:x`.
fn unnumbered(word: &str) -> &str {
    word.split_once(':')
        .filter(|(number, name)| number.parse::<u8>().is_ok() && !name.is_empty())
        .map_or(word, |parts| parts.1)
}
