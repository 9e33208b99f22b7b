//! The undivided mesh, which the first rank holds during a set-up and builds again when it needs it.

use crate::geometry::Vec3;
use crate::input::{memory, require};
use crate::mesh::Mesh;
use crate::simulation::setup::mesh::{Meshes, build_mesh};
use crate::simulation::{Simulation, Stop};

impl Simulation {
    /// On the first rank. The current mesh has the given `points`, or else those that it has now.
    pub fn whole_meshes(&mut self, points: Option<&[Vec3]>) -> Result<Meshes, Stop> {
        let Some(fingerprint) = &self.partitioning.fingerprint else { return Ok(self.meshes()) };
        let meshes = match self.partitioning.whole.take() {
            Some(held) => held,
            None => {
                let mesh = build_mesh(&self.plan)?;
                let message = "the mesh has changed during the run; restore it, and use --resume";
                require(fingerprint.fits(&mesh), "domain", message)?;
                Meshes::unmoved(mesh)
            }
        };
        let meshes = meshes.moved_to(points.or(self.wear().map(|wear| wear.points())).unwrap_or_default())?;
        Ok(self.partitioning.whole.insert(meshes).clone())
    }

    /// If this rank has it at hand.
    pub fn whole_mesh(&self) -> Option<&Mesh> {
        if self.plan.ranks.are_several() {
            self.partitioning.whole.as_ref().map(|own| &*own.current)
        } else {
            Some(&self.mesh)
        }
    }

    pub fn drop_whole_mesh(&mut self) {
        if self.partitioning.whole.take().is_some() {
            memory::give_back();
        }
    }
}
