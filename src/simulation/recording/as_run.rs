//! The copy of the case that goes with its results.

use crate::output::CASE;
use crate::simulation::Plan;
use crate::simulation::plan::changes::PATH_KEYS;
use std::path::{Component, Path, PathBuf};
use toml::Value;

/// The case as TOML, with its defaults filled in, and with paths that lead from `results` to its files.
pub(crate) fn text(plan: &Plan, results: &Path) -> Result<String, toml::ser::Error> {
    let mut case = Value::try_from(&plan.base)?;
    move_paths(&mut case, &plan.folder, results);
    toml::to_string(&case)
}

/// The keys, two deep, in which the case differs from that which wrote `results`; none if no case did.
pub(crate) fn differences(plan: &Plan, results: &Path) -> Vec<String> {
    let parsed = |text: Option<String>| text?.parse::<toml::Table>().ok();
    let (before, now) = (std::fs::read_to_string(results.join(CASE)).ok(), text(plan, results).ok());
    let Some((before, now)) = parsed(before).zip(parsed(now)) else { return Vec::new() };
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
                    Some(route) => *value = route.to_string_lossy().into_owned().into(),
                    None => move_paths(value, folder, results),
                }
            }
        }
        _ => {}
    }
}

/// The way from the folder `from` to the file `to`, if both exist. It is relative, so that they can move together.
fn route(from: &Path, to: &Path) -> Option<PathBuf> {
    let (from, to) = (from.canonicalize().ok()?, to.canonicalize().ok()?);
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    Some(if shared > 1 { up.chain(to.components().skip(shared)).collect() } else { to })
}
