//! Turns a table into settings, and the decoder's complaints into the user's words.

use crate::input::{InputError, did_you_mean};
use crate::simulation::Settings;
use toml::Value;

const FORMAT: i64 = 1;
pub(super) const UNKNOWN_KEY: &str = "unknown key";

pub(super) fn settings(case: &Value) -> Result<Settings, InputError> {
    if case.get("format").is_some_and(|format| format.as_integer() != Some(FORMAT)) {
        return Err(InputError::at_key("format", format!("this version of thalweg reads `format = {FORMAT}` only")));
    }
    Settings::decode(case).map_err(|error| explain(error.path().to_vec(), &error.to_string()))
}

fn explain(mut path: Vec<String>, complaint: &str) -> InputError {
    // Serde puts the offending name in backticks, and after it the names that it knows.
    let quoted: Vec<&str> = complaint.split('`').skip(1).step_by(2).collect();
    let message = match quoted.split_first() {
        Some((name, known)) if complaint.starts_with("unknown field") => {
            path.push((*name).to_owned());
            format!("{UNKNOWN_KEY}; {}", did_you_mean(name, known.iter().copied()))
        }
        Some((name, known)) if complaint.starts_with("unknown variant") => {
            format!("`{name}` is not one of the choices; {}", did_you_mean(name, known.iter().copied()))
        }
        Some((name, _)) if complaint.starts_with("missing field") => {
            path.push((*name).to_owned());
            "is missing, and has no default".to_owned()
        }
        _ => plain_words(complaint),
    };
    InputError::at_key(path.join("."), message)
}

fn plain_words(complaint: &str) -> String {
    if let Some((_, expected)) = complaint.split_once("expected struct ") {
        return plain_words(&complaint.replace(&format!("struct {expected}"), "a table"));
    }
    let words = [
        ("invalid type: ", "found "),
        ("invalid value: ", "found "),
        ("invalid length ", "found a list of "),
        ("an array of length ", ""),
        ("found map", "found a table"),
        ("found sequence", "found a list"),
        ("found string", "found the text"),
        ("found floating point", "found the number"),
        ("found integer", "found the number"),
        ("found unit variant", "found a name"),
        ("expected a map", "expected a table"),
        ("expected a sequence", "expected a list"),
        ("expected a string", "expected text in quotes"),
        ("expected a boolean", "expected true or false"),
        ("expected usize", "expected a whole number, 0 or more"),
        ("expected u64", "expected a whole number, 0 or more"),
        ("expected u32", "expected a whole number, 0 or more"),
    ];
    words.iter().fold(complaint.trim().to_owned(), |text, (serde, plain)| text.replace(serde, plain))
}
