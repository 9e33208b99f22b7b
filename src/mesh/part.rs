//! The part of a mesh that one rank holds: its own cells, then a halo of its neighbours' cells, and the hull of the whole.
//!
//! A face keeps its owner and its direction, so two ranks that work out its flux from the same numbers get the same one.

use super::{Jagged, Mesh, Patch};
use crate::geometry::{Bounds, Vec3};
use crate::parallel::{self, Directory, Halo, Ranks};
use bytemuck::Pod;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Part {
    pub bounds: (Vec3, Vec3),
    /// The periods that have faces in the whole mesh.
    pub crossed_periods: Vec<Vec3>,
    numbering: Arc<Numbering>,
    /// Of the cells that are not its own.
    addresses: Vec<u32>,
    #[serde(skip)]
    directory: Directory,
    #[serde(skip)]
    hull: Option<Arc<Mesh>>,
}

/// Where a part lies in the whole mesh. Checkpoints hold it by the names of its fields.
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
    /// Those that share its cells.
    #[inline]
    pub fn ranks(&self) -> Ranks {
        self.halo.ranks
    }

    /// The cells before this one are the rank's own.
    #[inline]
    pub fn owned(&self) -> usize {
        self.part.as_ref().map_or(self.cells(), |part| part.numbering.owned)
    }

    pub fn whole_cells(&self) -> usize {
        self.numbering().map_or(self.cells(), |numbering| numbering.whole_cells)
    }

    /// None for a whole mesh.
    pub fn numbering(&self) -> Option<&Arc<Numbering>> {
        self.part.as_ref().map(|part| &part.numbering)
    }

    /// A mesh that has the whole boundary, though perhaps no cells.
    pub fn hull(&self) -> &Self {
        self.part.as_ref().and_then(|part| part.hull.as_deref()).unwrap_or(self)
    }

    /// The place of a boundary face among those of the hull.
    pub fn on_hull(&self, face: usize) -> usize {
        self.numbering().map_or(face - self.interior_faces(), |own| own.faces[face] as usize - own.whole_interior)
    }

    /// The number by which all ranks know a cell.
    #[inline]
    pub fn address(&self, cell: usize) -> u32 {
        match &self.part {
            Some(part) if cell >= part.numbering.owned => part.addresses[cell - part.numbering.owned],
            Some(part) => part.directory.starts[self.ranks().rank] + cell as u32,
            None => cell as u32,
        }
    }

    /// The rank that owns the cell at an address, and the cell's place there.
    #[inline]
    pub fn find(&self, address: u32) -> (usize, u32) {
        self.part.as_ref().map_or((0, address), |part| part.directory.find(address))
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

    /// Links each rank's part to the others.
    pub fn connected(mut self, ranks: Ranks, hull: &Arc<Self>) -> Arc<Self> {
        if let Some(part) = &mut self.part {
            (part.directory, part.hull) = (Directory::new(ranks.of_each(part.numbering.owned)), Some(hull.clone()));
            self.halo = Halo::asking(ranks, &part.directory, part.numbering.owned, &part.addresses);
        }
        Arc::new(self)
    }

    fn part(&self, numbering: Numbering, addresses: Vec<u32>, bounds: (Vec3, Vec3)) -> Part {
        let (whole_cells, whole_interior, whole_faces) = (self.cells(), self.interior_faces(), self.flow_faces);
        Part {
            bounds,
            crossed_periods: self.periods.iter().copied().filter(|period| self.has_faces_across(period)).collect(),
            numbering: Arc::new(Numbering { whole_cells, whole_interior, whole_faces, ..numbering }),
            addresses,
            directory: Directory::default(),
            hull: None,
        }
    }

    /// Its boundary and its periodic faces, without cells. The sides of a flat mesh are as many as its cells, and are kept
    /// only `with_sides`.
    pub fn cut_hull(&self, with_sides: bool) -> Self {
        let (interior, crossed) = (self.interior_faces(), self.periodic_shift.len());
        let (mut faces, mut patches) = (Vec::new(), Vec::new());
        for patch in &self.patches {
            let start = faces.len();
            faces.extend(patch.faces.clone().filter(|_| with_sides || !patch.planar));
            patches.push(Patch { faces: start..faces.len(), ..patch.clone() });
        }
        let closing = self.patches.last().map_or(self.flow_faces, |patch| patch.faces.end);
        faces.extend(
            (interior - crossed..interior)
                .chain(closing..if with_sides { self.owner.len() } else { closing + crossed }),
        );
        let mut hull = Self {
            owner: vec![0; faces.len()],
            patches,
            flow_faces: self.flow_faces - interior,
            part: Some(self.part(Numbering::default(), Vec::new(), self.bounds())),
            ..self.bare()
        };
        let mut points = Places::new(self.points.len());
        faces.into_iter().for_each(|face| hull.copy_face(self, face, false, &mut points));
        hull
    }

    fn bare(&self) -> Self {
        Self { periods: self.periods.clone(), planar_normals: self.planar_normals.clone(), ..Self::default() }
    }

    fn copy_face(&mut self, whole: &Self, face: usize, is_turned: bool, points: &mut Places) {
        let corners = whole.face_points.row(face).iter().map(|&point| points.enter(point));
        self.face_points.push(corners);
        self.points.extend(points.listed[self.points.len()..].iter().map(|&point| whole.points[point as usize]));
        if is_turned {
            self.face_points.row_mut(self.face_area.len())[1..].reverse();
        }
        self.face_area.push(whole.face_area[face] * if is_turned { -1.0 } else { 1.0 });
    }
}

/// Some of the whole mesh's items, and the place of each among them.
struct Places {
    listed: Vec<u32>,
    places: Vec<u32>,
}

impl Places {
    fn new(items: usize) -> Self {
        Self { listed: Vec::new(), places: vec![NONE; items] }
    }

    fn enter(&mut self, item: u32) -> u32 {
        if self.places[item as usize] == NONE {
            self.places[item as usize] = self.listed.len() as u32;
            self.listed.push(item);
        }
        self.places[item as usize]
    }

    fn of(&self, item: u32) -> u32 {
        self.places[item as usize]
    }

    fn take(&mut self) -> Vec<u32> {
        self.listed.iter().for_each(|&item| self.places[item as usize] = NONE);
        std::mem::take(&mut self.listed)
    }
}

/// Cuts the ranks' parts from a whole mesh.
pub(crate) struct Cutter<'a> {
    mesh: &'a Mesh,
    bounds: (Vec3, Vec3),
    /// Each rank's cells. A cell's place among all of them is its address.
    shares: Jagged<u32>,
    addresses: Vec<u32>,
    neighbours: Jagged<u32>,
    cells: Places,
    faces: Places,
    points: Places,
}

impl<'a> Cutter<'a> {
    /// `hosts` has the cell of each grain that the fluid must carry.
    pub fn new(mesh: &'a Mesh, hosts: &[u32], ranks: usize) -> Self {
        let pairs = mesh.owner.iter().zip(&mesh.neighbour).flat_map(|(&a, &b)| [(a as usize, b), (b as usize, a)]);
        let neighbours = Jagged::grouped(mesh.cells(), pairs);
        let owners = super::partition::owners(mesh, &neighbours, hosts, ranks);
        let shares = Jagged::grouped(ranks, owners.iter().zip(0..).map(|(&rank, cell)| (rank as usize, cell)));
        let mut addresses = owners;
        shares.items.iter().zip(0..).for_each(|(&cell, address)| addresses[cell as usize] = address);
        let [cells, faces, points] = [mesh.cells(), mesh.owner.len(), mesh.points.len()].map(Places::new);
        Self { mesh, bounds: mesh.bounds(), shares, addresses, neighbours, cells, faces, points }
    }

    pub fn address(&self, cell: u32) -> u32 {
        self.addresses[cell as usize]
    }

    /// With so many `rings` of other cells round the rank's own. A wider part numbers the narrower one's cells alike. With one
    /// ring, only the faces of the rank's own cells carry fluid.
    pub fn part(&mut self, rank: usize, rings: usize) -> Mesh {
        self.shares.row(rank).iter().for_each(|&cell| _ = self.cells.enter(cell));
        let (owned, mut done) = (self.cells.listed.len(), 0);
        for _ in 0..rings {
            for place in std::mem::replace(&mut done, self.cells.listed.len())..done {
                let others = self.neighbours.row(self.cells.listed[place] as usize);
                others.iter().for_each(|&other| _ = self.cells.enter(other));
            }
        }
        self.cut(owned, if rings > 1 { self.cells.listed.len() } else { owned })
    }

    /// The cells that meet some boxes. None is the rank's own.
    pub fn excerpt(&mut self, boxes: &[Bounds]) -> Mesh {
        let meets = |cell: usize| {
            let (min, max) = self.mesh.cell_bounds(cell);
            boxes.iter().any(|own| own.meets(&Bounds { min, max }.grown(1e-6 * (max - min).max())))
        };
        let chosen = parallel::collect(if boxes.is_empty() { 0 } else { self.mesh.cells() }, meets);
        (0..).zip(chosen).filter(|own| own.1).for_each(|(cell, _)| _ = self.cells.enter(cell));
        self.cut(0, 0)
    }

    /// Of the cells that are listed. The faces of the first `live` stay what they are, and the others only close their cells.
    fn cut(&mut self, owned: usize, live: usize) -> Mesh {
        let Self { mesh: whole, cells, faces, points, .. } = self;
        let (interior, plain) = (whole.interior_faces(), whole.interior_faces() - whole.periodic_shift.len());
        let patched = whole.patches.last().map_or(whole.flow_faces, |patch| patch.faces.end);
        let is_live = |&face: &u32| {
            let (owner, far) = (cells.of(whole.owner[face as usize]), whole.neighbour.get(face as usize));
            let far = far.map_or(owner, |&far| cells.of(far));
            (face as usize) < patched && owner.max(far) != NONE && (owner.min(far) as usize) < live
        };
        let all = cells.listed.iter().flat_map(|&cell| whole.cell_faces.row(cell as usize)).copied();
        let mut kept: Vec<u32> = all.filter(is_live).collect();
        kept.sort_unstable();
        kept.dedup();

        let (mut part, before) = (whole.bare(), |end: usize| kept.partition_point(|&face| (face as usize) < end));
        for face in kept.iter().map(|&face| face as usize) {
            faces.enter(face as u32);
            part.copy_face(whole, face, false, points);
            part.owner.push(cells.of(whole.owner[face]));
            part.neighbour.extend(whole.neighbour.get(face).map(|&far| cells.of(far)));
            part.periodic_shift.extend((plain..interior).contains(&face).then(|| whole.shift(face)));
        }
        let narrowed =
            |patch: &Patch| Patch { faces: before(patch.faces.start)..before(patch.faces.end), ..patch.clone() };
        (part.patches, part.flow_faces) = (whole.patches.iter().map(narrowed).collect(), before(whole.flow_faces));

        for (&cell, place) in cells.listed.iter().zip(0..) {
            for &face in whole.cell_faces.row(cell as usize) {
                if faces.of(face) == NONE {
                    part.copy_face(whole, face as usize, whole.owner[face as usize] != cell, points);
                    part.owner.push(place);
                }
                part.cell_faces.items.push(faces.of(face).min(part.owner.len() as u32 - 1));
            }
            part.cell_faces.push([]);
            part.cell_centre.push(whole.cell_centre[cell as usize]);
            part.cell_volume.push(whole.cell_volume[cell as usize]);
            part.hexahedra.extend(whole.hexahedra.get(cell as usize).map(|corners| corners.map(|own| points.of(own))));
        }

        let (cells, _, _) = (cells.take(), faces.take(), points.take());
        kept.truncate(part.flow_faces);
        let addresses = cells[owned..].iter().map(|&cell| self.addresses[cell as usize]).collect();
        let numbering =
            Numbering { cells, owned, faces: kept, interior: part.interior_faces(), ..Numbering::default() };
        Mesh { part: Some(self.mesh.part(numbering, addresses, self.bounds)), ..part }
    }
}
