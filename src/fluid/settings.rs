//! The tables `[fluid]`, `[free_surface]` and `[boundary.*]`.

use crate::geometry::RegionSettings;
use crate::input::units::{
    Acceleration, Angle, Density, Diffusivity, FlowRate, Length, Number, Pressure, Quantity, Speed, Tension, Time,
    Viscosity, vector,
};
use crate::input::{InputError, Schedule, require};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FluidSettings {
    #[serde(default)]
    pub method: Method,
    pub density: Density,
    pub viscosity: Option<Viscosity>,
    pub kinematic_viscosity: Option<Diffusivity>,
    #[serde(default)]
    pub turbulence: Turbulence,
    #[serde(default)]
    pub initial_velocity: [Speed; 3],
    /// Drives the fluid alone, as in a periodic channel.
    #[serde(default)]
    pub acceleration: [Acceleration; 3],
    /// Along the first periodic direction. The acceleration is then found that holds it.
    pub flow_rate: Option<FlowRate>,
    /// Holds the flow as it is, while the grains move.
    #[serde(default)]
    pub frozen: bool,
    /// Pressure correctors in a step. By default the mesh's non-orthogonality decides.
    pub correctors: Option<usize>,
    /// The error in continuity that a pressure solution may leave, as a share of the flow through the cells.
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    #[default]
    FiniteVolume,
    LatticeBoltzmann,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Turbulence {
    #[default]
    Laminar,
    KOmegaSst,
    Wale,
    /// Of a lattice.
    Smagorinsky,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct FreeSurfaceSettings {
    pub air_density: Density,
    pub air_viscosity: Viscosity,
    pub surface_tension: Tension,
    /// Regions that start as water.
    pub water: Vec<RegionSettings>,
    /// Regions that start as air, even inside `water`.
    pub air: Vec<RegionSettings>,
    /// The speed that keeps the surface sharp, as a share of the flow's.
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BoundaryKind {
    #[default]
    Wall,
    Slip,
    Inlet,
    Outlet,
    Atmosphere,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoundarySettings {
    #[serde(rename = "type")]
    pub kind: BoundaryKind,
    /// Of a sliding wall, or the mean of an inlet.
    pub velocity: Option<[Speed; 3]>,
    /// Of an inlet, in place of `velocity`.
    pub flow_rate: Option<FlowRate>,
    /// A table of an inlet's flow rate or speed against time, in place of `velocity`.
    pub file: Option<PathBuf>,
    /// How an inlet's speed varies across it.
    pub profile: Option<Profile>,
    /// Of an inlet or an outlet: a height, measured against gravity from the origin.
    pub water_level: Option<Length>,
    /// Of an inlet: the height of a bed in front of it, below which nothing enters.
    pub bed_level: Option<Length>,
    /// Of an outlet, or of a lattice's inlet, over and above the hydrostatic pressure.
    pub pressure: Option<Pressure>,
    /// On a lattice: the time over which the velocity or the pressure rises from that of rest, and when it starts to.
    pub ramp: Option<Time>,
    pub ramp_start: Option<Time>,
    /// Of an inlet: velocity fluctuation over speed.
    pub turbulence_intensity: Option<Number>,
    /// Of an inlet: the size of the eddies.
    pub turbulence_length: Option<Length>,
    /// The equivalent sand roughness of a wall, or of the channel that leads to an inlet.
    pub roughness: Option<Length>,
    /// Between a wall and the free surface, through the water.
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
            _ => Err(InputError::at_key("type", "an inlet needs one of `velocity`, `flow_rate` and `file`")),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Profile {
    Uniform,
    /// Developed laminar flow: a parabola between two walls or in a pipe.
    Parabolic,
    /// Developed turbulent flow.
    LogLaw,
}
