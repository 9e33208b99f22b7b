//! What a simulation remembers of its partition among the MPI ranks.

use super::checkpoint::resume::MeshPrint;
use crate::mesh::Mesh;
use crate::parallel::{Ranks, Traffic};
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Sharing {
    /// On the first rank, from a set-up to the next step: the whole mesh as wear has left it, and as it was drawn.
    pub whole: Option<[Arc<Mesh>; 2]>,
    /// By which it knows the mesh when it builds it again.
    pub print: Option<MeshPrint>,
    /// Of all the grains, as the first rank made them.
    pub warnings: Option<Vec<String>>,
    /// The guests beyond the mean on the rank that had most, when the cells were shared out.
    pub excess: f64,
    /// Of the cells, and of models that have been rebuilt since.
    pub rebalances: u64,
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
