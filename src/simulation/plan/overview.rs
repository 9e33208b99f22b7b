//! What holds in any stage of a run. It is found once, so that neither a step nor a stage has to search all the stages.

use crate::fluid::Turbulence;
use crate::geometry::Vec3;
use crate::input::units::vector;
use crate::simulation::Settings;
use std::collections::HashSet;

#[derive(Debug, Clone, Default)]
pub(crate) struct Overview {
    /// That of the case, or else of the first stage that has any.
    pub gravity: Vec3,
    pub is_turbulent: bool,
    pub has_flow_rate: bool,
    pub has_liquid: bool,
    /// For each group of grains, whether it has bonds.
    pub bonded: Vec<bool>,
    /// The names of the walls that have a velocity.
    pub moving_walls: HashSet<String>,
}

impl Overview {
    pub fn of(base: &Settings, phases: &[&Settings]) -> Self {
        let fluids = || phases.iter().flat_map(|own| &own.fluid);
        let mut gravities = [&base].into_iter().chain(phases).map(|own| vector(&own.gravity));
        let walls = phases.iter().flat_map(|own| &own.wall);
        Self {
            gravity: gravities.find(|own| *own != Vec3::zeros()).unwrap_or_default(),
            is_turbulent: fluids().any(|own| own.turbulence != Turbulence::Laminar),
            has_flow_rate: fluids().any(|own| own.flow_rate.is_some()),
            // The base counts even if the run ends before it, since a resumed run may reach it.
            has_liquid: base.capillary.is_some() || phases.iter().any(|own| own.capillary.is_some()),
            bonded: (0..base.particles.len())
                .map(|group| phases.iter().any(|own| own.particles[group].bonds.is_some()))
                .collect(),
            moving_walls: walls
                .filter(|(_, wall)| vector(&wall.velocity) != Vec3::zeros())
                .map(|(name, _)| name.clone())
                .collect(),
        }
    }
}
