//! The table `[compaction]`.

use crate::input::units::{Length, Pressure, Speed};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CompactionSettings {
    /// That the grains bear in the end, along each axis that is not periodic.
    pub pressure: Pressure,
    /// The lowest corner of the platens' box at the start. By default, the domain's.
    pub min: Option<[Length; 3]>,
    /// Its highest corner.
    pub max: Option<[Length; 3]>,
    /// That no platen passes. By default, 0.1 √(p/ρ).
    pub speed: Option<Speed>,
}
