//! Which keys may change once a run has started: in a stage, or on resuming.

use crate::input::InputError;
use crate::simulation::Settings;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use toml::Value;

/// The keys whose values are paths from the case's folder.
pub(crate) const PATH_KEYS: [&str; 5] = ["mesh", "file", "stl", "sieve", "from"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Moment {
    Stage,
    Resuming,
}

/// The dotted keys that differ, or an error at the first that may not.
pub(crate) fn allowed(old: &Settings, new: &Settings, moment: Moment) -> Result<Vec<String>, InputError> {
    let (old, new) = (leaves(old, moment), leaves(new, moment));
    let taken_away = old.keys().filter(|path| !new.contains_key(*path));
    let mut changed = Vec::new();
    for path in new.keys().filter(|path| old.get(*path) != new.get(*path)).chain(taken_away) {
        let names: Vec<&str> = path.iter().map(String::as_str).collect();
        let is_in_both = old.contains_key(path) && new.contains_key(path);
        if let Some(reason) = fixed_because(&names, is_in_both, moment) {
            let message = match moment {
                Moment::Stage => format!("cannot change in a stage, since {reason}"),
                Moment::Resuming => format!(
                    "was {} in the checkpoint and is now {}, but {reason}; restore it, or start afresh with --force",
                    shown(old.get(path)),
                    shown(new.get(path))
                ),
            };
            return Err(InputError::at_key(path.join("."), message));
        }
        changed.push(path.join("."));
    }
    Ok(changed)
}

/// A key that was given another value on resuming.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Change {
    /// Of the checkpoint, from which the new value holds.
    pub time: f64,
    pub key: String,
    pub before: String,
    pub after: String,
}

/// What has changed in a case that is resumed at `time`, or an error at the first key that may not.
pub(crate) fn on_resuming(old: &Settings, new: &Settings, time: f64) -> Result<Vec<Change>, InputError> {
    let keys = allowed(old, new, Moment::Resuming)?;
    let [old, new] = [old, new].map(|settings| -> IndexMap<String, Value> {
        leaves(settings, Moment::Resuming).into_iter().map(|(path, value)| (path.join("."), value)).collect()
    });
    let change = |key: String| Change { time, before: shown(old.get(&key)), after: shown(new.get(&key)), key };
    Ok(keys.into_iter().map(change).collect())
}

/// Whether a resumed run must have the same content in the file that a dotted key names.
pub(crate) fn is_file_fixed(key: &str) -> bool {
    let outside_lists = Vec::from_iter(key.split('.').take_while(|name| name.parse::<usize>().is_err()));
    fixed_because(&outside_lists, true, Moment::Resuming).is_some()
}

fn shown(value: Option<&Value>) -> String {
    match value {
        None => "absent".to_owned(),
        Some(Value::Table(_)) => "present".to_owned(),
        Some(value) => value.to_string(),
    }
}

fn fixed_because(key: &[&str], is_in_both: bool, moment: Moment) -> Option<&'static str> {
    match (key, moment) {
        (["domain", ..], _) => Some("a run keeps its mesh"),
        (["lattice", "velocities" | "precision"], _) => Some("a run keeps its populations"),
        (["output", "slice", ..], Moment::Stage) => Some("it belongs to the whole run"),
        (["coupling", "scheme"], _) if is_in_both => Some("a run keeps its models and groups"),
        (["fluid", "method"] | ["fluid" | "free_surface" | "dilute"] | ["particles"] | ["particles", _], _) => {
            Some("a run keeps its models and groups")
        }
        (["particles", _, "fixed"] | ["particles", _, "inject", _, ..] | ["particles", _, "bonds", ..], _) => None,
        (["particles", _, "cut" | "launch", ..], _) => None,
        (["wall", _, "face_size"], _) => Some("a wall keeps the faces on which it wears"),
        (["wear", "start" | "every"], Moment::Stage) => Some("it belongs to the whole run"),
        (["wear"], _) => Some("a run keeps its laws of wear; `wear.start` puts them off"),
        (["seed"], _) => Some("a run keeps its seed"),
        (["particles" | "start", ..] | ["fluid", "initial_velocity"] | ["free_surface", "water" | "air"], _) => {
            Some("it applies only at the start")
        }
        (["format" | "title" | "sample" | "compare", ..] | ["time", "end"], Moment::Stage) => {
            Some("it belongs to the whole run")
        }
        (["sample", _, "type"], Moment::Resuming) if is_in_both => Some("its file already holds other columns"),
        _ => None,
    }
}

/// Every table, as an empty one, and every other value, by its path.
fn leaves(settings: &Settings, moment: Moment) -> IndexMap<Vec<String>, Value> {
    let mut leaves = IndexMap::new();
    let mut waiting = std::collections::VecDeque::from_iter(Value::try_from(settings).map(|case| (Vec::new(), case)));
    while let Some((path, mut value)) = waiting.pop_front() {
        if let Value::Table(table) = &mut value {
            let under = |(name, value): (String, Value)| ([path.as_slice(), &[name]].concat(), value);
            waiting.extend(std::mem::take(table).into_iter().map(under));
        }
        // A case may be moved before it is resumed, so its files are compared by what they hold.
        if moment == Moment::Resuming
            && value.is_str()
            && path.last().is_some_and(|name| PATH_KEYS.contains(&name.as_str()))
        {
            value = "a file".into();
        }
        leaves.insert(path, value);
    }
    leaves
}
