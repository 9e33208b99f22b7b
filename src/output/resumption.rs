//! Looks over the results that a run is to go on with, before any of them is changed.

use super::kept_rows::{KeptRows, REMEDY};
use super::{Folder, HISTORY, Plan, log, sample, vtk};
use crate::input::{InputError, require};
use std::collections::BTreeMap;
use std::path::Path;

/// The number of rows in each table, by its file.
pub(crate) type RowCounts = BTreeMap<String, u64>;

/// The last time in the history under `results`, if it can be told.
pub(crate) fn time_reached(results: &Path) -> Option<f64> {
    KeptRows::find(&results.join(HISTORY), f64::INFINITY).ok().map(|rows| rows.last_time.unwrap_or(0.0))
}

impl Plan {
    /// Refuses tables and series that cannot be cut back to a checkpoint's `time`, and warns of those that have lost
    /// something. The checkpoint knows the `counts` of that time, and `history` are the columns of this run.
    pub fn check_resumed(
        &self,
        folder: &Folder,
        time: f64,
        counts: &RowCounts,
        history: &[&str],
    ) -> Result<Vec<String>, InputError> {
        let mut warnings = Vec::new();
        let samples = self.samples.iter().map(|own| (sample::file(&own.name), &own.columns[..], Some(&own.name)));
        for (file, columns, name) in samples.chain([(HISTORY.to_owned(), history, None)]) {
            let (path, header) = (folder.path(&file), log::header(columns));
            let kept = KeptRows::find(&path, time)?;
            let has_columns = kept.header.is_empty() || kept.header == header;
            if let Some(name) = name {
                let key = format!("sample.{name}");
                let message = format!(
                    "has other columns now than its file holds ({header}); give the sample another name, or {REMEDY}"
                );
                require(has_columns, &key, &message)?;
                let is_twin = |old: &str| old != name && old.to_lowercase() == name.to_lowercase();
                let message = "differs from an earlier sample only in letter case, which some disks ignore";
                require(!folder.stems("samples/", ".csv").any(is_twin), &key, message)?;
            } else if !has_columns {
                let message = format!("has other columns than this run ({header}); {REMEDY}");
                return Err(InputError::in_file(&path, Some(1), message));
            }
            let Some(&due) = counts.get(&file).filter(|&&due| due > kept.count) else { continue };
            let shortfall = format!("holds {} of the {due} rows that were written up to the checkpoint", kept.count);
            if kept.count > 0 && kept.has_later_rows {
                let message = format!("{shortfall}, so the rows after them may not be made again; {REMEDY}");
                return Err(InputError::in_file(&path, None, message));
            }
            warnings.push(format!("{file} {shortfall}; only a new run, with --force, makes the others again"));
        }
        for series in vtk::Frames::names(self) {
            warnings.extend(vtk::check_series(folder, &series)?);
        }
        Ok(warnings)
    }
}
