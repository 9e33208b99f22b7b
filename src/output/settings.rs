//! The table `[output]`.

use super::{coordinate, sample};
use crate::geometry::round_off;
use crate::input::units::{Length, Time};
use crate::input::{InputError, require};
use crate::lattice::Grid;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct OutputSettings {
    /// The simulated time between frames. By default frames are written only at the start and the end.
    pub every: Option<Time>,
    /// The simulated time between checkpoints. By default a checkpoint is written every ten minutes of wall-clock time.
    pub checkpoint_every: Option<Time>,
    /// Whether to write the contact forces, as the series `contacts.pvd`.
    pub contacts: bool,
    /// A factor by which a lattice's frames are coarsened. Each written cell is the mean of this many lattice cells
    /// along each axis, or of slightly fewer where the factor does not divide their number.
    pub stride: Option<usize>,
    /// Named planes of a lattice, each written at full resolution as a series of its own. A plane is given by one of
    /// `x`, `y` and `z`.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub slice: IndexMap<String, Slice>,
}

/// A plane, given by one of the three.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Slice {
    /// The x coordinate of a plane that is normal to the x axis.
    x: Option<Length>,
    /// The y coordinate of a plane that is normal to the y axis.
    y: Option<Length>,
    /// The z coordinate of a plane that is normal to the z axis.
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
        let ([low, high], slack) =
            ([grid.min[axis], grid.max()[axis]], (1e-6 * grid.spacing).max(round_off(&grid.min)));
        let message =
            format!("lies outside the lattice, which reaches from {} to {} m", coordinate(low), coordinate(high));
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
