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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct FluidSettings {
    /// The numerical method for the fluid. Finite volumes suit a flume, and the lattice Boltzmann method suits the
    /// pores between thousands of grains.
    #[serde(default)]
    pub method: Method,
    /// The density of the fluid, which is the water if there is a free surface.
    pub density: Density,
    /// The dynamic viscosity of the fluid. Either `viscosity` or `kinematic_viscosity` is required.
    pub viscosity: Option<Viscosity>,
    /// The kinematic viscosity of the fluid, as an alternative to `viscosity`.
    pub kinematic_viscosity: Option<Diffusivity>,
    /// The turbulence model. `k-omega-sst` (RANS) and `wale` (large-eddy simulation) are for finite volumes, and
    /// `smagorinsky` (large-eddy simulation) is for a lattice.
    #[serde(default)]
    pub turbulence: Turbulence,
    /// A uniform initial velocity of the fluid. The run starts from the nearest divergence-free flow that satisfies the
    /// boundary conditions.
    #[serde(default)]
    pub initial_velocity: [Speed; 3],
    /// A body force per unit mass that acts on the fluid but not on the grains, such as the drive of a periodic
    /// channel.
    #[serde(default)]
    pub acceleration: [Acceleration; 3],
    /// A flow rate to maintain along the first periodic direction. The solver adjusts the driving acceleration, and
    /// records that acceleration in `history.csv`.
    pub flow_rate: Option<FlowRate>,
    /// Whether the flow is held fixed while the grains move, as when a bed is left to settle.
    #[serde(default)]
    pub frozen: bool,
    /// The number of passes of the momentum and pressure equations per time step. By default 1, or 2 if
    /// non-orthogonality exceeds 5° or `time.courant` exceeds 1.
    pub correctors: Option<usize>,
    /// The continuity error that the pressure solver may leave, relative to the flux through the cells. A value below
    /// the default also tightens the solvers for momentum, k and ω.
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    #[default]
    FiniteVolume,
    LatticeBoltzmann,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct FreeSurfaceSettings {
    /// The density of the air, or of whatever the lighter fluid is.
    pub air_density: Density,
    /// The dynamic viscosity of the air, or of whatever the lighter fluid is.
    pub air_viscosity: Viscosity,
    /// The surface tension between the water and the air.
    pub surface_tension: Tension,
    /// The regions that are filled with water at the start.
    pub water: Vec<RegionSettings>,
    /// The regions that are filled with air at the start, even where they overlap a region of `water`.
    pub air: Vec<RegionSettings>,
    /// The interface compression coefficient, from 0 to 2: the compression velocity that keeps the surface sharp, over
    /// the flow's speed.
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct BoundarySettings {
    /// The boundary condition. Grains bounce off a `wall`, an `inlet` and, without friction, a `slip` boundary. Grains
    /// leave through an `outlet` or the `atmosphere`.
    #[serde(rename = "type")]
    pub kind: BoundaryKind,
    /// The tangential velocity of a moving wall, or the mean velocity of an inlet.
    pub velocity: Option<[Speed; 3]>,
    /// The volumetric flow rate through an inlet, as an alternative to `velocity`.
    pub flow_rate: Option<FlowRate>,
    /// The path of a table of an inlet's `flow_rate` or `velocity` against `time`, as an alternative to a constant
    /// value. Outside the table's times, the first or last value applies.
    pub file: Option<PathBuf>,
    /// The velocity profile of an inlet, by distance from the adjacent walls and the bed. By default, `uniform`.
    pub profile: Option<Profile>,
    /// The elevation of the free surface at an inlet or outlet. Water enters an inlet below this level, and the part
    /// above is a slip wall. An outlet holds its tailwater at this level, and without one is a free overfall.
    pub water_level: Option<Length>,
    /// The elevation of a bed that lies against an inlet. No fluid enters below this level.
    pub bed_level: Option<Length>,
    /// The pressure at an outlet, at the atmosphere or at an inlet of a lattice, relative to the hydrostatic pressure.
    pub pressure: Option<Pressure>,
    /// On a lattice, the time over which the boundary's velocity or pressure rises smoothly from rest.
    pub ramp: Option<Time>,
    /// The time at which the boundary's `ramp` begins. By default, the start of the stage that sets the boundary.
    pub ramp_start: Option<Time>,
    /// The turbulence intensity at an inlet. By default 0.05, or that of a developed channel flow with the `log-law`
    /// profile.
    pub turbulence_intensity: Option<Number>,
    /// The turbulent length scale at an inlet. By default 0.07 hydraulic diameters, or that of a developed channel flow
    /// with the `log-law` profile.
    pub turbulence_length: Option<Length>,
    /// The equivalent sand roughness of a wall in a turbulent flow, or of the channel upstream of a `log-law` inlet. By
    /// default, hydraulically smooth.
    pub roughness: Option<Length>,
    /// The contact angle between a wall and the free surface, measured through the water. By default, 90°.
    pub contact_angle: Option<Angle>,
    /// The name of the boundary's material, for contacts with grains and for wear. By default each grain meets a wall
    /// of its own material.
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

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Profile {
    Uniform,
    /// Developed laminar flow: a parabola between two walls or in a pipe.
    Parabolic,
    /// Developed turbulent flow.
    LogLaw,
}
