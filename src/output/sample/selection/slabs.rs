//! Sums over the pores of a lattice, one for each layer of cells along an axis.

use crate::geometry::Vec3;
use crate::lattice::{Cell, Grid, Lattice, Scalar};
use crate::parallel;
use nalgebra::SVector;
use std::ops::Range;

/// The volume; that of the pores; and its products with the place, the velocity, that squared, the speed, the excess
/// pressure and the eddy viscosity.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sums(SVector<f64, 14>);

impl Sums {
    fn of(place: &Vec3, cell: &Cell, volume: f64) -> SVector<f64, 14> {
        let ([x, y, z], [u, v, w], speed) = ((*place).into(), cell.velocity.into(), cell.velocity.norm());
        let values =
            [0.0, 1.0, x, y, z, u, v, w, u * u, v * v, w * w, speed, cell.excess_pressure, cell.eddy_viscosity];
        let mut sums = SVector::from(values) * (volume * cell.porosity);
        sums[0] = volume;
        sums
    }

    pub fn volume(&self) -> f64 {
        self.0[0]
    }

    pub fn pores(&self) -> f64 {
        self.0[1]
    }

    pub fn flow(&self) -> Vec3 {
        self.0.fixed_rows::<3>(5).into()
    }

    pub fn squares(&self) -> Vec3 {
        self.0.fixed_rows::<3>(8).into()
    }

    /// The mean of a named field, or of `speed`, over the pores. That of the porosity is over the whole volume.
    pub fn mean(&self, lattice: &Lattice, name: &str) -> f64 {
        let means = self.0 / self.pores();
        let porosity = self.pores() / self.volume();
        let cell = Cell { velocity: Vec3::zeros(), excess_pressure: means[12], porosity, eddy_viscosity: means[13] };
        Scalar::named(name).map_or(means[11], |field| lattice.scalar(field, &means.fixed_rows::<3>(2).into(), &cell))
    }
}

pub(crate) struct Slabs {
    grid: Grid,
    along: usize,
    sums: Vec<SVector<f64, 14>>,
}

/// The fraction of a layer of cells that lies between two planes.
fn fraction(grid: &Grid, axis: usize, index: usize, ends: [f64; 2]) -> f64 {
    let [low, high] = ends.map(|end| ((end - grid.min[axis]) / grid.size[axis] - index as f64).clamp(0.0, 1.0));
    high - low
}

/// The layers of cells that reach between two planes.
pub(crate) fn layers_between(grid: &Grid, axis: usize, ends: [f64; 2]) -> Range<usize> {
    let [low, high] = ends.map(|end| (end - grid.min[axis]) / grid.size[axis]);
    let first = ((low + 1e-6) as usize).min(grid.cells[axis] - 1);
    first..((high - 1e-6).ceil() as usize).clamp(first + 1, grid.cells[axis])
}

impl Slabs {
    /// Of the part of each layer that lies across the box from `low` to `high`.
    pub fn new(lattice: &Lattice, along: usize, [low, high]: [Vec3; 2]) -> Self {
        let grid = lattice.grid;
        let [columns, rows, planes] = [0, 1, 2].map(|axis| layers_between(&grid, axis, [low[axis], high[axis]]));
        let planes = planes.start.max(lattice.planes().start)..planes.end.min(lattice.planes().end);
        let fractions = [0, 1, 2].map(|axis| {
            let own = |index| if axis == along { 1.0 } else { fraction(&grid, axis, index, [low[axis], high[axis]]) };
            (0..grid.cells[axis]).map(own).collect::<Vec<_>>()
        });
        let plane = |z: usize| {
            let mut sums = vec![SVector::zeros(); if along == 2 { 1 } else { grid.cells[along] }];
            lattice.read(z, rows.clone(), &mut |y, row| {
                let volume = grid.cell_volume() * fractions[1][y] * fractions[2][z];
                for x in columns.clone() {
                    sums[[x, y, 0][along]] += Sums::of(&grid.centre([x, y, z]), &row[x], volume * fractions[0][x]);
                }
            });
            sums
        };
        let mut sums = vec![SVector::zeros(); grid.cells[along]];
        for (z, own) in planes.clone().zip(parallel::map(planes, plane)) {
            sums[if along == 2 { z } else { 0 }..].iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
        lattice.ranks().sum_each(&mut sums);
        Self { grid, along, sums }
    }

    pub fn layer(&self, index: usize) -> Sums {
        Sums(self.sums[index])
    }

    pub fn between(&self, ends: [f64; 2]) -> Sums {
        let part = |index: usize| self.sums[index] * fraction(&self.grid, self.along, index, ends);
        Sums(layers_between(&self.grid, self.along, ends).map(part).sum())
    }
}
