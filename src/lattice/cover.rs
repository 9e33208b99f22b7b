//! Which cells the grains cover. A sphere's fraction of a cell falls linearly with the distance r from its centre to the
//! cell's (after Jones and Williams 2017), in cells:
//!
//! ```text
//! χ = clamp(a + ½ − r, 0, 1)        a³ + a/4 = R³
//! ```
//! The second relation keeps the volume. Nothing is stored by cell: each row is rasterised as it is collided.

use super::collide::Solid;
use super::grid::Grid;
use super::lanes::{Eight, LANES, Real, load, splat};
use crate::geometry::Vec3;
use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use std::ops::Range;

/// A grain as the lattice sees it, in SI units.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sphere {
    pub centre: Vec3,
    pub radius: f64,
    pub velocity: Vec3,
    pub spin: Vec3,
}

/// A momentum and an angular momentum, side by side.
pub(crate) type Wrench = nalgebra::Matrix3x2<f64>;

/// A periodic image of a sphere, in cells and seconds.
#[derive(Debug, Clone, Copy)]
struct Ball {
    sphere: usize,
    centre: Vec3,
    /// Where its fraction has fallen to zero.
    reach: f64,
    velocity: Vec3,
    spin: Vec3,
}

#[derive(Default)]
pub(super) struct SolidCover {
    pub spheres: usize,
    balls: Vec<Ball>,
    /// The balls that cut each plane, in the order of their lowest y.
    planes: Vec<Vec<u32>>,
}

impl SolidCover {
    pub fn place(&mut self, grid: &Grid, spheres: impl ExactSizeIterator<Item = Sphere>) {
        self.spheres = spheres.len();
        self.balls.clear();
        for (sphere, Sphere { centre, radius, velocity, spin }) in spheres.enumerate() {
            let (centre, radius) = (grid.place(&centre), radius / grid.spacing);
            let reach = radius - radius / (12.0 * radius * radius + 0.25) + 0.5;
            let images = |axis: usize| {
                let (period, at) = (grid.cells[axis] as f64, centre[axis]);
                let shifts = if grid.periodic[axis] { &[0.0, -1.0, 1.0][..] } else { &[0.0] };
                shifts
                    .iter()
                    .map(move |shift| at + shift * period)
                    .filter(move |at| -reach < *at && *at < period - 1.0 + reach)
            };
            for (y, z) in images(2).flat_map(|z| images(1).map(move |y| (y, z))) {
                let ball =
                    |x| Ball { sphere, centre: Vec3::new(x, y, z), reach, velocity: velocity / grid.spacing, spin };
                self.balls.extend(images(0).map(ball));
            }
        }
        self.balls.sort_by(|a, b| (a.centre.y - a.reach).total_cmp(&(b.centre.y - b.reach)));
        self.planes.resize(grid.cells[2], Vec::new());
        self.planes.iter_mut().for_each(Vec::clear);
        for (index, ball) in (0..).zip(&self.balls) {
            self.planes[within(ball.centre.z, ball.reach, grid.cells[2])]
                .iter_mut()
                .for_each(|plane| plane.push(index));
        }
    }

    fn in_plane(&self, z: usize) -> &[u32] {
        self.planes.get(z).map_or(&[], Vec::as_slice)
    }

    /// The area that the balls cut from a plane, in cells.
    pub fn area_in(&self, z: usize) -> f64 {
        let disc = |ball: &Ball| (ball.reach.powi(2) - (z as f64 - ball.centre.z).powi(2)).max(0.0);
        std::f64::consts::PI * self.in_plane(z).iter().map(|&ball| disc(&self.balls[ball as usize])).sum::<f64>()
    }

    /// The sphere of each ball that cuts a plane.
    pub fn spheres_in(&self, z: usize) -> impl ExactSizeIterator<Item = usize> {
        self.in_plane(z).iter().map(|&ball| self.balls[ball as usize].sphere)
    }
}

/// Those of `count` cells whose centres lie within `reach` of `at`.
#[inline(always)]
fn within(at: f64, reach: f64, count: usize) -> Range<usize> {
    let end = ((at + reach + 1.0) as usize).min(count);
    ((at - reach + 1.0) as usize).min(end)..end
}

/// The cut of a ball by the plane.
struct Disc<T> {
    /// Among the balls of the plane.
    slot: usize,
    centre: [f64; 2],
    height: f64,
    radius_squared: f64,
    rows: Range<usize>,
    reach: T,
    /// Per step. The velocity is that at the disc's centre.
    velocity: [T; 3],
    spin: [T; 3],
    /// The vectors that it covers in this row.
    chord: Range<usize>,
    /// Of the momentum m that it gave: mx, my, mz, x my, x mz, y mx, y mz.
    sums: [Eight<T>; 7],
}

/// Rasterises the grains on the rows of a plane, from the lowest up, and gathers what they give the fluid.
#[derive(Default)]
pub(super) struct Rasteriser<T> {
    pub solids: Vec<Solid<T>>,
    /// Whether each vector of the row is covered at all.
    pub has_solid: Vec<bool>,
    /// The first ball of the plane that has not been met.
    next: usize,
    discs: Vec<Disc<T>>,
    /// Of each disc's chord in turn.
    fractions: Vec<Eight<T>>,
}

impl<T: Real> Rasteriser<T> {
    pub fn begin_plane(&mut self, vectors: usize) {
        self.solids.resize(vectors, Solid::default());
        self.has_solid.resize(vectors, false);
        self.discs.clear();
        self.next = 0;
    }

    /// Takes up the discs that may reach the row `y`.
    #[inline(always)]
    fn meet(&mut self, cover: &SolidCover, [y, z]: [usize; 2], rows: usize, step: f64) {
        let balls = cover.in_plane(z);
        while let Some(ball) = balls.get(self.next).map(|&ball| &cover.balls[ball as usize]) {
            if ball.centre.y - ball.reach >= y as f64 {
                break;
            }
            let height = z as f64 - ball.centre.z;
            let radius_squared = (ball.reach * ball.reach - height * height).max(0.0);
            let velocity = ball.velocity + ball.spin.cross(&Vec3::new(0.0, 0.0, height));
            self.discs.push(Disc {
                slot: self.next,
                centre: [ball.centre.x, ball.centre.y],
                height,
                radius_squared,
                rows: within(ball.centre.y, radius_squared.sqrt(), rows),
                reach: T::of(ball.reach),
                velocity: [T::of(velocity.x * step), T::of(velocity.y * step), T::of(velocity.z * step)],
                spin: [T::of(ball.spin.x * step), T::of(ball.spin.y * step), T::of(ball.spin.z * step)],
                chord: 0..0,
                sums: Default::default(),
            });
            self.next += 1;
        }
    }

    #[inline(always)]
    pub fn rasterise<S: Simd>(&mut self, simd: S, cover: &SolidCover, row: [usize; 2], cells: [usize; 3], step: f64) {
        self.meet(cover, row, cells[1], step);
        self.fractions.clear();
        for disc in self.discs.iter_mut().filter(|disc| disc.rows.contains(&row[0])) {
            let across = row[0] as f64 - disc.centre[1];
            let chord = within(disc.centre[0], (disc.radius_squared - across * across).max(0.0).sqrt(), cells[0]);
            disc.chord = chord.start / LANES..chord.end.div_ceil(LANES);
            let (aside, y) = (T::of(across * across + disc.height * disc.height), T::of(across));
            let ([u, v, w], spin) = (disc.velocity, disc.spin);
            let (u, w, mut x) = (u - spin[2] * y, w + spin[0] * y, disc.along(simd));
            for (solid, has_solid) in
                self.solids[disc.chord.clone()].iter_mut().zip(&mut self.has_solid[disc.chord.clone()])
            {
                let fraction = (-(x * x + aside).sqrt() + disc.reach).max(T::of(0.0)).min(T::of(1.0));
                *solid = [
                    (load(simd, &solid[0]) + fraction).to_array(),
                    (load(simd, &solid[1]) + fraction * u).to_array(),
                    (load(simd, &solid[2]) + fraction * (x * spin[2] + v)).to_array(),
                    (load(simd, &solid[3]) + fraction * (x * -spin[1] + w)).to_array(),
                ];
                self.fractions.push(fraction.to_array());
                (*has_solid, x) = (true, x + T::of(LANES as f64));
            }
        }
    }

    /// Shares what the row `y` was given among its discs. Those that end there put their sums in `impulses`, by slot.
    #[inline(always)]
    pub fn gather<S: Simd>(&mut self, simd: S, y: usize, length: usize, impulses: &mut [Wrench]) {
        if let Some(last) = self.solids.last_mut().filter(|_| !length.is_multiple_of(LANES)) {
            last.iter_mut().for_each(|part| part[length % LANES..].fill(T::default()));
        }
        let mut fractions = self.fractions.iter();
        for disc in self.discs.iter_mut().filter(|disc| disc.rows.contains(&y)) {
            let (mut sums, mut x) = ([splat::<S, T>(simd, 0.0); 5], disc.along(simd));
            for (solid, fraction) in self.solids[disc.chord.clone()].iter().zip(&mut fractions) {
                let fraction = load(simd, fraction);
                let [u, v, w] = [
                    load(simd, &solid[1]) * fraction,
                    load(simd, &solid[2]) * fraction,
                    load(simd, &solid[3]) * fraction,
                ];
                sums = [sums[0] + u, sums[1] + v, sums[2] + w, sums[3] + x * v, sums[4] + x * w];
                x += T::of(LANES as f64);
            }
            let across = T::of(y as f64 - disc.centre[1]);
            let row = [sums[0], sums[1], sums[2], sums[3], sums[4], sums[0] * across, sums[2] * across];
            for (sum, part) in disc.sums.iter_mut().zip(&row) {
                *sum = (load(simd, sum) + *part).to_array();
            }
            if disc.rows.end == y + 1 {
                impulses[disc.slot] = disc.wrench();
            }
        }
    }

    /// Clears the row `y`, and drops the discs that end there.
    #[inline(always)]
    pub fn clear_row(&mut self, y: usize) {
        if !self.fractions.is_empty() {
            self.solids.fill(Solid::default());
            self.has_solid.fill(false);
        }
        let mut place = 0;
        while let Some(disc) = self.discs.get(place) {
            if disc.rows.end <= y + 1 {
                self.discs.swap_remove(place);
            } else {
                place += 1;
            }
        }
    }
}

impl<T: Real> Disc<T> {
    /// The x of its chord's first eight cells, from its centre.
    #[inline(always)]
    fn along<S: Simd>(&self, simd: S) -> T::Lanes<S> {
        let lanes = [T::of(0.0), T::of(1.0), T::of(2.0), T::of(3.0), T::of(4.0), T::of(5.0), T::of(6.0), T::of(7.0)];
        load(simd, &lanes) + T::of((self.chord.start * LANES) as f64 - self.centre[0])
    }

    /// About the ball's centre.
    #[inline(always)]
    fn wrench(&self) -> Wrench {
        let total = |&[a, b, c, d, e, f, g, h]: &Eight<T>| (((a + e) + (c + g)) + ((b + f) + (d + h))).double();
        let mut totals = [0.0; 7];
        totals.iter_mut().zip(&self.sums).for_each(|(own, sum)| *own = total(sum));
        let [u, v, w, xv, xw, yu, yw] = totals;
        Wrench::new(u, yw - self.height * v, v, self.height * u - xw, w, xv - yu)
    }
}
