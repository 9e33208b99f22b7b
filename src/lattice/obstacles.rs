//! STL surfaces on the lattice. A surface cuts every link that passes through it, so a sheet of no thickness is sealed at
//! any angle. The cells inside a closed one still hold fluid, which never meets the rest and is not shown.

use super::grid::Grid;
use crate::geometry::{Bounds, Facet, Solid, Triangle, Vec3};
use std::collections::BTreeMap;
use std::ops::Range;

/// In cells: a skew shift, so that no centre lies on a surface, and the overlap of facets that seals their seams.
const NUDGE: [f64; 3] = [0.8713e-4, 0.4337e-4, 0.2293e-4];
const OVERLAP: f64 = 1e-3;

pub(crate) struct Obstacle {
    /// None, if the fluid does not meet it.
    pub triangles: Vec<Triangle>,
    /// Whether its inside is fluid, though it is closed.
    pub is_hollow: bool,
}

/// For a cell (z, y, x) and the way to one of its 26 neighbours, the obstacle that lies between them.
type Cuts = BTreeMap<([usize; 3], [i8; 3]), u16>;

/// Runs of cells along x, each with its y, in order.
pub(super) type Runs = Vec<(usize, Range<usize>)>;

/// All the obstacles, as the cells meet them.
pub(crate) struct Barriers {
    pub(super) cuts: Cuts,
    /// By plane.
    pub(super) insides: Vec<Runs>,
    pub(super) count: usize,
    /// The obstacles that cut no link.
    pub(super) unseen: Vec<usize>,
}

impl Barriers {
    pub fn new(grid: &Grid, obstacles: &[Obstacle]) -> Self {
        let cuts = cuts(grid, obstacles);
        let met = (0..obstacles.len()).filter(|&own| !obstacles[own].triangles.is_empty());
        let unseen = met.filter(|&own| cuts.values().all(|&cutter| usize::from(cutter) != own)).collect();
        Self { insides: insides(grid, obstacles, &cuts), cuts, count: obstacles.len(), unseen }
    }

    pub(super) fn encloses(&self, [x, y, z]: [usize; 3]) -> bool {
        in_row(&self.insides[z], y).any(|run| run.contains(&x))
    }

    /// The fraction of a side of the box that lies outside them.
    pub fn open_fraction(&self, grid: &Grid, side: usize) -> f64 {
        let (axis, mut cell, mut open) = (side / 2, [0; 3], 0);
        let (first, second) = ((axis + 1) % 3, (axis + 2) % 3);
        cell[axis] = side % 2 * (grid.cells[axis] - 1);
        let count = grid.cells[first] * grid.cells[second];
        for place in 0..count {
            (cell[first], cell[second]) = (place % grid.cells[first], place / grid.cells[first]);
            open += usize::from(!self.encloses(cell));
        }
        open as f64 / count as f64
    }
}

pub(super) fn in_row(runs: &Runs, y: usize) -> impl Iterator<Item = Range<usize>> {
    runs[runs.partition_point(|run| run.0 < y)..].iter().take_while(move |run| run.0 == y).map(|run| run.1.clone())
}

pub(super) fn key([x, y, z]: [usize; 3], offset: [i64; 3]) -> ([usize; 3], [i8; 3]) {
    ([z, y, x], offset.map(|part| part as i8))
}

impl Obstacle {
    fn placed(&self, grid: &Grid) -> impl Iterator<Item = Triangle> {
        self.triangles.iter().map(|triangle| triangle.map(|corner| grid.place(&corner) + Vec3::from(NUDGE)))
    }
}

fn cuts(grid: &Grid, obstacles: &[Obstacle]) -> Cuts {
    let mut cuts = Cuts::new();
    // One of each two opposite ways.
    let offsets = (14..27).map(|code| [code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1]);
    for (number, obstacle) in (0..).zip(obstacles) {
        for facet in obstacle.placed(grid).filter_map(|triangle| Facet::new(&triangle)) {
            each_cell_near(grid, &facet, |from| {
                for offset in offsets.clone() {
                    let to = [0, 1, 2].map(|axis| from[axis] + offset[axis]);
                    let [start, end] = [from, to].map(|cell| Vec3::from(cell.map(|index| index as f64)));
                    if facet.crossing(&start, &end, OVERLAP).is_some()
                        && let Some((from, to)) = grid.cell(from).zip(grid.cell(to))
                    {
                        cuts.extend([(key(from, offset), number), (key(to, offset.map(|part| -part)), number)]);
                    }
                }
            });
        }
    }
    cuts
}

/// Visits the cells from which a link may reach the facet, and those one beyond the box.
fn each_cell_near(grid: &Grid, facet: &Facet, mut visit: impl FnMut([i64; 3])) {
    let (Bounds { min, max }, steep) = (facet.bounds().grown(1.0 + OVERLAP), facet.normal.iamax());
    let between = |axis: usize, low: f64, high: f64| {
        (low.max(min[axis]).ceil() as i64).max(-1)..=(high.min(max[axis]).floor() as i64).min(grid.cells[axis] as i64)
    };
    let (first, second) = ((steep + 1) % 3, (steep + 2) % 3);
    let slack = facet.normal.abs().sum() / facet.normal[steep].abs() + OVERLAP;
    for a in between(first, f64::MIN, f64::MAX) {
        for b in between(second, f64::MIN, f64::MAX) {
            let mut cell = [0; 3];
            (cell[first], cell[second]) = (a, b);
            let level = -facet.height(&cell.map(|index| index as f64).into()) / facet.normal[steep];
            for c in between(steep, level - slack, level + slack) {
                cell[steep] = c;
                visit(cell);
            }
        }
    }
}

/// For each plane, the cells inside closed obstacles.
fn insides(grid: &Grid, obstacles: &[Obstacle], cuts: &Cuts) -> Vec<Runs> {
    let closed = obstacles.iter().filter(|obstacle| !obstacle.is_hollow && !obstacle.triangles.is_empty());
    let solids: Vec<Solid> =
        closed.filter_map(|obstacle| Solid::new(&obstacle.placed(grid).collect::<Vec<_>>())).collect();
    let plane = |z: usize| {
        let mut runs = Runs::new();
        for y in (0..grid.cells[1]).take_while(|_| !solids.is_empty()) {
            // Only a cut link leads from the inside to the outside.
            let along = cuts.range(([z, y, 0], [-1; 3])..([z, y + 1, 0], [-1; 3]));
            let ends = along.filter(|((_, offset), _)| *offset == [1, 0, 0]).map(|((cell, _), _)| cell[2] + 1);
            let mut start = 0;
            for end in ends.chain([grid.cells[0]]) {
                if start < end
                    && solids.iter().any(|solid| solid.contains(&Vec3::new(start as f64, y as f64, z as f64)))
                {
                    runs.push((y, start..end));
                }
                start = end;
            }
        }
        runs
    };
    (0..grid.cells[2]).map(plane).collect()
}
