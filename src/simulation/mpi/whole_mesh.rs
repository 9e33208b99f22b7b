//! The undivided mesh, which the first rank holds during a set-up and builds again when it needs it.

use crate::geometry::Vec3;
use crate::input::{memory, require};
use crate::mesh::Mesh;
use crate::simulation::setup::mesh::{build_mesh, worn};
use crate::simulation::{Simulation, Stop};
use std::sync::Arc;

impl Simulation {
    /// On the first rank: the mesh between some `points`, or else as it is now, and the mesh as it was drawn.
    pub fn whole_meshes(&mut self, points: Option<&[Vec3]>) -> Result<[Arc<Mesh>; 2], Stop> {
        let Some(print) = &self.sharing.print else { return Ok([self.mesh.clone(), self.drawn.clone()]) };
        let [last, drawn] = match self.sharing.whole.take() {
            Some(held) => held,
            None => {
                let drawn = build_mesh(&self.plan)?;
                require(
                    print.fits(&drawn),
                    "domain",
                    "the mesh has changed during the run; restore it, and use --resume",
                )?;
                [drawn.clone(), drawn]
            }
        };
        let mesh = worn([&last, &drawn], points.or(self.wear().map(|wear| wear.points())).unwrap_or_default())?;
        Ok(self.sharing.whole.insert([mesh, drawn]).clone())
    }

    /// If this rank has it at hand.
    pub fn whole_mesh(&self) -> Option<&Mesh> {
        if self.plan.ranks.are_several() { self.sharing.whole.as_ref().map(|own| &*own[0]) } else { Some(&self.mesh) }
    }

    pub fn drop_whole_mesh(&mut self) {
        if self.sharing.whole.take().is_some() {
            memory::give_back();
        }
    }
}
