//! The whole of a case, and the tables `[time]`, `[[stage]]` and `[start]`.

use crate::coupling::{CouplingSettings, DiluteSettings};
use crate::fluid::{BoundarySettings, FluidSettings, FreeSurfaceSettings, Method};
use crate::grains::{
    CapillarySettings, CompactionSettings, ContactSettings, GroupSettings, MaterialSettings, WallSettings,
};
use crate::input::units::{Acceleration, Number, Time};
use crate::input::{InputError, require};
use crate::lattice::LatticeSettings;
use crate::mesh::DomainSettings;
use crate::output::{CompareSettings, OutputSettings, SampleSettings};
use crate::wear::WearSettings;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const COURANT: f64 = 0.8;
const COURANT_WITH_FREE_SURFACE: f64 = 0.5;
const COURANT_ON_LATTICE: f64 = 0.1;

/// A case of thalweg. The tables that are present decide what is simulated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// The version of this format.
    #[serde(default = "one")]
    pub format: u64,
    /// Shown in the log, the summary and the report.
    pub title: Option<String>,
    /// A vector.
    #[serde(default)]
    pub gravity: [Acceleration; 3],
    /// Of every random choice.
    #[serde(default = "one")]
    pub seed: u64,
    /// The end and the steps.
    #[serde(default)]
    pub time: TimeSettings,
    /// Starts from the last checkpoint of another run.
    pub start: Option<StartSettings>,
    /// The mesh.
    pub domain: DomainSettings,
    /// A table for each boundary of the mesh. `default` serves all that are not named.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub boundary: IndexMap<String, BoundarySettings>,
    /// The water, or the only fluid. Without it the run is dry.
    pub fluid: Option<FluidSettings>,
    /// The numerics of a lattice Boltzmann fluid.
    pub lattice: Option<LatticeSettings>,
    /// Adds air above the water.
    pub free_surface: Option<FreeSurfaceSettings>,
    /// Of grains and walls.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub material: IndexMap<String, MaterialSettings>,
    /// The law by which grains meet.
    pub contact: Option<ContactSettings>,
    /// The groups of grains. Without any the run is plain CFD.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub particles: IndexMap<String, GroupSettings>,
    /// Surfaces from STL files, which grains strike from either side.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub wall: IndexMap<String, WallSettings>,
    /// Joins grains by bridges of liquid.
    pub capillary: Option<CapillarySettings>,
    /// Closes platens in on the grains.
    pub compaction: Option<CompactionSettings>,
    /// The forces between the fluid and the grains.
    pub coupling: Option<CouplingSettings>,
    /// Follows sand through a frozen flow, for its wear alone.
    pub dilute: Option<DiluteSettings>,
    /// The rounds in which walls wear.
    pub wear: Option<WearSettings>,
    /// Periods of the run, in order, each with some keys overridden.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stage: Vec<StageSettings>,
    /// Frames and checkpoints.
    #[serde(default)]
    pub output: OutputSettings,
    /// Values that are recorded in `samples/NAME.csv`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub sample: IndexMap<String, SampleSettings>,
    /// Measurements that samples are set beside.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub compare: IndexMap<String, CompareSettings>,
    /// Tables of dotted keys, of which `--variant NAME` applies one.
    #[serde(default, rename = "variant", skip_serializing)]
    #[schemars(with = "IndexMap<String, IndexMap<String, serde_json::Value>>")]
    _variants: IgnoredAny,
}

fn one() -> u64 {
    1
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TimeSettings {
    /// When the run ends. By default, the sum of the stages' durations.
    pub end: Option<Time>,
    /// A fixed step for the fluid. Fine, crowded grains cut it into parts. By default it adapts.
    pub step: Option<Time>,
    /// The longest step of the grains, which divide the fluid's evenly. By default, from the stiffest contact, bond or bridge.
    pub particle_step: Option<Time>,
    /// The Courant number of a step that adapts. By default 0.8, or 0.5 with a free surface, or 0.1 on a lattice.
    pub courant: Option<Number>,
    /// The longest step that adapts.
    pub max_step: Option<Time>,
    /// A shorter step stops the run. By default, 1e-4 of the mean step of the stage.
    pub min_step: Option<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StageSettings {
    /// Shown in the log. By default, its number.
    pub name: Option<String>,
    /// The last stage needs none, and then lasts until `time.end`.
    pub duration: Option<Time>,
    /// Dotted keys of the case, overridden during this stage alone. An empty text takes a key away.
    #[serde(default)]
    #[schemars(with = "IndexMap<String, serde_json::Value>")]
    pub set: toml::Table,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StartSettings {
    /// The results folder of the other run.
    pub from: PathBuf,
    /// By default, all that both runs have.
    pub take: Option<Take>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Take {
    Grains,
    Flow,
    Both,
}

impl Settings {
    /// The only way from TOML to settings: each further one would be much code to compile.
    pub fn decode(case: toml::Value) -> Result<Self, serde_path_to_error::Error<toml::de::Error>> {
        serde_path_to_error::deserialize(case)
    }

    /// Of the kind that meet one another, and are stepped with the fluid.
    pub fn has_grains(&self) -> bool {
        !self.particles.is_empty() && self.dilute.is_none()
    }

    pub fn is_on_lattice(&self) -> bool {
        self.fluid.as_ref().is_some_and(|fluid| fluid.method == Method::LatticeBoltzmann)
    }

    pub fn resolves_in_volumes(&self) -> bool {
        self.has_grains() && !self.is_on_lattice() && self.coupling.as_ref().is_some_and(CouplingSettings::is_resolved)
    }

    /// Of the fluid.
    pub fn has_fixed_step(&self) -> bool {
        self.time.step.is_some() || self.lattice.as_ref().is_some_and(|lattice| lattice.relaxation_time.is_some())
    }

    pub fn courant(&self) -> f64 {
        let default = match (self.is_on_lattice(), &self.free_surface) {
            (true, _) => COURANT_ON_LATTICE,
            (false, Some(_)) => COURANT_WITH_FREE_SURFACE,
            (false, None) => COURANT,
        };
        self.time.courant.map_or(default, |courant| courant.0)
    }
}

impl TimeSettings {
    pub fn check(&self) -> Result<(), InputError> {
        let Self { end, step, particle_step, courant, max_step, min_step } = self;
        let steps = [("step", step), ("particle_step", particle_step), ("max_step", max_step)];
        require(end.is_none_or(|end| end.0 >= 0.0), "end", "must not be negative")?;
        for (key, step) in steps {
            require(step.is_none_or(|step| step.0 > 0.0), key, "must be positive")?;
        }
        require(min_step.is_none_or(|least| least.0 >= 0.0), "min_step", "must not be negative")?;
        let ordered = min_step.zip(*max_step).is_none_or(|(least, most)| least.0 <= most.0);
        require(ordered, "min_step", "must not exceed `max_step`")?;
        require(courant.is_none_or(|courant| courant.0 > 0.0), "courant", "must be positive")
    }
}
