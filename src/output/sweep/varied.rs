//! A key of a sweep and its values, from `KEY=V1,V2`.

use crate::input::units;
use std::str::FromStr;

const LONGEST_NAME: usize = 100;

#[derive(Debug, Clone)]
pub(crate) struct Varied {
    pub key: String,
    pub values: Vec<String>,
}

impl FromStr for Varied {
    type Err = String;

    /// A comma inside brackets or quotes belongs to its value.
    fn from_str(text: &str) -> Result<Self, String> {
        let (key, list) = text.split_once('=').ok_or("expected KEY=V1,V2, as in seed=1,2,3")?;
        let (mut depth, mut quote) = (0, None);
        let parts = list.split(|letter| {
            match (quote, letter) {
                (None, '"' | '\'') => quote = Some(letter),
                (Some(open), _) if open == letter => quote = None,
                (None, '[' | '{') => depth += 1,
                (None, ']' | '}') => depth -= 1,
                _ => {}
            }
            letter == ',' && depth == 0 && quote.is_none()
        });
        let values: Vec<String> = parts.map(|value| value.trim().to_owned()).collect();
        match (0..values.len()).find(|&n| values[..n].contains(&values[n])) {
            _ if depth != 0 || quote.is_some() => Err("a bracket or a quote is not closed".to_owned()),
            _ if values.contains(&String::new()) => {
                Err("a value is empty; to take the key away, write \"\"".to_owned())
            }
            Some(twice) => Err(format!("the value {} is there twice", values[twice])),
            None => Ok(Self { key: key.trim().to_owned(), values }),
        }
    }
}

/// A value in SI units, if it is one number.
pub(super) fn number(value: &str) -> Option<f64> {
    let text = value.trim_matches(['"', '\'']).replace('_', "");
    let (digits, unit) =
        (1..=text.len()).rev().find_map(|end| Some((text.get(..end)?.parse::<f64>().ok()?, text[end..].trim())))?;
    Some(if unit.is_empty() { digits } else { digits * units::scale(unit)?.0 }).filter(|own| own.is_finite())
}

/// A folder's name for some assignments. If it cannot spell them on every disk, a checksum keeps it apart from others.
pub(super) fn folder_name(assignments: &str) -> String {
    let plain = |letter: char| {
        if letter.is_ascii_lowercase() || letter.is_ascii_digit() || "=,.+-_".contains(letter) { letter } else { '_' }
    };
    let name: String = assignments.to_ascii_lowercase().chars().map(plain).take(LONGEST_NAME).collect();
    if name == assignments && !name.ends_with('.') {
        name
    } else {
        format!("{name}-{:08x}", crc32fast::hash(assignments.as_bytes()))
    }
}
