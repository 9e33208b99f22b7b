//! Knows thalweg's files by their names, in results that were copied without their hidden list.

use super::vtk::{SERIES, frame_number};
use super::writer::PARAVIEW_SCRIPT;
use super::{CASE, HISTORY, REPORT, SUMMARY, sample};
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

/// Enough for a header.
const HEAD_BYTES: u64 = 4096;

/// The start of a file, which is empty if there is none.
pub(super) fn head(file: &Path) -> String {
    let mut bytes = Vec::new();
    File::open(file).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut bytes)).ok();
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(super) fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
}

/// The names under a table of the case as it ran, such as those of its samples.
pub(super) fn names_under<'a>(table: Option<&'a toml::Value>) -> impl Iterator<Item = &'a String> + use<'a> {
    table.and_then(toml::Value::as_table).into_iter().flat_map(toml::Table::keys)
}

pub(super) fn case_in(root: &Path) -> Option<toml::Table> {
    fs::read_to_string(root.join(CASE)).ok()?.parse().ok()
}

/// None unless the folder holds a case with its defaults filled in, and two other signs of a run. One alone may be a file
/// that a user keeps beside a case.
pub(super) fn files_of_run(root: &Path) -> Vec<String> {
    let signs = [
        head(&root.join(HISTORY)).starts_with("time,step"),
        head(&root.join(SUMMARY)).contains("\"status\""),
        SERIES.iter().any(|name| root.join(format!("{name}.pvd")).exists()),
        names_in(&root.join("checkpoints")).iter().any(|name| name.ends_with(".checkpoint")),
    ];
    let case = (signs.into_iter().filter(|&sign| sign).count() >= 2).then(|| case_in(root)).flatten();
    let Some(case) = case.filter(|case| ["format", "seed"].iter().all(|key| case.contains_key(*key))) else {
        return Vec::new();
    };
    let mut files = Vec::from([CASE, SUMMARY, HISTORY, REPORT, PARAVIEW_SCRIPT].map(str::to_owned));
    files.extend(names_under(case.get("sample")).map(|name| sample::file(name)));
    files.extend(names_under(case.get("compare")).map(|name| format!("comparisons/{name}.svg")));
    for name in names_in(&root.join("comparisons")) {
        let stem = name.strip_suffix(".json").filter(|stem| stem.contains("-vs-"));
        files.extend(stem.iter().flat_map(|stem| ["json", "svg"].map(|end| format!("comparisons/{stem}.{end}"))));
    }
    let slices = names_under(case.get("output").and_then(|output| output.get("slice")));
    for series in slices.map(|name| format!("slice-{name}")).chain(SERIES.map(str::to_owned)) {
        let frames = names_in(&root.join(&series)).into_iter().map(|name| format!("{series}/{name}"));
        files.extend(frames.filter(|file| frame_number(&series, file).is_some()));
        files.push(format!("{series}.pvd"));
    }
    files.retain(|file| root.join(file).is_file());
    files
}
