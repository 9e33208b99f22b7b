//! The results that a report is made from.

use crate::input::{InputError, text};
use crate::output::{CASE, Folder, SUMMARY};
use serde_json::Value;
use std::path::Path;

pub(super) struct Results {
    pub folder: Folder,
    /// Null while the run goes on, or if it was killed.
    pub summary: Value,
    pub case: toml::Table,
    pub case_text: String,
}

impl Results {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let not_results =
            || InputError::in_file(path, None, "is not the results folder of a run, such as CASE/results");
        let folder = Folder::open(path).ok().filter(Folder::holds_results).ok_or_else(not_results)?;
        let damaged = |name: &str, line: usize, cause: &str| {
            InputError::in_file(&folder.path(name), Some(line), format!("is not as thalweg wrote it: {cause}"))
        };
        let case_text = text::read(&folder.path(CASE))?;
        let line_at = |offset: usize| 1 + case_text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let case = case_text.parse().map_err(|error: toml::de::Error| {
            damaged(CASE, line_at(error.span().unwrap_or_default().start), error.message())
        })?;
        let summary = match folder.path(SUMMARY) {
            file if file.exists() => serde_json::from_str(&text::read(&file)?)
                .map_err(|error| damaged(SUMMARY, error.line(), &error.to_string()))?,
            _ => Value::Null,
        };
        Ok(Self { folder, summary, case, case_text })
    }
}
