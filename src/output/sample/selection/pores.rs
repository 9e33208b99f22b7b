//! A lattice's fields at a point. The cells around it are weighted linearly, and for a pressure by their pores too, since
//! the fluid inside a grain says nothing of that between them.

use crate::geometry::Vec3;
use crate::lattice::{Cell, Grid, Lattice};

/// A pressure is taken from no fewer pores than this fraction of the cells around its point.
const LEAST_PORES: f64 = 0.1;
/// In cells: the pores are not looked for further from a point than this.
const FURTHEST: f64 = 32.0;

/// Along each axis, the layers of cells that count and their weights.
type Stencil = [Vec<(usize, f64)>; 3];

/// Exact for a linear field, up to the sides of the box.
fn linear(grid: &Grid, place: &Vec3) -> Stencil {
    [0, 1, 2].map(|axis| {
        let last = grid.cells[axis] as f64 - 2.0;
        let below = if grid.periodic[axis] { place[axis].floor() } else { place[axis].floor().clamp(0.0, last) };
        let ends = [(below, below + 1.0 - place[axis]), (below + 1.0, place[axis] - below)];
        ends.iter().filter_map(|&(index, weight)| Some((grid.wrapped(axis, index as i64)?, weight))).collect()
    })
}

/// Weights that fall to zero at `reach` cells.
fn tent(grid: &Grid, place: &Vec3, reach: f64) -> Stencil {
    [0, 1, 2].map(|axis| {
        let reach = reach.min(grid.cells[axis] as f64);
        let indices = (place[axis] - reach).ceil() as i64..=(place[axis] + reach).floor() as i64;
        indices
            .filter_map(|index| Some((grid.wrapped(axis, index)?, reach - (index as f64 - place[axis]).abs())))
            .collect()
    })
}

/// The mean cell, and the excess pressure of its pores.
fn mean(lattice: &Lattice, [columns, rows, planes]: &Stencil) -> (Cell, f64) {
    let (mut sum, mut total, mut in_pores) = (Cell::default(), 0.0, 0.0);
    let own = planes.iter().filter(|plane| lattice.planes().contains(&plane.0));
    for (&(z, of_plane), &(y, of_row)) in own.flat_map(|plane| rows.iter().map(move |row| (plane, row))) {
        lattice.read(z, y..y + 1, &mut |_, row| {
            for (cell, weight) in columns.iter().map(|&(x, own)| (row[x], own * of_row * of_plane)) {
                sum.velocity += cell.velocity * weight;
                sum.excess_pressure += cell.excess_pressure * weight;
                sum.porosity += cell.porosity * weight;
                sum.eddy_viscosity += cell.eddy_viscosity * weight;
                (total, in_pores) = (total + weight, in_pores + cell.excess_pressure * cell.porosity * weight);
            }
        });
    }
    let (sum, [total, in_pores]) = (lattice.ranks().sum(sum), lattice.ranks().sum([total, in_pores]));
    let mean = Cell {
        velocity: sum.velocity / total,
        excess_pressure: sum.excess_pressure / total,
        porosity: (sum.porosity / total).clamp(0.0, 1.0),
        eddy_viscosity: (sum.eddy_viscosity / total).max(0.0),
    };
    (mean, in_pores / sum.porosity)
}

/// With a `radius`, the pressure is that of the pores within it, or else of the nearest ones.
pub(crate) fn cell_at(lattice: &Lattice, point: &Vec3, radius: Option<f64>) -> Cell {
    let (grid, place) = (&lattice.grid, lattice.grid.place(point));
    let (cell, first) = (mean(lattice, &linear(grid, &place)).0, (radius.unwrap_or(0.0) / grid.spacing).max(1.0));
    if cell.porosity > 0.999 && first == 1.0 {
        return cell;
    }
    let wider = std::iter::successors(Some(first), |reach| {
        Some(2.0 * reach).filter(|&own| radius.is_some() && own <= FURTHEST)
    });
    let found = wider.map(|reach| mean(lattice, &tent(grid, &place, reach))).find(|own| own.0.porosity >= LEAST_PORES);
    Cell { excess_pressure: found.map_or(cell.excess_pressure, |own| own.1), ..cell }
}
