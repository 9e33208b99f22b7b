//! Numbers as spreadsheets and people write them.

/// Which sign a table uses for decimals, as far as its numbers prove it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum DecimalSign {
    Point,
    Comma,
    Unproven,
}

impl DecimalSign {
    /// `otherwise` holds when no cell proves either sign.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, otherwise: Self) -> Self {
        let (mut point, mut comma) = (false, false);
        for cell in cells.filter(|cell| !could_be_thousands(cell)) {
            match cell.bytes().rfind(|byte| matches!(byte, b'.' | b',')) {
                Some(b'.') if !point => point = is_number(cell),
                Some(b',') if !comma => comma = is_number(cell),
                _ => {}
            }
        }
        match (point, comma) {
            (false, false) => otherwise,
            (false, true) => Self::Comma,
            (true, false) => Self::Point,
            (true, true) => Self::Unproven,
        }
    }

    /// Whether `cell` is like `1,234` in a table that does not show what its sign means.
    pub fn leaves_in_doubt(self, cell: &str) -> bool {
        let foreign = if self == Self::Comma { '.' } else { ',' };
        could_be_thousands(cell) && cell.contains(foreign)
    }
}

fn could_be_thousands(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+', '−']);
    (5..=7).contains(&digits.len()) && [',', '.'].into_iter().any(|sign| is_grouped(digits, sign))
}

/// Whether `digits` is a whole number with `sign` between its thousands.
fn is_grouped(digits: &str, sign: char) -> bool {
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    digits.split_once(sign).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && all_digits(first)
            && rest.split(sign).all(|group| group.len() == 3 && all_digits(group))
    })
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell).is_some()
}

/// The finite number in `cell`. A lone comma counts as a decimal sign.
pub(super) fn parse(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| respell(cell)?.parse().ok()).filter(|value: &f64| value.is_finite())
}

/// The number and the unit of a cell such as `2 mm`.
pub(super) fn parse_with_unit(cell: &str) -> Option<(&str, &str)> {
    let exponent = |at: usize| {
        let after = cell[at..].strip_prefix(['e', 'E']);
        after.is_some_and(|after| after.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+'))
    };
    let (at, _) = cell.char_indices().find(|&(at, c)| (c.is_alphabetic() || c == '%' || c == '°') && !exponent(at))?;
    let number = cell[..at].trim_end();
    (is_number(number) && !is_number(cell)).then_some((number, &cell[at..]))
}

/// Rewrites typographic minus signs, Fortran exponents, grouped thousands and decimal commas.
fn respell(cell: &str) -> Option<String> {
    if !cell.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let plain = |c: char| match c {
        '−' | '–' => '-',
        'd' | 'D' => 'e',
        '\u{a0}' | '\u{202f}' | '\u{2009}' | '’' => '\'',
        _ => c,
    };
    let text: String = cell.chars().map(plain).collect();
    let (sign, digits) = text.strip_prefix('-').map_or(("", text.as_str()), |digits| ("-", digits));
    let Some((whole, fraction)) = digits.rsplit_once(['.', ',']) else {
        let grouped = is_grouped(digits, '\'');
        return Some(if grouped { text.replace('\'', "") } else { text });
    };
    let decimal = char::from(digits.as_bytes()[whole.len()]);
    let grouping = [',', '.', '\'', ' '].into_iter().find(|&sign| sign != decimal && is_grouped(whole, sign));
    let whole = grouping.map_or_else(|| whole.to_owned(), |sign| whole.replace(sign, ""));
    Some(format!("{sign}{whole}.{fraction}"))
}

/// `value` × `factor`. A power of ten moves the decimal point instead, so that 0.9 cm has the bits of 0.009 m.
pub(in crate::input) fn scaled(value: f64, factor: f64) -> f64 {
    if factor == 1.0 {
        return value;
    }
    let decade = factor.log10().round() as i32;
    let is_decade = (factor / 10f64.powi(decade) - 1.0).abs() < 1e-14;
    is_decade.then(|| format!("{value}e{decade}").parse().ok()).flatten().unwrap_or(value * factor)
}
