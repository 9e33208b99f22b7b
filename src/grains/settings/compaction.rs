//! The table `[compaction]`.

use crate::input::units::{Length, Pressure, Speed};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct CompactionSettings {
    /// The target stress in the packing, along each axis that is not periodic.
    pub pressure: Pressure,
    /// The lowest corner of the box that the platens enclose at the start. By default, the lowest corner of the domain.
    pub min: Option<[Length; 3]>,
    /// The highest corner of the box that the platens enclose at the start. By default, the highest corner of the
    /// domain.
    pub max: Option<[Length; 3]>,
    /// The highest speed at which a platen may move. By default 0.1 √(p/ρ), with the target pressure p and the grains'
    /// density ρ.
    pub speed: Option<Speed>,
}
