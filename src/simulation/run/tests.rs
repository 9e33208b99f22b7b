//! The checkpoints of past releases open whole.
//!
//! Checkpoints hold fields by name, and most fields have defaults. So a field that is renamed, or that a model fails to take
//! up, would be lost from users' runs without an error. Here each stored value must come out again under its name.

use super::driver::Run;
use crate::simulation::checkpoint::file::{Checkpoints, open};
use crate::simulation::checkpoint::resume::{self, Saved};
use crate::simulation::plan::stages::Plan;
use crate::simulation::recording::folder::Existing;
use crate::simulation::state::State;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const FILE: &str = "000001.checkpoint";
/// These tell of the program that wrote the file, and of its wall time.
const OF_THE_WRITER: [&str; 2] = [".origin", ".seconds"];
/// When one process takes over from several ranks, these are summed, sorted or numbered anew.
const OF_THE_RANKS: [&str; 4] =
    [".state.fluid.budget", ".state.grains.budget", ".state.grains.contacts", ".state.grains.immersion.cell"];

/// Any MessagePack.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Value {
    Nil,
    Flag(bool),
    Count(u64),
    Negative(i64),
    Real(f64),
    List(Vec<Value>),
    Table(BTreeMap<String, Value>),
    Bytes(serde_bytes::ByteBuf),
}

impl Value {
    fn of(content: &impl Serialize) -> Self {
        rmp_serde::from_slice(&rmp_serde::to_vec_named(content).unwrap()).unwrap()
    }

    /// The paths at which `new` lacks or alters a value. It may have more fields.
    fn losses(&self, new: &Self, path: &str) -> Vec<String> {
        let is_kept = match (self, new) {
            (Self::Table(old), Self::Table(new)) => {
                let of_field = |(name, old): (&String, &Self)| match new.get(name) {
                    Some(new) => old.losses(new, &format!("{path}.{name}")),
                    None => vec![format!("{path}.{name} is gone")],
                };
                return old.iter().flat_map(of_field).collect();
            }
            (Self::List(old), Self::List(new)) if old.len() == new.len() => {
                return old.iter().zip(new).flat_map(|(old, new)| old.losses(new, path)).collect();
            }
            (Self::Nil, Self::Nil) => true,
            (Self::Flag(old), Self::Flag(new)) => old == new,
            (Self::Count(old), Self::Count(new)) => old == new,
            (Self::Negative(old), Self::Negative(new)) => old == new,
            (Self::Real(old), Self::Real(new)) => old.to_bits() == new.to_bits(),
            (Self::Bytes(old), Self::Bytes(new)) => old == new,
            _ => false,
        };
        Vec::from_iter((!is_kept).then(|| format!("{path} has changed")))
    }

    /// Notes for each field under `path` whether it anywhere holds more than zero, false or nothing, and says so of itself.
    fn note_filled(&self, path: &str, filled: &mut BTreeMap<String, bool>) -> bool {
        let is_filled = match self {
            Self::Nil => false,
            Self::Flag(flag) => *flag,
            Self::Count(count) => *count != 0,
            Self::Negative(_) => true,
            Self::Real(number) => *number != 0.0,
            Self::Bytes(bytes) => !bytes.is_empty(),
            Self::List(items) => items.iter().filter(|item| item.note_filled(path, filled)).count() > 0,
            Self::Table(fields) => {
                let place = |name: &str| format!("{path}.{}", if path == ".samples" { "NAME" } else { name });
                fields.iter().filter(|(name, field)| field.note_filled(&place(name), filled)).count() > 0
            }
        };
        *filled.entry(path.to_owned()).or_default() |= is_filled;
        is_filled
    }
}

fn stored_cases() -> Vec<PathBuf> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
    let released = fs::read_dir(data.join("released")).unwrap().map(|entry| entry.unwrap().path());
    released.filter(|folder| folder.is_dir()).chain([data.join("format-1")]).collect()
}

/// The first rank's content, and then the share of each other rank.
fn documents(file: &Path) -> Vec<Value> {
    let mut values = open(file).unwrap();
    std::iter::from_fn(|| values.read().ok()).collect()
}

fn losses_in_reading(file: &Path) -> Vec<String> {
    let (stored, mut values) = (documents(file), open(file).unwrap());
    let saved: Saved = values.read().unwrap();
    assert_eq!(stored.len(), 1 + saved.other_ranks);
    let mut losses = stored[0].losses(&Value::of(&saved), "");
    for share in &stored[1..] {
        losses.extend(share.losses(&Value::of(&values.read::<State>().unwrap()), ".state"));
    }
    losses
}

/// Builds the models from the checkpoint as `--resume` does, and has them write it again.
fn losses_in_resuming(case: &Path) -> Vec<String> {
    let results = tempfile::tempdir().unwrap();
    fs::create_dir(results.path().join("checkpoints")).unwrap();
    fs::copy(case.join(FILE), results.path().join("checkpoints").join(FILE)).unwrap();
    let (_, joined) = resume::latest(results.path(), None, &mut Vec::new()).unwrap().unwrap();
    // The stages of these cases are over, so their keys do not matter.
    let settings = joined.origin.settings().unwrap();
    let plan = Plan::new(case.to_owned(), settings.clone(), vec![settings.clone(); settings.stage.len()]).unwrap();
    let mut run = Run::open(plan, results.path(), Existing::Resume, None).unwrap();
    run.last_checkpoint.time = None;
    run.save().unwrap();
    let [rewritten, stored] = &Checkpoints::of(results.path()).list()[..] else { panic!("two checkpoints are due") };
    let (stored, is_of_ranks) = match documents(stored) {
        mut alone if alone.len() == 1 => (alone.remove(0), false),
        _ => (Value::of(&joined), true),
    };
    let mut losses = stored.losses(&documents(rewritten)[0], "");
    let may_differ = OF_THE_WRITER.iter().chain(OF_THE_RANKS.iter().filter(|_| is_of_ranks));
    losses.retain(|loss| !may_differ.clone().any(|path| loss.starts_with(path)));
    losses
}

#[test]
fn every_released_checkpoint_opens_whole() {
    let mut losses = BTreeSet::new();
    for case in stored_cases() {
        let name = case.file_name().unwrap().display();
        losses.extend(losses_in_reading(&case.join(FILE)).iter().map(|loss| format!("reading {name}: {loss}")));
        losses.extend(losses_in_resuming(&case).iter().map(|loss| format!("resuming {name}: {loss}")));
    }
    assert!(losses.is_empty(), "keep the name of a renamed field with #[serde(rename)]: {losses:#?}");
}

/// A value that is lost could not be told from one that was zero.
#[test]
fn every_stored_field_is_filled_in_some_released_checkpoint() {
    let mut filled = BTreeMap::new();
    for case in stored_cases() {
        for (rank, document) in documents(&case.join(FILE)).iter().enumerate() {
            document.note_filled(if rank == 0 { "" } else { ".state" }, &mut filled);
        }
    }
    let empty: Vec<&String> = filled.keys().filter(|path| !filled[*path]).collect();
    // Grains wait to be removed only where there are tens of thousands. A checkpoint without this column is refused.
    assert_eq!(empty, [".state.grains.grains.leaving"]);
}

#[test]
fn a_renamed_dropped_or_zeroed_field_is_a_loss_and_an_added_one_is_not() {
    let value = |text: &str| Value::of(&text.parse::<serde_json::Value>().unwrap());
    let losses = |new: &str| value(r#"{"bonds": [{"strain": 0.5}]}"#).losses(&value(new), "");
    assert_eq!(losses(r#"{"bonds": [{"strain": 0.5, "age": 1}]}"#), [""; 0]);
    assert_eq!(losses(r#"{"bonds": [{"stretch": 0.5}]}"#), [".bonds.strain is gone"]);
    assert_eq!(losses(r#"{"bonds": [{"strain": 0.0}]}"#), [".bonds.strain has changed"]);
    assert_eq!(losses(r#"{"bonds": []}"#), [".bonds has changed"]);
}
