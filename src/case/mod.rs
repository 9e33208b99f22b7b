//! Reads case.toml with its variant, overrides and stages, and points errors at their line.

mod decode;
mod keys;
mod schema;
mod shipped;
mod source;

pub(crate) use keys::split as split_key;
pub(crate) use schema::SCHEMA;
pub(crate) use shipped::{SHIPPED, Shipped};

use crate::input::{InputError, did_you_mean, text};
use crate::phase;
use crate::simulation::{self, Plan, Settings, Stop};
use source::Source;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

pub(crate) const FILE_NAME: &str = "case.toml";

/// Why a case could not be read or run. It prints as a message for the user.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case, or a file that it names, is at fault.
    #[error("{0}")]
    Input(String),
    /// The run diverged, or its results could not be written.
    #[error("{0}")]
    Failed(String),
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::Input(error.to_string())
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Case {
    source: Source,
    pub plan: Plan,
}

impl Case {
    /// Reads the case in the folder (or the file) `path`, under `variant` and then the `KEY=VALUE` of `assignments`.
    pub fn load(path: &Path, variant: Option<&str>, assignments: &[String]) -> Result<Self, Error> {
        let _phase = phase::enter("reading the case");
        let file = if path.is_file() { path.to_owned() } else { path.join(FILE_NAME) };
        if !file.is_file() {
            return Err(
                InputError::in_file(&file, None, "no such file; a case is a folder that holds case.toml").into()
            );
        }
        let text = text::read(&file)?;
        Self::read(Source { file, text, variant: variant.map(str::to_owned), assignments: assignments.to_vec() })
    }

    /// The names of the variants of the case in `folder`; none if it cannot be read.
    pub fn variants(folder: &Path) -> Vec<String> {
        let case = text::read(&folder.join(FILE_NAME)).ok().and_then(|text| text.parse::<Table>().ok());
        case.and_then(|case| Some(case.get("variant")?.as_table()?.keys().cloned().collect())).unwrap_or_default()
    }

    /// Words a stop of the simulation for the user, with the line of the case if that is at fault.
    pub fn explain(&self, stop: Stop) -> Error {
        self.source.blame(stop)
    }

    fn read(source: Source) -> Result<Self, Error> {
        let table: Table = source.text.parse().map_err(|error| Error::Input(source.explain_syntax(&error)))?;
        let variants = variants(&table).map_err(|error| source.blame(error.into()))?;
        let original = Value::Table(table);
        let mut case = original.clone();
        if let Some(name) = &source.variant {
            let Some((_, overrides)) = variants.iter().find(|(known, _)| known == name) else {
                let hint = did_you_mean(name, variants.iter().map(|(name, _)| name.as_str()));
                return Err(InputError::in_file(&source.file, None, format!("no variant `{name}`; {hint}")).into());
            };
            keys::apply(&mut case, overrides).map_err(|error| source.blame(error.into()))?;
        }
        for text in &source.assignments {
            let assigned = keys::assignment(text)
                .and_then(|(path, value)| keys::assign(&mut case, &path, value).map_err(|error| error.to_string()));
            assigned.map_err(|message| Error::Input(format!("{message}\n  in --set {text}")))?;
        }
        let plan = plan(&case, folder_of(&source.file)).map_err(|stop| source.blame(stop))?;
        // A misspelt key should not lie hidden until the day when its variant is wanted.
        for (name, overrides) in variants {
            let mut varied = original.clone();
            if let Err(error) = keys::apply(&mut varied, &overrides).and_then(|()| decode::settings(&varied))
                && error.message.starts_with(decode::UNKNOWN_KEY)
            {
                return Err(Source { variant: Some(name), assignments: Vec::new(), ..source }.blame(error.into()));
            }
        }
        Ok(Self { source, plan })
    }
}

impl Source {
    fn blame(&self, stop: Stop) -> Error {
        match stop {
            Stop::Input { error, stage } => Error::Input(self.explain(&error, stage)),
            other => Error::Failed(other.to_string()),
        }
    }
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).to_owned()
}

fn variants(case: &Table) -> Result<Vec<(String, Table)>, InputError> {
    let fault = |key: String| InputError::at_key(key, "a variant is a named table of keys, as in [variant.fine]");
    let Some(variants) = case.get("variant") else { return Ok(Vec::new()) };
    let variants = variants.as_table().ok_or_else(|| fault("variant".to_owned()))?.iter();
    variants
        .map(|(name, keys)| {
            Ok((name.clone(), keys.as_table().ok_or_else(|| fault(format!("variant.{name}")))?.clone()))
        })
        .collect()
}

fn plan(case: &Value, folder: PathBuf) -> Result<Plan, Stop> {
    let base = decode::settings(case)?;
    // If each stage had a copy of all the stages, their cost would grow with the square of their number.
    let mut common = case.clone();
    common.as_table_mut().into_iter().for_each(|table| table.retain(|name, _| name != "stage" && name != "variant"));
    let staged = |stage: &simulation::StageSettings| -> Result<Settings, InputError> {
        if let Some(path) = stage.set.keys().map(|key| keys::split(key)).find(|path| path[0] == "stage") {
            return Err(InputError::at_key(
                path.join("."),
                "cannot change in a stage, since it belongs to the whole run",
            ));
        }
        let mut staged = common.clone();
        keys::apply(&mut staged, &stage.set).and_then(|()| decode::settings(&staged))
    };
    let stages = base.stage.iter().enumerate().map(|(index, stage)| staged(stage).map_err(Stop::in_stage(index)));
    let stages = stages.collect::<Result<_, _>>()?;
    Plan::new(folder, base, stages)
}

#[cfg(test)]
mod tests;
