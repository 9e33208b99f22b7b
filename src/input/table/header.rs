//! The name and the unit of a column, from a heading such as `Diameter (mm)`, `x/mm` or `rise_velocity_m_s`.

use crate::input::units::{self, Dimension};

#[derive(Debug, Clone)]
pub(super) struct Header {
    /// As the file has it.
    pub text: String,
    /// The heading without its unit.
    pub name: String,
    pub unit: Unit,
    /// The unit as it is written.
    pub symbol: String,
    /// What stands over the heading, such as the name of a digitised curve.
    pub group: String,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Unit {
    Unstated,
    Known(f64, Dimension),
    /// What stands in brackets and is no unit.
    Unknown(String),
}

impl Header {
    pub fn new(text: &str) -> Self {
        // HOBO loggers end a heading with their serial numbers.
        let short = text.split_once("(LGR S/N").map_or(text, |parts| parts.0.trim());
        let (name, symbol, unit) = match bracketed(short) {
            _ if is_indexed(short) || short.len() > 200 => return Self::plain(text),
            Some((name, inside)) => (name, inside, stated(inside)),
            None => match inner_unit(short).or_else(|| trailing_unit(short)) {
                Some(parts) => parts,
                None => (short, "", Unit::Unstated),
            },
        };
        Self { name: name.to_owned(), unit, symbol: symbol.to_owned(), ..Self::plain(text) }
    }

    /// A heading of a format that has no units in its names.
    pub fn plain(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            name: text.to_owned(),
            unit: Unit::Unstated,
            symbol: String::new(),
            group: String::new(),
        }
    }

    /// A heading whose unit stands in the row below.
    pub fn with_unit(name: &str, unit: &str) -> Self {
        let unit = bracketed(unit).map_or(unit, |(_, inside)| inside);
        let (own, joined) = (Self::new(name), Self::new(format!("{name} ({unit})").trim()));
        match (&own.unit, &joined.unit) {
            (Unit::Known(..), Unit::Known(..)) if own.unit != joined.unit => {
                Self { unit: Unit::Unknown(format!("{} or {unit}", own.symbol)), ..own }
            }
            (Unit::Known(..), _) => own,
            _ if unit.is_empty() => own,
            _ => joined,
        }
    }

    /// Joins it with the `group` in the row above, whose unit it takes if it has no name or no unit of its own.
    pub fn put_under(&mut self, group: &str) {
        let upper = Self::new(group);
        if self.name.is_empty() {
            self.name = upper.name;
        }
        if self.unit == Unit::Unstated
            && matches!(upper.unit, Unit::Known(_, dimension) if dimension != Dimension::TIME)
        {
            (self.unit, self.symbol) = (upper.unit, upper.symbol);
        }
        (self.text, self.group) = (format!("{group} {}", self.text).trim().to_owned(), group.to_owned());
    }

    pub fn has_known_unit(&self) -> bool {
        matches!(self.unit, Unit::Known(..))
    }
}

/// A name without letter case, spaces or punctuation.
pub(super) fn folded(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a heading in lower case. A capital after a small letter opens a word, as in `BedLevel`.
pub(super) fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for letter in heading.chars() {
        spaced.extend((previous.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(letter);
        previous = letter;
    }
    spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// As in `v[0]`, where the brackets hold the number of a component.
fn is_indexed(text: &str) -> bool {
    bracketed(text).is_some_and(|(name, inside)| inside.parse::<u8>().is_ok() && !text[name.len()..].starts_with(' '))
}

/// A unit in brackets that more words follow, as in `Flow (L/s) upstream`.
fn inner_unit(text: &str) -> Option<(&str, &str, Unit)> {
    let (name, inside) = bracketed(&text[..=text.rfind([')', ']'])?])?;
    let (factor, dimension) = scale(inside).filter(|_| !name.is_empty())?;
    Some((text, inside, Unit::Known(factor, dimension)))
}

/// Whether a cell holds only a unit. A bare `t` or `d` is a column's name far more often than a tonne or a day.
pub(super) fn is_unit(cell: &str) -> bool {
    let in_brackets = bracketed(cell).is_some_and(|(name, _)| name.is_empty());
    let is_other = ["-", "No.", "#", "TS", "RN", "hh:mm:ss", "hh:mm", "mm:ss"].contains(&cell) || cell.starts_with('°');
    in_brackets || is_other || (!["t", "d", "T", "D", "1"].contains(&cell) && scale(cell).is_some())
}

/// What stands before the brackets that end `text`, and what stands in them.
pub(super) fn bracketed(text: &str) -> Option<(&str, &str)> {
    [('(', ')'), ('[', ']'), ('{', '}'), ('（', '）')].into_iter().find_map(|(open, close)| {
        let (name, inside) = text.strip_suffix(close)?.rsplit_once(open)?;
        Some((name.trim(), inside.trim()))
    })
}

fn stated(unit: &str) -> Unit {
    // As in `m above datum`.
    let leading_length = || scale(unit.split_whitespace().next()?).filter(|unit| unit.1 == Dimension::LENGTH);
    match scale(unit.strip_prefix("in ").unwrap_or(unit)).or_else(leading_length) {
        Some((factor, dimension)) => Unit::Known(factor, dimension),
        None if ["", "-", "–", "1"].contains(&unit) => Unit::Unstated,
        None => Unit::Unknown(unit.to_owned()),
    }
}

/// A unit in any letter case. Lower case comes first, since `X (Mm)` is in title case and not in megametres.
pub(super) fn scale(unit: &str) -> Option<(f64, Dimension)> {
    // Rivers are gauged in megalitres a day, and never in millilitres.
    if unit.starts_with("ML/d") {
        return units::scale(unit);
    }
    let lower = unit.to_lowercase();
    let spelled = lower.replace("metres", "m").replace("meters", "m").replace("milli", "m").replace("centi", "c");
    let respelled = match lower.as_str() {
        "mpa" if unit.starts_with('M') => "MPa".to_owned(),
        _ => spelled.replace("micro", "u").replace("pa", "Pa"),
    };
    units::scale(&lower).or_else(|| units::scale(unit)).or_else(|| units::scale(&respelled))
}

/// Splits off the longest run of last words that is a unit, read as a quotient: `kg_m3` is kg/m3.
fn trailing_unit(text: &str) -> Option<(&str, &str, Unit)> {
    let divides = |c: char| c == '_' || c == '/' || c == ',' || c.is_whitespace();
    text.match_indices(divides).find_map(|(at, sign)| {
        let name = text[..at].trim_end_matches(divides);
        let mut words: Vec<&str> = text[at + sign.len()..].split(divides).filter(|word| !word.is_empty()).collect();
        words.retain(|word| !word.eq_ignore_ascii_case("per"));
        if words.len() > 1 && words[0].eq_ignore_ascii_case("in") {
            words.remove(0);
        }
        let is_product = words.last().is_some_and(|word| word.contains(['-', '⁻']));
        let (factor, dimension) = scale(&words.join(if is_product { " " } else { "/" }))?;
        let symbol = text[at..].trim_start_matches(divides).trim_start_matches("in ");
        is_meant_as_unit(name, &words, dimension).then_some((name, symbol, Unit::Known(factor, dimension)))
    })
}

/// Rules out subscripts and ratios that look like units, as in `z_min`, `y_over_h`, `x/L` or `rho_s_kg_m3`.
fn is_meant_as_unit(name: &str, words: &[&str], dimension: Dimension) -> bool {
    let name = folded(name);
    let is_time = name == "t" || ["time", "duration", "period"].iter().any(|word| name.contains(word));
    let is_subscript =
        |word: &str| ["s", "t", "d", "h", "l", "g", "p", "w", "j", "min"].contains(&&*word.to_lowercase());
    let plausible = match words {
        ["1"] => false,
        [word] if dimension == Dimension::TIME && is_time => !word.eq_ignore_ascii_case("d"),
        [word] => !is_subscript(word),
        [first, .., last] if first.eq_ignore_ascii_case("l") => !last.eq_ignore_ascii_case("m"),
        [first, ..] => !is_subscript(first) && dimension != Dimension::NONE,
        [] => false,
    };
    plausible && !name.is_empty() && !name.ends_with("over")
}
