//! What the models of a stage are built from.

use crate::coupling::Resolved;
use crate::fluid;
use crate::fluid::{BoundarySettings, Fluid, FluidSettings, Obstacle, Obstacles};
use crate::grains::Grains;
use crate::input::InputError;
use crate::input::units::vector;
use crate::parallel::Ranks;
use crate::simulation::Settings;
use std::path::Path;

#[derive(Clone, Copy)]
pub(crate) struct StageSetup<'a> {
    pub settings: &'a Settings,
    /// Where the case's files are found.
    pub folder: &'a Path,
    pub ranks: Ranks,
    /// For each patch of the mesh, the key of its table and its settings.
    pub boundaries: &'a [(String, BoundarySettings)],
    /// For each wall, its shape if it is immersed in the fluid.
    pub walls: &'a [Option<Obstacle>],
}

impl StageSetup<'_> {
    /// The finite-volume fluid that `build` makes. `resolved` are the grains that it flows around.
    pub fn fluid(
        &self,
        obstacles: &Obstacles,
        resolved: Option<&Grains>,
        build: impl FnOnce(&fluid::Setup) -> Result<Fluid, InputError>,
    ) -> Result<Fluid, InputError> {
        let &Self { settings, folder, boundaries, .. } = self;
        let spheres = &resolved.map_or_else(Vec::new, Resolved::spheres);
        let (free_surface, gravity) = (settings.free_surface.as_ref(), vector(&settings.gravity));
        let fluid = self.fluid_settings()?;
        build(&fluid::Setup { fluid, free_surface, boundaries, gravity, folder, obstacles, spheres })
    }

    pub fn fluid_settings(&self) -> Result<&FluidSettings, InputError> {
        self.settings.fluid.as_ref().ok_or_else(|| InputError::at_key("fluid", "is missing"))
    }
}
