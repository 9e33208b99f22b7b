//! A run on several ranks: how the first sets the case up and shares it out, and how the load is kept even.
//!
//! The first rank alone builds the mesh and the grains, as one process would. It then deals each rank its share, and lets
//! the whole go. The fluid, a lattice and the coupling are only ever built in shares.

mod load;
mod share_out;

pub(super) use load::Cluster;

use super::resume::MeshPrint;
use super::{Simulation, Stop, build_mesh, worn};
use crate::geometry::Vec3;
use crate::input::{memory, require};
use crate::mesh::Mesh;
use crate::parallel::{Ranks, Traffic};
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Sharing {
    /// On the first rank, from a set-up to the next step: the whole mesh as wear has left it, and as it was drawn.
    whole: Option<[Arc<Mesh>; 2]>,
    /// By which it knows the mesh when it builds it again.
    print: Option<MeshPrint>,
    /// Of all the grains, as the first rank made them.
    pub warnings: Option<Vec<String>>,
    /// The guests beyond the mean on the rank that had most, when the cells were shared out.
    excess: f64,
    /// Of the cells, and of models that have been rebuilt since.
    rebalances: u64,
    pub traffic: Traffic,
}

impl Sharing {
    pub fn new(ranks: Ranks, mesh: &Arc<Mesh>) -> Self {
        let mesh = Some(mesh).filter(|_| ranks.are_several() && ranks.is_first());
        Self {
            whole: mesh.map(|mesh| [mesh.clone(), mesh.clone()]),
            print: mesh.map(|mesh| MeshPrint::of(mesh)),
            ..Self::default()
        }
    }
}

impl Simulation {
    /// On the first rank: the mesh between some `points`, or else as it is now, and the mesh as it was drawn.
    pub(super) fn whole_meshes(&mut self, points: Option<&[Vec3]>) -> Result<[Arc<Mesh>; 2], Stop> {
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
    pub(super) fn whole_mesh(&self) -> Option<&Mesh> {
        if self.plan.ranks.are_several() { self.sharing.whole.as_ref().map(|own| &*own[0]) } else { Some(&self.mesh) }
    }

    pub(super) fn drop_whole_mesh(&mut self) {
        if self.sharing.whole.take().is_some() {
            memory::give_back();
        }
    }
}
