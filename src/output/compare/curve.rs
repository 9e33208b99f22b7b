//! A published figure that depends on a quantity which the run itself finds, as a drag does on the speed that is reached.

use super::sampled::{Curve, interpolate};
use super::settings::CurveSettings;
use super::terms::choose;
use crate::input::{InputError, require};
use crate::output::sample_file::is_place;
use crate::output::{SampleFile, rounded};

impl CurveSettings {
    /// `columns` are those of its sample. The key of an error is relative to `curve`.
    pub(super) fn check(&self, columns: &[&str]) -> Result<(), InputError> {
        let is_history = !columns.iter().any(|column| is_place(column));
        require(is_history, "sample", "is a profile, and must have one row for each time")?;
        choose("column", &self.column, columns)?;
        let is_finite = self.points.as_flattened().iter().all(|number| number.is_finite());
        let is_rising = self.points.is_sorted_by(|before, after| before[0] < after[0]);
        let message = "must be two or more pairs of finite numbers, whose first numbers rise";
        require(self.points.len() >= 2 && is_finite && is_rising, "points", message)
    }

    /// The figure for what `file` holds at `time`. The curve is never extended, so the error says that the run has left it.
    pub(super) fn figure(&self, file: &SampleFile, time: f64) -> Result<f64, InputError> {
        let fault = |message| InputError::in_file(&file.path, None, message);
        let column = file.index(&self.column).ok_or_else(|| fault(format!("has no column `{}`", self.column)))?;
        let history: Curve = file.rows.iter().map(|row| (row[0], row[column])).collect();
        let reached = interpolate(&history, time, 0.0).filter(|value| value.is_finite());
        let reached = reached.ok_or_else(|| fault(format!("has no `{}` at {} s", self.column, rounded(time))))?;
        let curve: Curve = self.points.iter().map(|&point| point.into()).collect();
        interpolate(&curve, reached, 0.0).ok_or_else(|| {
            fault(format!("`{}` has reached {}, which `curve.points` do not cover", self.column, rounded(reached)))
        })
    }
}
