//! The table `[wear]`, which cuts a run into morphological steps and says what each stands for.

use crate::input::units::Time;
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct WearSettings {
    /// The time from which impacts count towards wear.
    pub start: Time,
    /// The length of a morphological step, in simulated time. By default there is a single morphological step, which
    /// ends with the run.
    pub every: Option<Time>,
    /// The time in service that each morphological step stands for. The mass of sand and the wear are scaled up to this
    /// time. By default there is no scaling.
    pub service_time: Option<Time>,
    /// Whether the walls recede by the eroded volume at the end of each morphological step.
    pub recede: bool,
}

impl WearSettings {
    pub fn check(&self) -> Result<(), InputError> {
        require(self.start.0 >= 0.0, "wear.start", "must not be negative")?;
        require(self.every.is_none_or(|every| every.0 > 0.0), "wear.every", "must be positive")?;
        require(self.service_time.is_none_or(|time| time.0 > 0.0), "wear.service_time", "must be positive")
    }

    /// Of a morphological step, in a run that lasts until `end`.
    pub fn length(&self, end: f64) -> f64 {
        self.every.map_or(end - self.start.0, |every| every.0)
    }

    /// Service time over simulated time.
    pub fn scale(&self, end: f64) -> f64 {
        self.service_time.map_or(1.0, |time| time.0 / self.length(end))
    }
}
