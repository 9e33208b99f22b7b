//! The flow in SI units. It is worked out from the populations row by row, since a copy of it would not fit beside them.

use super::cell::{Cell, Scalar, Statistics};
use super::collide::{Collider, Solid};
use super::cover::Rasteriser;
use super::lanes::{Eight, LANES, Real};
use super::links::SIDES;
use super::model::Lattice;
use super::obstacles::in_row;
use super::store::in_precision;
use super::velocities::MAX_DIRECTIONS;
use crate::geometry::Vec3;
use crate::parallel;
use crate::parallel::{Halo, dispatch};
use fearless_simd::prelude::*;
use std::ops::Range;

/// The slip of a cell is put down to its pores, but to no smaller a fraction of it than this.
const MIN_POROSITY: f64 = 0.05;

impl Lattice {
    /// Shows `visit` some rows of one of its own `planes` in turn, each with its y.
    pub fn read(&self, z: usize, rows: Range<usize>, visit: &mut dyn FnMut(usize, &[Cell])) {
        in_precision!(self.shape(), Self::read_in(self, z, rows, visit));
    }

    fn read_in<T: Real>(&self, z: usize, rows: Range<usize>, visit: &mut dyn FnMut(usize, &[Cell])) {
        match self.shape().directions {
            19 => dispatch!(simd => self.read_rows::<_, T, 19>(simd, z, rows, visit)),
            _ => dispatch!(simd => self.read_rows::<_, T, 15>(simd, z, rows, visit)),
        }
    }

    #[inline(always)]
    fn read_rows<S: Simd, T: Real, const Q: usize>(
        &self,
        simd: S,
        z: usize,
        rows: Range<usize>,
        visit: &mut dyn FnMut(usize, &[Cell]),
    ) {
        let (shape, scales, law) = (self.shape(), self.stored_scales(), self.law(&self.stored_scales()));
        let (collider, mut rasteriser) = (Collider::<S, T, Q>::new(simd, &law), Rasteriser::default());
        let (speed, pressure, viscosity) = (scales.speed(), scales.pressure(), scales.speed() * scales.spacing / 3.0);
        let sheets: [&[T]; Q] = std::array::from_fn(|own| self.state.populations.sheet(own, self.slab().place(z)));
        let (mut cells, laminar) = (vec![Cell::default(); shape.vectors() * LANES], T::of(law.relaxation_time));
        let clear = Solid::default();
        rasteriser.begin_plane(shape.vectors());
        for y in rows {
            let mut row: [&[Eight<T>]; MAX_DIRECTIONS] = Default::default();
            for (own, sheet) in sheets.iter().enumerate() {
                row[own] = sheet[shape.index(own, 0, y)..].as_chunks().0;
            }
            rasteriser.rasterise(simd, &self.cover, [y, z], shape.cells, scales.step);
            for (at, (cells, solid)) in cells.chunks_mut(LANES).zip(&rasteriser.solids).enumerate() {
                // Until the first step, the grains have not touched the flow.
                let found = collider.read(&row, at, if self.state.steps == 0 { &clear } else { solid });
                let porosity = -super::lanes::load(simd, &solid[0]).min(T::of(1.0)) + T::of(1.0);
                let (pores, mut velocity) = ((-found.fraction + T::of(1.0)).max(T::of(MIN_POROSITY)), found.velocity);
                for (own, solid) in velocity.iter_mut().zip(found.solid_velocity) {
                    *own = solid + (*own - solid) / pores;
                }
                for (lane, cell) in cells.iter_mut().enumerate() {
                    *cell = Cell {
                        velocity: Vec3::new(
                            velocity[0][lane].into(),
                            velocity[1][lane].into(),
                            velocity[2][lane].into(),
                        ) * speed,
                        excess_pressure: self.state.rest_pressure + found.density[lane].double() * pressure,
                        porosity: porosity[lane].into(),
                        eddy_viscosity: (found.relaxation_time[lane] - laminar).double() * viscosity,
                    };
                }
            }
            rasteriser.clear_row(y);
            for cell in in_row(&self.insides[z], y).flatten() {
                cells[cell] = Cell { excess_pressure: cells[cell].excess_pressure, ..Cell::default() };
            }
            visit(y, &cells[..shape.cells[0]]);
        }
    }

    /// `value` of every cell, with x the fastest.
    pub fn collect<V>(&self, value: impl Fn(&Vec3, &Cell) -> V) -> Vec<V> {
        let mut values = Vec::with_capacity(self.grid.count());
        for z in self.planes() {
            self.read(z, 0..self.grid.cells[1], &mut |y, row| {
                values.extend(row.iter().enumerate().map(|(x, cell)| value(&self.grid.centre([x, y, z]), cell)));
            });
        }
        values
    }

    pub fn scalars(&self) -> Vec<Scalar> {
        Scalar::all(self.has_eddies)
    }

    /// Of a cell, or of a mean of cells, at a place.
    #[inline]
    pub fn scalar(&self, field: Scalar, place: &Vec3, cell: &Cell) -> f64 {
        match field {
            Scalar::Pressure => cell.excess_pressure + self.hydrostatic_pressure(place),
            Scalar::Porosity => cell.porosity,
            Scalar::ExcessPressure => cell.excess_pressure,
            Scalar::EddyViscosity => cell.eddy_viscosity,
        }
    }

    /// Zero at the top of the box.
    #[inline]
    fn hydrostatic_pressure(&self, point: &Vec3) -> f64 {
        let (g, at) = (&self.hydrostatic_gravity, point);
        self.density * (g.x * at.x + g.y * at.y + g.z * at.z - self.top_potential)
    }

    /// What the populations alone say of the cells that hold some points, whether or not a grain covers them.
    pub fn bare_velocities(&self, points: &[Vec3]) -> Vec<Vec3> {
        let (mut velocities, mut asking) = (vec![Vec3::zeros(); points.len()], vec![Vec::new(); self.ranks().count]);
        if self.ranks().any(!points.is_empty()) {
            points
                .iter()
                .zip(0..)
                .for_each(|(point, n)| asking[self.slabs.owners[self.grid.nearest(point)[2]]].push(n));
            let asked = Halo::offering(self.ranks(), asking);
            let (cells, speed) = (asked.copies(|n| self.grid.nearest(&points[n])), self.stored_scales().speed());
            let answer =
                |[x, y, z]: [usize; 3]| self.state.populations.moments([x, y, self.slab().place(z)]).velocity * speed;
            asked.backward(|n| answer(cells[n]), |n, velocity| velocities[n] = velocity);
        }
        velocities
    }

    /// It costs about as much as three steps, and is kept until the next.
    pub fn survey(&self) -> &Statistics {
        if let Some(survey) = self.survey.get() {
            return survey;
        }
        let planes: Vec<Statistics> = parallel::map(self.planes(), |z| self.survey_plane(z));
        let of_ranks = self.ranks().of_each(planes.into_iter().fold(Statistics::EMPTY, Statistics::join));
        self.survey.get_or_init(|| of_ranks.into_iter().fold(Statistics::EMPTY, Statistics::join))
    }

    fn survey_plane(&self, z: usize) -> Statistics {
        let (mut fastest, mut sums, [mut low, mut high]) = ((0.0, [0; 3]), [0.0; 2], Statistics::EMPTY.pressure_range);
        self.read(z, 0..self.grid.cells[1], &mut |y, row| {
            for (x, cell) in row.iter().enumerate() {
                let (square, pressure) = (cell.velocity.norm_squared(), cell.excess_pressure);
                sums = [sums[0] + cell.porosity * square, sums[1] + (pressure - self.state.rest_pressure)];
                // The sliver of fluid at a grain's edge tells little.
                if square.is_nan() || (square > fastest.0 && (cell.porosity > 0.5 || cell.porosity == 0.0)) {
                    fastest = (if square.is_nan() { f64::INFINITY } else { square }, [x, y, z]);
                }
                if cell.porosity > 0.5 {
                    [low, high] =
                        [if pressure < low { pressure } else { low }, if pressure > high { pressure } else { high }];
                }
            }
        });
        let open =
            self.grid.cells[0] * self.grid.cells[1] - self.insides[z].iter().map(|run| run.1.len()).sum::<usize>();
        Statistics {
            top_speed: fastest.0.sqrt(),
            fastest_at: self.grid.centre(fastest.1),
            kinetic_energy: 0.5 * self.density * self.grid.cell_volume() * sums[0],
            volume: self.grid.cell_volume() * (open as f64 + sums[1] / self.stored_scales().pressure()),
            pressure_range: [low, high],
        }
    }

    /// Of the fluid in the last step, on each side and then on each obstacle.
    pub fn forces(&self) -> Vec<Vec3> {
        let (scales, mut forces) = (self.stored_scales(), vec![Vec3::zeros(); SIDES + self.obstacles]);
        for (z, links) in self.planes().zip(&self.links[self.slab().places()]) {
            for exchange in links.momentum_exchanges(&self.shape(), z) {
                if !in_row(&self.insides[z], exchange.cell[1]).any(|run| run.contains(&exchange.cell[0])) {
                    let still = self.state.rest_pressure + self.hydrostatic_pressure(&self.grid.point(&exchange.place));
                    forces[exchange.surface] += exchange.momentum + exchange.at_rest * (still / scales.pressure());
                }
            }
        }
        self.ranks().sum_each(&mut forces);
        forces.iter().map(|force| force * self.cell_momentum(&scales) / scales.step).collect()
    }
}
