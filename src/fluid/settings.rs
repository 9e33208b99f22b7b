//! The tables `[fluid]`, `[free_surface]` and `[boundary.*]`.

use crate::geometry::RegionSettings;
use crate::input::units::{
    Acceleration, Angle, Density, Diffusivity, FlowRate, Length, Number, Pressure, Quantity, Speed, Tension, Time,
    Viscosity, vector,
};
use crate::input::{InputError, Schedule, require};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FluidSettings {
    /// Finite volumes suit a flume, and a lattice the pores of thousands of grains.
    #[serde(default)]
    pub method: Method,
    /// Of the fluid, or with a free surface of the water.
    pub density: Density,
    /// Dynamic. This or the next is required.
    pub viscosity: Option<Viscosity>,
    /// In place of `viscosity`.
    pub kinematic_viscosity: Option<Diffusivity>,
    /// `wale` is a large-eddy simulation in finite volumes, and `smagorinsky` one on a lattice.
    #[serde(default)]
    pub turbulence: Turbulence,
    /// The run starts from the nearest flow that fits the boundaries.
    #[serde(default)]
    pub initial_velocity: [Speed; 3],
    /// Drives the fluid alone, as in a periodic channel.
    #[serde(default)]
    pub acceleration: [Acceleration; 3],
    /// Finds the acceleration that holds this flow along the first periodic direction. `history.csv` records it.
    pub flow_rate: Option<FlowRate>,
    /// Holds the flow as it is while the grains move, as when a bed settles.
    #[serde(default)]
    pub frozen: bool,
    /// Passes of momentum and pressure in a step. By default 1, or 2 above 5° of non-orthogonality or a `time.courant` of 1.
    pub correctors: Option<usize>,
    /// The error left in continuity, as a share of the flow through the cells. A tighter one also tightens momentum, k and ω.
    #[serde(default = "default_tolerance")]
    pub tolerance: Number,
}

impl FluidSettings {
    /// The density and the dynamic viscosity.
    pub fn properties(&self) -> Result<[f64; 2], InputError> {
        require(self.density.0 > 0.0, "fluid.density", "must be positive")?;
        let (key, viscosity) = match (self.viscosity, self.kinematic_viscosity) {
            (Some(dynamic), None) => ("fluid.viscosity", dynamic.0),
            (None, Some(kinematic)) => ("fluid.kinematic_viscosity", kinematic.0 * self.density.0),
            (None, None) => return Err(InputError::at_key("fluid", "needs `viscosity` or `kinematic_viscosity`")),
            (Some(_), Some(_)) => {
                return Err(InputError::at_key("fluid.kinematic_viscosity", "give this or `viscosity`, not both"));
            }
        };
        require(viscosity > 0.0, key, "must be positive")?;
        Ok([self.density.0, viscosity])
    }
}

pub(super) const USUAL_TOLERANCE: f64 = 1e-7;

fn default_tolerance() -> Number {
    Quantity(USUAL_TOLERANCE)
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    #[default]
    FiniteVolume,
    LatticeBoltzmann,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Turbulence {
    #[default]
    Laminar,
    KOmegaSst,
    Wale,
    /// Of a lattice.
    Smagorinsky,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct FreeSurfaceSettings {
    /// Of the lighter fluid.
    pub air_density: Density,
    /// Of the lighter fluid.
    pub air_viscosity: Viscosity,
    /// Between the two.
    pub surface_tension: Tension,
    /// Regions that start as water.
    pub water: Vec<RegionSettings>,
    /// Regions that start as air, even inside `water`.
    pub air: Vec<RegionSettings>,
    /// The speed that keeps the surface sharp, over the flow's, from 0 to 2.
    pub compression: Number,
}

impl Default for FreeSurfaceSettings {
    fn default() -> Self {
        Self {
            air_density: Quantity(1.2047),
            air_viscosity: Quantity(1.78e-5),
            surface_tension: Quantity(0.07275),
            water: Vec::new(),
            air: Vec::new(),
            compression: Quantity(1.0),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BoundaryKind {
    #[default]
    Wall,
    Slip,
    Inlet,
    Outlet,
    Atmosphere,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoundarySettings {
    /// Grains bounce off a `wall`, an `inlet` and, without friction, `slip`. They leave through the other two.
    #[serde(rename = "type")]
    pub kind: BoundaryKind,
    /// Of a wall that slides along itself, or the mean of an inlet.
    pub velocity: Option<[Speed; 3]>,
    /// Of an inlet, in place of `velocity`.
    pub flow_rate: Option<FlowRate>,
    /// A table of an inlet's `time` and `flow_rate` or `velocity`, in place of `velocity`. It holds its ends.
    pub file: Option<PathBuf>,
    /// How an inlet's speed varies from the walls beside it and the bed. By default, `uniform`.
    pub profile: Option<Profile>,
    /// A height against gravity. Water enters an inlet below it, and the rest is a slip wall. An outlet holds its tailwater
    /// there, and is else a free overfall.
    pub water_level: Option<Length>,
    /// Of an inlet: the height of a bed in front of it, below which nothing enters.
    pub bed_level: Option<Length>,
    /// Of an outlet, the atmosphere or a lattice's inlet, above the hydrostatic pressure.
    pub pressure: Option<Pressure>,
    /// On a lattice: the time over which the velocity or the pressure rises from that of rest.
    pub ramp: Option<Time>,
    /// When it starts to rise. By default, with the stage that sets the boundary.
    pub ramp_start: Option<Time>,
    /// Of an inlet. By default 0.05, or a developed channel's with `log-law`.
    pub turbulence_intensity: Option<Number>,
    /// The size of an inlet's eddies. By default 0.07 hydraulic diameters, or a developed channel's with `log-law`.
    pub turbulence_length: Option<Length>,
    /// The equivalent sand roughness of a wall in a turbulent flow, or of the channel that leads to a `log-law` inlet. By
    /// default, smooth.
    pub roughness: Option<Length>,
    /// Between a wall and the free surface, through the water. By default, 90°.
    pub contact_angle: Option<Angle>,
    /// What grains strike. By default each grain meets its own material.
    pub material: Option<String>,
}

impl BoundarySettings {
    /// The mean speed through an inlet of this area, and what it is multiplied by in time. Files are found from `folder`.
    pub fn inflow(&self, area: f64, folder: &Path) -> Result<(f64, Schedule), InputError> {
        match (self.velocity, self.flow_rate, &self.file) {
            (Some(velocity), None, None) => Ok((vector(&velocity).norm(), Schedule::default())),
            (None, Some(rate), None) => Ok((rate.0 / area, Schedule::default())),
            (None, None, Some(file)) => {
                Ok((1.0, Schedule::read(&folder.join(file), area).map_err(|e| e.under("file"))?))
            }
            _ => Err(InputError::at_key(
                "type",
                "an inlet needs one of `velocity`, `flow_rate` and `file`, and only one, also in a stage that sets another",
            )),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Profile {
    Uniform,
    /// Developed laminar flow: a parabola between two walls or in a pipe.
    Parabolic,
    /// Developed turbulent flow.
    LogLaw,
}
