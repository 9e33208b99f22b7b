//! What a simulation remembers of its partition among the MPI ranks.

use super::checkpoint::resume::MeshFingerprint;
use super::setup::mesh::Meshes;
use crate::mesh::Mesh;
use crate::parallel::{Ranks, Traffic};
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Partitioning {
    /// On the first rank, from a set-up to the next step: the undivided meshes.
    pub whole: Option<Meshes>,
    /// By which the first rank recognises the mesh when it builds it again.
    pub fingerprint: Option<MeshFingerprint>,
    /// The warnings about all the grains, as the first rank created them.
    pub warnings: Option<Vec<String>>,
    /// The coupling ghosts above the mean on the rank that had most, when the mesh was last partitioned.
    pub excess: f64,
    /// The repartitions of the mesh, and those of grains and lattices that have since been rebuilt.
    pub rebalances: u64,
    pub traffic: Traffic,
}

impl Partitioning {
    pub fn new(ranks: Ranks, mesh: &Arc<Mesh>) -> Self {
        let mesh = Some(mesh).filter(|_| ranks.are_several() && ranks.is_first());
        Self {
            whole: mesh.map(|mesh| Meshes::unmoved(mesh.clone())),
            fingerprint: mesh.map(|mesh| MeshFingerprint::of(mesh)),
            ..Self::default()
        }
    }
}
