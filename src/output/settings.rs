//! The table `[output]`.

use super::sample;
use crate::input::units::{Length, Time};
use crate::input::{InputError, require};
use crate::lattice::Grid;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct OutputSettings {
    /// Between frames. By default the first and last instants are written.
    pub every: Option<Time>,
    /// Simulated time between checkpoints. By default, ten minutes of wall time.
    pub checkpoint_every: Option<Time>,
    /// Whether to write contacts.pvd.
    pub contacts: bool,
    /// A cell of a lattice's frames is the mean of so many along each axis.
    pub stride: Option<usize>,
    /// Planes of a lattice, each with a series of its own that has every cell.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub slice: IndexMap<String, Slice>,
}

/// A plane, given by one of the three.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Slice {
    /// Its place on this axis.
    x: Option<Length>,
    /// Its place on this axis.
    y: Option<Length>,
    /// Its place on this axis.
    z: Option<Length>,
}

impl Slice {
    /// The axis that it is square to, and its place on that.
    pub(super) fn planes(&self) -> impl Iterator<Item = (usize, f64)> {
        [self.x, self.y, self.z].into_iter().enumerate().filter_map(|(axis, at)| Some((axis, at?.0)))
    }

    pub(super) fn check(&self, grid: &Grid) -> Result<(), InputError> {
        let fault = |message: String| InputError { key: None, file: None, line: None, message };
        let [(axis, at)] = self.planes().collect::<Vec<_>>()[..] else {
            return Err(fault("needs one of `x`, `y` and `z`".to_owned()));
        };
        let ([low, high], slack) = ([grid.min[axis], grid.max()[axis]], 1e-6 * grid.spacing);
        let message = format!("lies outside the lattice, which reaches from {} to {} m", low as f32, high as f32);
        require(low - slack <= at && at <= high + slack, sample::AXES[axis], &message)
    }
}

impl OutputSettings {
    pub fn check(&self) -> Result<(), InputError> {
        let positive = |time: Option<Time>| time.is_none_or(|time| time.0 > 0.0);
        require(self.stride != Some(0), "output.stride", "must be at least 1")?;
        require(positive(self.every), "output.every", "must be positive")?;
        require(positive(self.checkpoint_every), "output.checkpoint_every", "must be positive")
    }
}
