//! The table `[dilute]`.

use crate::coupling::drag::Drag;
use crate::input::units::{Angle, Time};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct DiluteSettings {
    /// The number of particles that are tracked in each morphological step.
    pub grains: u64,
    /// The drag law for the tracked particles.
    pub drag: Drag,
    /// Whether turbulent velocity fluctuations disperse the tracked particles.
    pub(super) dispersion: bool,
    /// The roughness of the walls, as the standard deviation of the random slope from which a tracked particle
    /// rebounds.
    pub(super) wall_roughness: Angle,
    /// The time after which a particle's trajectory is abandoned. With or without this key, a trajectory is abandoned
    /// after 20,000 tracking steps of half a cell each.
    pub(super) longest_flight: Option<Time>,
}

impl Default for DiluteSettings {
    fn default() -> Self {
        let (drag, wall_roughness) = (Drag::SchillerNaumann, Angle(0.0));
        Self { grains: 100_000, drag, dispersion: true, wall_roughness, longest_flight: None }
    }
}
