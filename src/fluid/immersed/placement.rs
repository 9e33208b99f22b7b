//! Spheres that move through the cells: which cells each covers.

use super::bodies::ImmersedBodies;
use super::nearest::{FAR, Nearest, REACH};
use super::spheres::{CellInReach, Sphere, Spheres};
use crate::fluid::boundary::Boundaries;
use crate::fluid::fv::Stencil;
use crate::geometry::{Bounds, BoxTree, spatial_order};
use crate::mesh::Mesh;
use crate::parallel;

/// The number of cells in a leaf of the tree.
const LEAF: usize = 16;

impl ImmersedBodies {
    pub fn place(&mut self, mesh: &Mesh, stencil: &Stencil, boundaries: &Boundaries, spheres: &[Sphere]) {
        if self.spheres.list == spheres {
            return;
        }
        if self.is_empty() {
            self.measure(mesh);
        }
        if self.spheres.order.is_empty() {
            self.build_cell_tree(mesh);
        }
        self.spheres.list = spheres.to_vec();
        self.find_nearest(mesh);
        let is_closed = |other: &u32| {
            let condition = boundaries.conditions.get((*other as usize).wrapping_sub(stencil.cells));
            condition.is_some_and(|condition| !condition.is_open())
        };
        self.keep_fluid_gaps(|cell| stencil.graph.row(cell).iter().any(is_closed));
        self.find_penalties(stencil);
    }

    fn build_cell_tree(&mut self, mesh: &Mesh) {
        let order = spatial_order(mesh.cell_centre.iter().copied(), LEAF);
        let reach = |&cell: &u32| {
            Bounds::around(&mesh.cell_centre[cell as usize], REACH * f64::from(self.widths[cell as usize]))
        };
        let leaves = order.chunks(LEAF).map(|cells| cells.iter().map(reach).fold(Bounds::EMPTY, |a, b| a.union(&b)));
        self.spheres.tree = BoxTree::new(leaves.collect());
        (self.spheres.order, self.spheres.second) = (order, vec![FAR; mesh.cells()]);
    }

    /// Finds each cell's two nearest bodies.
    fn find_nearest(&mut self, mesh: &Mesh) {
        let Self { widths, nearest, obstacles, spheres: Spheres { list, cells_in_reach, second, order, tree }, .. } =
            self;
        for &CellInReach { cell, .. } in cells_in_reach.iter().flatten() {
            (nearest[cell as usize], second[cell as usize]) = (obstacles.nearest(cell as usize), FAR);
        }
        cells_in_reach.resize(list.len(), Vec::new());
        parallel::for_each(cells_in_reach.iter_mut().zip(&*list), |(cells_in_reach, sphere)| {
            cells_in_reach.clear();
            tree.search(
                |bounds| mesh.gap(bounds, &sphere.centre) <= sphere.radius,
                |leaf| {
                    let cells = order[leaf * LEAF..].iter().take(LEAF);
                    let distances = cells.map(|&cell| CellInReach {
                        cell,
                        distance: (sphere.arm(mesh, cell as usize).norm() - sphere.radius) as f32,
                    });
                    cells_in_reach
                        .extend(distances.filter(|own| own.distance < REACH as f32 * widths[own.cell as usize]));
                },
            );
        });
        for (cells_in_reach, body) in cells_in_reach.iter().zip(obstacles.count as u32..) {
            for &CellInReach { cell, distance } in cells_in_reach {
                let (mut own, cell) = (Nearest { distance, width: widths[cell as usize], body }, cell as usize);
                for rank in [&mut nearest[cell], &mut second[cell]] {
                    if own.distance < rank.distance {
                        std::mem::swap(rank, &mut own);
                    }
                }
            }
        }
    }

    /// Keeps one cell of fluid between a free sphere and whatever it meets. Solid cells that closed on one another would
    /// stop it dead before it touched.
    fn keep_fluid_gaps(&mut self, is_at_wall: impl Fn(usize) -> bool) {
        for (cells_in_reach, body) in self.spheres.cells_in_reach.iter().zip(self.obstacles.count as u32..) {
            let own = self.spheres.list[body as usize - self.obstacles.count];
            for &CellInReach { cell, distance } in cells_in_reach {
                let cell = cell as usize;
                if self.nearest[cell].body != body {
                    continue;
                }
                let (width, other) = (self.widths[cell], self.spheres.second[cell]);
                let to_other = match self.sphere(other.body) {
                    Some(sphere) if (own.is_free || sphere.is_free) && sphere.whole != own.whole => {
                        (width + distance - other.distance) / 2.0
                    }
                    None if own.is_free => width - other.distance,
                    _ => distance,
                };
                let to_wall = if own.is_free && is_at_wall(cell) { width / 2.0 } else { distance };
                self.nearest[cell].distance = distance.max(to_other).max(to_wall);
            }
        }
    }
}
