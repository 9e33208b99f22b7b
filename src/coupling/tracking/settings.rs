//! The table `[dilute]`.

use crate::coupling::drag::Drag;
use crate::input::units::{Angle, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct DiluteSettings {
    /// How many are followed in each round.
    pub grains: u64,
    /// The law of drag.
    pub drag: Drag,
    /// Whether the eddies of a turbulent flow carry the grains about.
    pub(super) dispersion: bool,
    /// The standard deviation of the slope at which a grain rebounds.
    pub(super) wall_roughness: Angle,
    /// After which a grain is given up. By default 20,000 steps, each of half a cell.
    pub(super) longest_flight: Option<Time>,
}

impl Default for DiluteSettings {
    fn default() -> Self {
        let (drag, wall_roughness) = (Drag::SchillerNaumann, Angle(0.0));
        Self { grains: 100_000, drag, dispersion: true, wall_roughness, longest_flight: None }
    }
}
