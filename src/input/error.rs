//! The error that any part returns for bad input.

use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// A fault in a case or in a file that it names. `case` turns the key into a line of case.toml.
#[derive(Debug, Clone, thiserror::Error, Serialize, Deserialize)]
#[error("{}{message}", self.place())]
pub(crate) struct InputError {
    /// The dotted key at fault, from the top of the case.
    pub key: Option<String>,
    /// The file at fault, where that is not case.toml.
    #[serde(serialize_with = "any_path")]
    pub file: Option<PathBuf>,
    /// The line of `file`, counted from 1.
    pub line: Option<usize>,
    pub message: String,
}

/// Also of a name that is not Unicode.
fn any_path<S: serde::Serializer>(file: &Option<PathBuf>, out: S) -> Result<S::Ok, S::Error> {
    file.as_ref().map(|file| file.to_string_lossy()).serialize(out)
}

impl InputError {
    pub fn at_key(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self { key: Some(key.into()), file: None, line: None, message: message.into() }
    }

    pub fn in_file(file: &Path, line: Option<usize>, message: impl Into<String>) -> Self {
        Self { key: None, file: Some(file.to_owned()), line, message: message.into() }
    }

    /// Places the error under the table or key `parent`.
    pub fn under(mut self, parent: &str) -> Self {
        self.key = Some(self.key.map_or_else(|| parent.to_owned(), |key| format!("{parent}.{key}")));
        self
    }

    fn place(&self) -> String {
        match (&self.file, self.line, &self.key) {
            (Some(file), Some(line), _) => format!("{}:{line}: ", file.display()),
            (Some(file), None, _) => format!("{}: ", file.display()),
            (None, _, Some(key)) => format!("`{key}`: "),
            (None, _, None) => String::new(),
        }
    }
}

/// An error at `key` unless `holds`.
pub(crate) fn require(holds: bool, key: &str, message: &str) -> Result<(), InputError> {
    if holds { Ok(()) } else { Err(InputError::at_key(key, message)) }
}
