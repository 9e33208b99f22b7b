//! The copy of the case that goes with its results.

use crate::output::{CASE, route};
use crate::simulation::Plan;
use crate::simulation::plan::changes::PATH_KEYS;
use crate::simulation::plan::inputs::{Checksums, checksums, is_file_key};
use std::path::Path;
use toml::Value;

const CHECKSUMS: &str = "# The CRC-32 of each file that the case names:";

/// The case as TOML, with its defaults filled in, and with paths that lead from `results` to its files.
pub(crate) fn text(plan: &Plan, results: &Path, files: &Checksums) -> Result<String, toml::ser::Error> {
    let mut case = Value::try_from(&plan.base)?;
    move_paths(&mut case, &plan.folder, results);
    let lines: String = files.iter().map(|(key, sum)| checksum_line(key, *sum)).collect();
    Ok(toml::to_string(&case)? + &if files.is_empty() { lines } else { format!("\n{CHECKSUMS}\n{lines}") })
}

fn checksum_line(key: &str, sum: u32) -> String {
    format!("# {sum:08x} {}\n", key.escape_debug())
}

/// A later end, or other measurements, leave the steps that were taken as they are.
pub(crate) fn alters_steps(key: &str) -> bool {
    key != "time.end" && key.split('.').next() != Some("compare")
}

/// The keys in which the case, or a file that it names, differs from that which wrote `results`; none if no case did.
pub(crate) fn differences(plan: &Plan, results: &Path, reference: Option<&Path>) -> Vec<String> {
    let Ok(old) = crate::input::text::read(&results.join(CASE)) else { return Vec::new() };
    let has_checksums = old.contains(CHECKSUMS);
    let parsed = |text: &str| {
        let mut case = Value::Table(text.parse().ok()?);
        // Files are then told apart by their content, wherever they or the results have moved.
        if has_checksums {
            forget_paths(&mut case);
        }
        Some(case)
    };
    let now = text(plan, results, &Checksums::new()).ok().and_then(|text| parsed(&text));
    let (Some(Value::Table(before)), Some(Value::Table(now))) = (parsed(&old), now) else { return Vec::new() };
    let mut keys = differing_keys(&before, &now);
    if has_checksums {
        let files = checksums(plan, reference).into_iter();
        keys.extend(files.filter(|(key, sum)| !old.contains(&checksum_line(key, *sum))).map(|(key, _)| key));
    }
    keys
}

fn forget_paths(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(forget_paths),
        Value::Table(table) => table.iter_mut().for_each(|(key, value)| match value {
            Value::String(path) if is_file_key(key) => path.clear(),
            _ => forget_paths(value),
        }),
        _ => {}
    }
}

/// Two deep.
fn differing_keys(before: &toml::Table, now: &toml::Table) -> Vec<String> {
    let mut keys = Vec::new();
    for key in now.keys().chain(before.keys().filter(|key| !now.contains_key(*key))) {
        match (before.get(key), now.get(key)) {
            (Some(Value::Table(before)), Some(Value::Table(now))) => {
                let inner = now.keys().chain(before.keys().filter(|key| !now.contains_key(*key)));
                keys.extend(
                    inner.filter(|inner| before.get(*inner) != now.get(*inner)).map(|inner| format!("{key}.{inner}")),
                );
            }
            (before, now) => keys.extend((before != now).then(|| key.clone())),
        }
    }
    keys
}

fn move_paths(value: &mut Value, folder: &Path, results: &Path) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| move_paths(item, folder, results)),
        Value::Table(table) => {
            for (key, value) in table.iter_mut() {
                // The keys of a stage are dotted. A file that is not beside the case is under `--reference`.
                let is_path = key.rsplit('.').next().is_some_and(|name| PATH_KEYS.contains(&name));
                let path = value.as_str().filter(|path| is_path && !path.is_empty() && Path::new(path).is_relative());
                match path.and_then(|path| route(results, &folder.join(path))) {
                    Some(route) => *value = route.into(),
                    None => move_paths(value, folder, results),
                }
            }
        }
        _ => {}
    }
}
