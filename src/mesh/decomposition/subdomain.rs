//! The part of a mesh that one rank holds: its own cells, then a halo of its neighbours' cells, and the hull of the whole.
//!
//! A face keeps its owner and its direction, so two ranks that work out its flux from the same numbers get the same one.

use crate::geometry::Vec3;
use crate::mesh::Mesh;
use crate::parallel::{self, Directory, Halo, Ranks};
use bytemuck::Pod;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(in crate::mesh) struct Subdomain {
    pub bounds: (Vec3, Vec3),
    /// The periods that have faces in the whole mesh.
    pub crossed_periods: Vec<Vec3>,
    pub(super) numbering: Arc<Numbering>,
    /// Of the cells that are not its own.
    pub(super) addresses: Vec<u32>,
    #[serde(skip)]
    pub(super) directory: Directory,
    #[serde(skip)]
    pub(super) hull: Option<Arc<Mesh>>,
}

/// Where a subdomain lies in the whole mesh. Checkpoints hold it by the names of its fields.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Numbering {
    /// Its own come first, in rising order.
    pub cells: Vec<u32>,
    pub owned: usize,
    /// Those that carry fluid, of which the first are `interior`.
    pub faces: Vec<u32>,
    pub interior: usize,
    pub whole_cells: usize,
    pub whole_interior: usize,
    pub whole_faces: usize,
}

impl Numbering {
    /// For each of its boundary faces, the place among those of the whole mesh.
    pub fn boundary(&self) -> impl Iterator<Item = usize> + Clone {
        self.faces[self.interior..].iter().map(|&face| face as usize - self.whole_interior)
    }
}

impl Mesh {
    /// The ranks among which it is decomposed.
    #[inline]
    pub fn ranks(&self) -> Ranks {
        self.halo.ranks
    }

    /// The cells before this one are the rank's own.
    #[inline]
    pub fn owned(&self) -> usize {
        self.subdomain.as_ref().map_or(self.cells(), |subdomain| subdomain.numbering.owned)
    }

    pub fn whole_cells(&self) -> usize {
        self.numbering().map_or(self.cells(), |numbering| numbering.whole_cells)
    }

    /// None for a whole mesh.
    pub fn numbering(&self) -> Option<&Arc<Numbering>> {
        self.subdomain.as_ref().map(|subdomain| &subdomain.numbering)
    }

    /// A mesh that has the whole boundary, though perhaps no cells.
    pub fn hull(&self) -> &Self {
        self.subdomain.as_ref().and_then(|subdomain| subdomain.hull.as_deref()).unwrap_or(self)
    }

    /// The place of a boundary face among those of the hull.
    pub fn on_hull(&self, face: usize) -> usize {
        self.numbering().map_or(face - self.interior_faces(), |own| own.faces[face] as usize - own.whole_interior)
    }

    /// The number by which all ranks know a cell.
    #[inline]
    pub fn address(&self, cell: usize) -> u32 {
        match &self.subdomain {
            Some(subdomain) if cell >= subdomain.numbering.owned => {
                subdomain.addresses[cell - subdomain.numbering.owned]
            }
            Some(subdomain) => subdomain.directory.starts[self.ranks().rank] + cell as u32,
            None => cell as u32,
        }
    }

    /// The rank that owns the cell at an address, and the cell's place there.
    #[inline]
    pub fn find(&self, address: u32) -> (usize, u32) {
        self.subdomain.as_ref().map_or((0, address), |subdomain| subdomain.directory.find(address))
    }

    /// The place of one of the whole mesh's cells, if it is the rank's own.
    pub fn own_cell(&self, whole: usize) -> Option<usize> {
        self.numbering().map_or(Some(whole), |own| own.cells[..own.owned].binary_search(&(whole as u32)).ok())
    }

    /// Of `term(cell)`, over the cells of all ranks.
    pub fn sum<T: Pod + Send + std::iter::Sum + std::ops::Add<Output = T>>(
        &self,
        term: impl Fn(usize) -> T + Sync,
    ) -> T {
        self.ranks().sum(parallel::sum(self.owned(), term))
    }

    /// The largest `value(cell)` on any rank, and the centre of its cell.
    pub fn largest(&self, value: impl Fn(usize) -> f64 + Sync) -> (f64, Vec3) {
        let (size, cell) = parallel::largest(self.owned(), value);
        self.ranks().largest(size, self.cell_centre[cell])
    }

    /// Links each rank's subdomain to the others.
    pub fn connected(mut self, ranks: Ranks, hull: &Arc<Self>) -> Arc<Self> {
        if let Some(subdomain) = &mut self.subdomain {
            (subdomain.directory, subdomain.hull) =
                (Directory::new(ranks.of_each(subdomain.numbering.owned)), Some(hull.clone()));
            self.halo = Halo::asking(ranks, &subdomain.directory, subdomain.numbering.owned, &subdomain.addresses);
        }
        Arc::new(self)
    }
}
