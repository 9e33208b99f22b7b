//! report.html: one page that needs no other file. It is made from the results on the disk, so it can be made again.

mod canvas;
mod frames;
mod pictures;
mod plots;
mod scene;
mod totals;
mod views;

use super::{CASE, Folder, ResultsError, SUMMARY};
use crate::input::{InputError, text};
use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::Value;
use std::io;
use std::path::Path;
use totals::figure;

pub(crate) const REPORT: &str = "report.html";
/// The page may load nothing.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

struct Results {
    folder: Folder,
    /// Null while the run goes on, or if it was killed.
    summary: Value,
    case: toml::Table,
    case_text: String,
}

pub(crate) fn write_report(path: &Path) -> Result<(), ResultsError> {
    let mut results = Results::read(path)?;
    let page = page(&results).into_string();
    Ok(results.folder.write(REPORT, page.as_bytes())?)
}

impl Results {
    fn read(path: &Path) -> Result<Self, InputError> {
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

fn page(results: &Results) -> Markup {
    let summary = &results.summary;
    let title = results.case.get("title").and_then(toml::Value::as_str).unwrap_or("A run of thalweg");
    let status = summary["status"].as_str().unwrap_or("unfinished");
    let warnings = Vec::from_iter(summary["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str));
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (title) }
                p {
                    span class={ "badge " (status) } { (status) }
                    @if summary.is_object() {
                        " at time " (figure(&summary["time"])) " s. Cells: " (figure(&summary["cells"]))
                        ". Grains: " (figure(&summary["particles"])) ". Run by thalweg " (summary["version"].as_str().unwrap_or_default()) "."
                    }
                }
                @if let Some(failure) = summary["failure"].as_str() { p.alert { (failure) } }
                h2 { "Warnings" }
                @if summary.is_null() {
                    p { "They are listed once the run has ended. Until then, see its log." }
                } @else if warnings.is_empty() {
                    p { "None." }
                } @else {
                    ul.alert { @for warning in warnings { li { (warning) } } }
                }
                h2 { "Pictures" }
                (or_cause(pictures::section(results)))
                h2 { "Against measurements" }
                (plots::comparisons(results))
                @if results.case.contains_key("sample") { h2 { "Samples" } (or_cause(plots::samples(results))) }
                h2 { "Budgets" }
                (totals::budgets(summary))
                (or_cause(plots::budgets(results)))
                @if summary.is_object() { h2 { "Timings" } (totals::timings(summary)) }
                h2 { "The case as it ran" }
                pre { (results.case_text) }
                script { (PreEscaped(include_str!("slider.js"))) }
            }
        }
    }
}

/// A part that cannot be made does not cost the rest.
fn or_cause(part: io::Result<Markup>) -> Markup {
    part.unwrap_or_else(|cause| html! { p.alert { "This part could not be made: " (cause) } })
}

fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    html! {
        table {
            tr { @for heading in headings { th { (heading) } } }
            @for row in rows { tr { @for cell in row { td { (cell) } } } }
        }
    }
}

fn embedded(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", BASE64_STANDARD.encode(bytes))
}
