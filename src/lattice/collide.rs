//! The collision, with two relaxation times (Ginzburg 2005), in partially saturated cells (Noble and Torczynski 1998):
//!
//! ```text
//! f* = (1 − B) [f − (f⁺ − e⁺)/τ − (f⁻ − e⁻)/τ⁻ + 3 w c·F] + B (f + Ω) − κ B⁴ (f⁺ − e⁺(u_s))
//! B = χ (τ − ½) / (1 − χ + τ − ½)
//!
//! Holdych:           Ω = f̄ − ē(u_s) + e(u_s) − f          Σ c Ω = 2 (u_s − u)
//! Noble-Torczynski:  Ω = f̄ − ē(u) + e(u_s) − f            Σ c Ω = u_s − u
//! Smagorinsky:       τ = ½ (τ₀ + √(τ₀² + 18 √2 C² |Π|))   Π = Σ c c (f − e)        (Hou et al. 1996)
//! ```
//! All is in lattice units. A bar marks the opposite direction, and ⁺ and ⁻ the parts that are even and odd in it. χ is
//! the solid's fraction of the cell and u_s its velocity. BGK has τ⁻ = τ. A cell's velocity is the mean of u before and after.
//! The trace of Π may relax more slowly than 1/τ, which adds a bulk viscosity (Dellar 2001).

use super::lanes::{Eight, Lanes, Real, add_signed, each_pair, load, splat};
use super::settings::SolidOperator;
use super::velocities::{MAX_DIRECTIONS, forward, weight};
use crate::geometry::Vec3;
use fearless_simd::prelude::*;

/// TRT's τ⁻ − ½ stops here. Beyond it the third moments are hardly damped, and fast flows grow noisy.
const MAX_ODD_RELAXATION: f64 = 4.0;
/// κ. Neither solid operator damps anything, so without it the links inside grains that touch would gather noise.
pub(super) const SOLID_DAMPING: f64 = 0.3;
/// So many vectors are read before any is written. In one loop the writes would wait on a long chain of sums.
const BLOCK: usize = 4;

/// How the cells relax.
#[derive(Debug, Clone, Copy)]
pub(super) struct CollisionModel {
    pub relaxation_time: f64,
    /// Absent in BGK.
    pub magic: Option<f64>,
    /// 18 √2 C², or zero.
    pub smagorinsky_factor: f64,
    /// The most at which the trace of Π relaxes.
    pub bulk_rate: f64,
    pub operator: SolidOperator,
    pub force: Vec3,
}

/// For eight cells: the sum of the grains' fractions, and its product with their velocity. A collision leaves in place of
/// that product the momentum which the grains gave, over the sum.
pub(super) type Solid<T> = [Eight<T>; 4];

/// One row of cells, by direction.
pub(super) type Row<'a, T> = [&'a mut [Eight<T>]; MAX_DIRECTIONS];

type Vector<S, T> = [Lanes<S, T>; 3];

/// The constants of a law in lanes.
pub(super) struct Collider<S: Simd, T: Real, const Q: usize> {
    simd: S,
    law: CollisionModel,
    rates: Rates<Lanes<S, T>>,
    force: Vector<S, T>,
    /// At rest, along an axis and along a diagonal; then three times the last two. They are rounded so that their sums,
    /// which conserve mass and momentum, stay exact.
    weights: [T; 5],
}

#[derive(Clone, Copy)]
struct Rates<V> {
    time: V,
    even: V,
    odd: V,
    /// 3/2 of what the trace of Π relaxes more slowly than the rest.
    bulk: V,
}

/// The moments of cells, for output.
pub(super) struct CellMoments<V> {
    pub density: V,
    pub velocity: [V; 3],
    pub fraction: V,
    pub solid_velocity: [V; 3],
    pub relaxation_time: V,
}

/// f* = kept₀ (f + f̄) + kept₁ (f − f̄) + w (base + c·stress·c + 3 c·momentum)
#[derive(Clone, Copy)]
struct PostCollision<V> {
    kept: [V; 2],
    base: V,
    /// xx, yy, zz, and twice xy, xz, yz.
    stress: [V; 6],
    momentum: [V; 3],
}

impl<S: Simd, T: Real, const Q: usize> Collider<S, T, Q> {
    #[inline(always)]
    pub fn new(simd: S, law: &CollisionModel) -> Self {
        let rounded = |value: f64| T::of(value).double();
        let [axis, diagonal, odd_diagonal] = [weight(Q, 1), weight(Q, 7), 3.0 * weight(Q, 7)].map(rounded);
        let rest = 1.0 - 6.0 * axis - (Q - 7) as f64 * diagonal;
        let weights = [rest, axis, diagonal, 0.5 - 4.0 * odd_diagonal, odd_diagonal].map(T::of);
        let force =
            [splat::<S, T>(simd, law.force.x), splat::<S, T>(simd, law.force.y), splat::<S, T>(simd, law.force.z)];
        let rates = Self::rates(simd, law, splat::<S, T>(simd, law.relaxation_time));
        Self { simd, law: *law, rates, force, weights }
    }

    #[inline(always)]
    fn rates(simd: S, law: &CollisionModel, time: Lanes<S, T>) -> Rates<Lanes<S, T>> {
        let (one, half) = (splat::<S, T>(simd, 1.0), T::of(0.5));
        let odd_time = match law.magic {
            Some(magic) => (splat::<S, T>(simd, magic) / (time - half)).min(T::of(MAX_ODD_RELAXATION)) + half,
            None => time,
        };
        // Rounded so that one less each is exact.
        let even = one - (one - one / time);
        Rates {
            time,
            even,
            odd: one - (one - one / odd_time),
            bulk: (even - T::of(law.bulk_rate)).max(T::of(0.0)) * T::of(1.5),
        }
    }

    #[inline(always)]
    fn number(&self, value: f64) -> Lanes<S, T> {
        splat::<S, T>(self.simd, value)
    }

    /// The density, the momentum, and Σ (c² − 1) f.
    #[inline(always)]
    fn moments(
        &self,
        row: &[impl AsRef<[Eight<T>]>; MAX_DIRECTIONS],
        at: usize,
    ) -> (Lanes<S, T>, Vector<S, T>, Lanes<S, T>) {
        let (rest, zero) = (load(self.simd, &row[0].as_ref()[at]), self.number(-0.0));
        let (mut sums, mut momentum) = ([rest, zero], [zero; 3]);
        each_pair!(Q, |pair| {
            let first = load(self.simd, &row[2 * pair + 1].as_ref()[at]);
            let second = load(self.simd, &row[2 * pair + 2].as_ref()[at]);
            let ([x, y, z], odd) = (forward(Q, pair), first - second);
            sums[usize::from(pair > 2)] += first + second;
            momentum =
                [add_signed(momentum[0], x, odd), add_signed(momentum[1], y, odd), add_signed(momentum[2], z, odd)];
        });
        (sums[0] + sums[1], momentum, if Q == 19 { sums[1] } else { sums[1] + sums[1] } - rest)
    }

    /// `rate` times 9/2 u u, and `bulk` times the trace of Π, which is `energy` less u².
    #[inline(always)]
    fn stress(rate: Lanes<S, T>, bulk: Lanes<S, T>, energy: Lanes<S, T>, u: Vector<S, T>) -> [Lanes<S, T>; 6] {
        let [xx, yy, zz, xy, xz, yz] = Self::square(rate * T::of(4.5), u);
        let bulk_stress = bulk * (energy - u[0] * u[0] - u[1] * u[1] - u[2] * u[2]);
        [xx + bulk_stress, yy + bulk_stress, zz + bulk_stress, xy, xz, yz]
    }

    /// `factor` u u, in the order of a stress.
    #[inline(always)]
    fn square(factor: Lanes<S, T>, [x, y, z]: Vector<S, T>) -> [Lanes<S, T>; 6] {
        let (a, b) = (factor * x, factor * y);
        [a * x, b * y, factor * z * z, (a + a) * y, (a + a) * z, (b + b) * z]
    }

    /// a u + b v
    #[inline(always)]
    fn blend(a: Lanes<S, T>, u: Vector<S, T>, b: Lanes<S, T>, v: Vector<S, T>) -> Vector<S, T> {
        [a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]]
    }

    #[inline(always)]
    fn base(density: Lanes<S, T>, stress: &[Lanes<S, T>; 6]) -> Lanes<S, T> {
        density - (stress[0] + stress[1] + stress[2]) * T::of(1.0 / 3.0)
    }

    #[inline(always)]
    fn write(
        &self,
        row: &mut Row<T>,
        at: usize,
        &PostCollision { kept, base, stress, momentum }: &PostCollision<Lanes<S, T>>,
    ) {
        row[0][at] = (load(self.simd, &row[0][at]) * (kept[0] + kept[0]) + base * self.weights[0]).to_array();
        each_pair!(Q, |pair| {
            let (first, second) = (load(self.simd, &row[2 * pair + 1][at]), load(self.simd, &row[2 * pair + 2][at]));
            let ([x, y, z], kind) = (forward(Q, pair), usize::from(pair > 2));
            let square = add_signed(add_signed(add_signed(base, x * x, stress[0]), y * y, stress[1]), z * z, stress[2]);
            let square =
                add_signed(add_signed(add_signed(square, x * y, stress[3]), x * z, stress[4]), y * z, stress[5]);
            let along = add_signed(add_signed(self.number(-0.0), x, momentum[0]), y, momentum[1]);
            let even = (first + second) * kept[0] + square * self.weights[1 + kind];
            let odd = (first - second) * kept[1] + add_signed(along, z, momentum[2]) * self.weights[3 + kind];
            (row[2 * pair + 1][at], row[2 * pair + 2][at]) = ((even - odd).to_array(), (even + odd).to_array());
        });
    }

    /// Collides the first `vectors` of a row. Only those that are `has_solid` have solids.
    #[inline(always)]
    pub fn collide(&self, row: &mut Row<T>, vectors: usize, has_solid: &[bool], solids: &mut [Solid<T>]) {
        let zero = self.number(0.0);
        let mut outcomes =
            [PostCollision { kept: [zero; 2], base: zero, stress: [zero; 6], momentum: [zero; 3] }; BLOCK];
        for first in (0..vectors).step_by(BLOCK) {
            for (at, outcome) in (first..vectors).zip(&mut outcomes) {
                let is_clear = !has_solid[at] && self.law.smagorinsky_factor == 0.0;
                *outcome = if is_clear { self.of_fluid(row, at) } else { self.of_any(row, at, &mut solids[at]) };
            }
            for (at, outcome) in (first..vectors).zip(&outcomes) {
                self.write(row, at, outcome);
            }
        }
    }

    /// Of laminar cells that no grain covers.
    #[inline(always)]
    fn of_fluid(&self, row: &Row<T>, at: usize) -> PostCollision<Lanes<S, T>> {
        let (one, half, Rates { even, odd, bulk, .. }) = (self.number(1.0), self.number(0.5), self.rates);
        let (density, momentum, energy) = self.moments(row, at);
        let stress = Self::stress(even, bulk, energy, Self::blend(one, momentum, half, self.force));
        let (kept, momentum) = ([(one - even) * half, (one - odd) * half], Self::blend(odd, momentum, one, self.force));
        PostCollision { kept, base: Self::base(density * even, &stress), stress, momentum }
    }

    #[inline(always)]
    fn of_any(&self, row: &Row<T>, at: usize, solids: &mut Solid<T>) -> PostCollision<Lanes<S, T>> {
        let (one, half) = (self.number(1.0), self.number(0.5));
        let (density, momentum, energy) = self.moments(row, at);
        let rates = self.local_rates(row, at, density, momentum);
        let (fraction, inverse, solid) = self.solid(solids);
        let (weight, toward) = self.solid_weight(fraction, rates.time, solid, momentum);
        let (free, velocity) = (one - weight, Self::blend(one, momentum, half, self.force));
        let even = free * rates.even;
        let mut stress = Self::stress(even, free * rates.bulk, energy, velocity);
        let damping = weight * weight * weight * weight * T::of(SOLID_DAMPING);
        let (even, mut of_solid) = (even + damping, damping);
        if self.law.operator == SolidOperator::NobleTorczynski {
            let lost = Self::square(weight * T::of(4.5), momentum);
            (0..6).for_each(|part| stress[part] -= lost[part]);
            of_solid += weight;
        }
        let gained = Self::square(of_solid * T::of(4.5), solid);
        (0..6).for_each(|part| stress[part] += gained[part]);
        // The body force counts as acting everywhere, and the grain as taking it back.
        let impulses = Self::blend(weight * inverse, toward, weight * inverse * T::of(-2.0), velocity);
        [solids[1], solids[2], solids[3]] = [impulses[0].to_array(), impulses[1].to_array(), impulses[2].to_array()];
        let kept = [(one - even) * half, (free * (one - rates.odd) - weight) * half];
        let momentum = Self::blend(free, Self::blend(rates.odd, momentum, one, self.force), weight, toward);
        PostCollision { kept, base: Self::base(density * even, &stress), stress, momentum }
    }

    #[inline(always)]
    pub fn read(&self, row: &[&[Eight<T>]; MAX_DIRECTIONS], at: usize, solid: &Solid<T>) -> CellMoments<Lanes<S, T>> {
        let (one, half) = (self.number(1.0), self.number(0.5));
        let (density, momentum, _) = self.moments(row, at);
        let relaxation_time = self.local_rates(row, at, density, momentum).time;
        let (fraction, _, solid_velocity) = self.solid(solid);
        let (weight, toward) = self.solid_weight(fraction, relaxation_time, solid_velocity, momentum);
        let velocity = Self::blend(one - weight, Self::blend(one, momentum, half, self.force), weight * half, toward);
        CellMoments { density, velocity, fraction, solid_velocity, relaxation_time }
    }

    /// χ, one over the sum of the grains' fractions, and u_s.
    #[inline(always)]
    fn solid(&self, solid: &Solid<T>) -> (Lanes<S, T>, Lanes<S, T>, Vector<S, T>) {
        let (simd, sum) = (self.simd, load(self.simd, &solid[0]));
        let inverse = self.number(1.0) / sum.max(T::of(1e-20));
        let velocity =
            [load(simd, &solid[1]) * inverse, load(simd, &solid[2]) * inverse, load(simd, &solid[3]) * inverse];
        (sum.min(T::of(1.0)), inverse, velocity)
    }

    /// B, and Σ c Ω + 2 u.
    #[inline(always)]
    fn solid_weight(
        &self,
        fraction: Lanes<S, T>,
        time: Lanes<S, T>,
        solid: Vector<S, T>,
        momentum: Vector<S, T>,
    ) -> (Lanes<S, T>, Vector<S, T>) {
        let (one, excess) = (self.number(1.0), time - T::of(0.5));
        let other = if self.law.operator == SolidOperator::Holdych { solid } else { momentum };
        (fraction * excess / (one - fraction + excess), Self::blend(one, solid, one, other))
    }

    #[inline(always)]
    fn local_rates(
        &self,
        row: &[impl AsRef<[Eight<T>]>; MAX_DIRECTIONS],
        at: usize,
        density: Lanes<S, T>,
        [u, v, w]: Vector<S, T>,
    ) -> Rates<Lanes<S, T>> {
        if self.law.smagorinsky_factor == 0.0 {
            return self.rates;
        }
        let pressure = density * T::of(1.0 / 3.0);
        let [mut xx, mut yy, mut zz] = [u * u + pressure, v * v + pressure, w * w + pressure];
        let [mut xy, mut xz, mut yz] = [u * v, u * w, v * w];
        each_pair!(Q, |pair| {
            let even =
                load(self.simd, &row[2 * pair + 1].as_ref()[at]) + load(self.simd, &row[2 * pair + 2].as_ref()[at]);
            let [x, y, z] = forward(Q, pair);
            [xx, yy, zz] = [add_signed(xx, -x * x, even), add_signed(yy, -y * y, even), add_signed(zz, -z * z, even)];
            [xy, xz, yz] = [add_signed(xy, -x * y, even), add_signed(xz, -x * z, even), add_signed(yz, -y * z, even)];
        });
        let size = (xx * xx + yy * yy + zz * zz + (xy * xy + xz * xz + yz * yz) * T::of(2.0)).sqrt();
        let laminar = self.rates.time;
        Self::rates(
            self.simd,
            &self.law,
            (laminar + (laminar * laminar + size * T::of(self.law.smagorinsky_factor)).sqrt()) * T::of(0.5),
        )
    }
}
