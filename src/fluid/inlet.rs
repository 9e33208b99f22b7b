//! How much flows through an inlet, and when.

use super::Setup;
use super::inlet_profile::Section;
use super::model::Gravity;
use super::properties::Properties;
use super::settings::BoundarySettings;
use crate::geometry::Vec3;
use crate::input::units::vector;
use crate::input::{InputError, Schedule, require};
use crate::mesh::{Mesh, Patch};

pub(super) struct Inlet {
    /// What the velocities on the faces are multiplied by.
    pub schedule: Schedule,
    /// Among the boundary faces.
    first_face: usize,
    turbulence: Vec<[f64; 2]>,
}

impl Inlet {
    /// Also returns the velocity on each face, which is wet by `shares`.
    pub fn new(
        (mesh, patch): (&Mesh, &Patch),
        settings: &BoundarySettings,
        shares: &[f64],
        (setup, gravity): (&Setup, &Gravity),
        properties: &Properties,
    ) -> Result<(Self, Vec<Vec3>), InputError> {
        let section = Section::new((mesh, patch), settings, shares, (setup, gravity))?;
        let (speed, schedule) = settings.inflow(section.area, setup.folder)?;
        let is_share = settings.turbulence_intensity.is_none_or(|intensity| (0.0..=1.0).contains(&intensity.0));
        require(is_share, "turbulence_intensity", "must lie between 0 and 1")?;
        require(settings.turbulence_length.is_none_or(|size| size.0 > 0.0), "turbulence_length", "must be positive")?;

        let peak = speed.abs() * schedule.peak();
        let openings = section.openings(settings, properties.kinematic_viscosity(1.0) / peak.max(1e-12));
        let mean = |face: usize| settings.velocity.as_ref().map_or(-speed * mesh.face_area[face].normalize(), vector);
        let velocities = patch.faces.clone().zip(&openings).map(|(face, opening)| opening.shape * mean(face)).collect();
        let turbulence = openings.iter().map(|opening| opening.turbulence).collect();
        Ok((Self { schedule, first_face: patch.faces.start - mesh.interior_faces(), turbulence }, velocities))
    }

    /// The fluctuation over the speed, and the size of the eddies, at a place among the hull's faces.
    pub fn turbulence(&self, face: usize) -> [f64; 2] {
        self.turbulence[face - self.first_face]
    }
}
