//! One run of a sweep, and the figures that stand for it.

use crate::output::{Folder, HISTORY, SUMMARY, SampleFile, sample};
use crate::phase;
use indexmap::IndexMap;
use serde_json::Value;
use std::fs;
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum MemberStatus {
    Waiting,
    Finished,
    Interrupted,
    Failed,
}

impl MemberStatus {
    /// As the sweep's table shows it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Finished => "finished",
            Self::Interrupted => "interrupted",
            Self::Failed => "failed",
        }
    }
}

pub(crate) struct Member {
    /// Of each varied key, as the user wrote it.
    pub values: Vec<String>,
    /// Its results folder, relative to the sweep's.
    pub folder: String,
    pub status: MemberStatus,
    pub message: String,
    pub(super) summary: Value,
    /// The most important come first.
    pub(super) figures: IndexMap<String, f64>,
}

impl Member {
    pub(super) fn new(values: Vec<String>, folder: String) -> Self {
        Self {
            values,
            folder,
            status: MemberStatus::Waiting,
            message: String::new(),
            summary: Value::Null,
            figures: IndexMap::new(),
        }
    }

    /// Takes the figures of its run, if that has finished.
    pub fn read_results(&mut self, sweep: &Path) -> bool {
        let _phase = phase::enter("reading the results of a member");
        let results = sweep.join(&self.folder);
        let summary = fs::read(results.join(SUMMARY)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        self.summary = summary.unwrap_or_default();
        if self.summary["status"] != "finished" {
            return false;
        }
        let mut figures = Vec::new();
        for own in self.summary["comparisons"].as_array().into_iter().flatten() {
            let keys: &[&str] =
                if own["simulated"].is_null() { &["rms_error", "largest_error"] } else { &["simulated"] };
            let name = own["name"].as_str().unwrap_or_default();
            figures.extend(keys.iter().map(|key| (format!("compare.{name}.{key}"), own[key].as_f64())));
        }
        for (table, key) in [("wear", "eroded_mass"), ("wear", "largest_depth"), ("wear", "erosion_ratio")] {
            figures.push((format!("{table}.{key}"), self.summary[table][key].as_f64()));
        }
        for name in Folder::open(&results).iter().flat_map(|folder| folder.stems("samples/", ".csv")) {
            let last = SampleFile::read(&results.join(sample::file(name))).map(|file| last_values(&file));
            figures.extend(
                last.into_iter().flatten().map(|(column, value)| (format!("sample.{name}.{column}"), Some(value))),
            );
        }
        let history = SampleFile::read(&results.join(HISTORY)).map(|file| last_values(&file)).unwrap_or_default();
        let wanted = ["bonds_broken", "fluid_kinetic_energy", "grain_kinetic_energy", "grains_out"];
        figures
            .extend(history.into_iter().filter(|own| wanted.contains(&own.0.as_str())).map(|own| (own.0, Some(own.1))));
        self.figures = figures
            .into_iter()
            .filter_map(|(name, value)| Some((name, value.filter(|own| own.is_finite())?)))
            .collect();
        self.status = MemberStatus::Finished;
        true
    }
}

/// Each column of a history, or the extremes of a profile.
fn last_values(file: &SampleFile) -> Vec<(String, f64)> {
    let rows = file.instants().pop().unwrap_or_default();
    if file.is_history() {
        return file.columns.iter().cloned().zip(rows[0].iter().copied()).skip(1).collect();
    }
    let extremes = |column: usize| {
        let ends = crate::output::chart::extent(rows.iter().map(|row| row[column]));
        ["min", "max"].into_iter().zip(ends).map(move |(end, value)| (format!("{}.{end}", file.columns[column]), value))
    };
    file.main_column().into_iter().flat_map(extremes).collect()
}
