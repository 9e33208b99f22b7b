//! The equations of a transported field, a_P x_P = Σ a_N x_N + b with positive a, and their solution.
//!
//! Gauss-Seidel sweeps run inside fixed chunks of rows and take last sweep's values from outside them, so the number
//! of threads has no say. They converge in a few sweeps while inertia dominates. Where diffusion does, BiCGStab
//! (van der Vorst 1992) takes over.

use super::Graph;
use crate::geometry::Vec3;
use crate::parallel::{self, CHUNK};
use std::ops::{Add, Mul, Sub};

const MOST_SWEEPS: usize = 12;
const MOST_KRYLOV_STEPS: usize = 500;

/// A scalar that stays positive, or a vector whose components share their off-diagonal coefficients.
pub(crate) trait Value:
    Copy + Default + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
    fn each_times(self, other: Self) -> Self;
    fn inner(self, other: Self) -> f64;
    /// The square of a change, and of the size against which it is negligible.
    fn change(self, old: Self) -> [f64; 2];
}

impl Value for f64 {
    fn each_times(self, other: Self) -> Self {
        self * other
    }

    fn inner(self, other: Self) -> f64 {
        self * other
    }

    /// Relative, as k and ω span many decades.
    fn change(self, old: Self) -> [f64; 2] {
        [((self - old) / (self.abs() + old.abs() + f64::MIN_POSITIVE)).powi(2), 1.0]
    }
}

impl Value for Vec3 {
    #[inline]
    fn each_times(self, other: Self) -> Self {
        self.component_mul(&other)
    }

    #[inline]
    fn inner(self, other: Self) -> f64 {
        self.dot(&other)
    }

    #[inline]
    fn change(self, old: Self) -> [f64; 2] {
        [(self - old).norm_squared(), self.norm_squared()]
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Row<T> {
    /// 1 / a_P.
    pub inverse: T,
    pub source: T,
}

/// The rows of a system, and room to solve it. The off-diagonal coefficients are kept apart, so systems can share them.
pub(crate) struct Transport<T> {
    pub rows: Vec<Row<T>>,
    spare: Vec<T>,
}

impl<T: Value> Transport<T> {
    pub fn new(rows: usize) -> Self {
        Self { rows: vec![Row::default(); rows], spare: Vec::new() }
    }

    /// Improves `x`, whose boundary values follow its rows, until its error has fallen by the factor `reduction`.
    pub fn solve(&mut self, graph: &Graph, coefficients: &[f64], x: &mut Vec<T>, reduction: f64) {
        let rows = self.rows.len();
        self.spare.resize(x.len(), T::default());
        self.spare[rows..].copy_from_slice(&x[rows..]);
        let [first, size] = self.sweep(graph, coefficients, x, false);
        let goal = (reduction * reduction * first).max(1e-26 * size);
        let mut last = first;
        for sweep in 1..MOST_SWEEPS {
            if last <= 1e-30 * size || !last.is_finite() {
                return;
            }
            let [change, _] = self.sweep(graph, coefficients, x, sweep % 2 == 1);
            // What is left is the sum of the changes to come, a geometric series.
            let rate = (change / last).sqrt().min(0.999);
            if change * (rate / (1.0 - rate)).powi(2) <= goal {
                return;
            }
            last = change;
        }
        self.stabilised_gradients(graph, coefficients, x, 0.1 * reduction);
        self.sweep(graph, coefficients, x, false);
    }

    fn sweep(&mut self, graph: &Graph, coefficients: &[f64], x: &mut Vec<T>, backward: bool) -> [f64; 2] {
        let (rows, old) = (&self.rows, &x[..]);
        let relax = |first: usize, new: &mut [T]| {
            new.copy_from_slice(&old[first..first + new.len()]);
            let mut sums = [0.0; 2];
            for count in 0..new.len() {
                let local = if backward { new.len() - 1 - count } else { count };
                let (row, links) = (&rows[first + local], graph.links(first + local));
                let mut sum = row.source;
                for (&other, &coefficient) in graph.others[links.clone()].iter().zip(&coefficients[links]) {
                    let inside = new.get((other as usize).wrapping_sub(first));
                    sum = sum + *inside.unwrap_or_else(|| &old[other as usize]) * coefficient;
                }
                let value = sum.each_times(row.inverse);
                let change = value.change(std::mem::replace(&mut new[local], value));
                sums = [sums[0] + change[0], sums[1] + change[1]];
            }
            sums
        };
        let sums =
            parallel::chunks_reduce(&mut self.spare[..rows.len()], CHUNK, relax, |a, b| [a[0] + b[0], a[1] + b[1]]);
        std::mem::swap(x, &mut self.spare);
        sums
    }

    /// Σ a_N x_N of one row.
    pub fn neighbours(graph: &Graph, coefficients: &[f64], x: &[T], row: usize) -> T {
        graph.links(row).fold(T::default(), |sum, link| sum + x[graph.others[link] as usize] * coefficients[link])
    }

    fn stabilised_gradients(&self, graph: &Graph, coefficients: &[f64], x: &mut [T], reduction: f64) {
        let (rows, count) = (&self.rows, self.rows.len());
        let apply = |out: &mut [T], x: &[T]| {
            let scaled = |i: usize| x[i] - Self::neighbours(graph, coefficients, x, i).each_times(rows[i].inverse);
            parallel::fill(&mut out[..count], scaled);
        };
        let dot = |a: &[T], b: &[T]| parallel::sum(count, |i| a[i].inner(b[i]));
        let [mut residual, mut image, mut turned] = [(); 3].map(|()| vec![T::default(); x.len()]);
        apply(&mut residual, x);
        parallel::update(&mut residual[..count], |i, r| *r = rows[i].source.each_times(rows[i].inverse) - *r);
        let (shadow, mut direction) = (residual.clone(), residual.clone());
        let mut overlap = dot(&shadow, &residual);
        let goal = (reduction * reduction * overlap).max(1e-30 * dot(x, x));
        for _ in 0..MOST_KRYLOV_STEPS {
            apply(&mut image, &direction);
            let length = overlap / dot(&shadow, &image);
            if !length.is_normal() {
                return;
            }
            parallel::update(&mut residual[..count], |i, r| *r = *r - image[i] * length);
            apply(&mut turned, &residual);
            let weight = dot(&turned, &residual) / dot(&turned, &turned).max(f64::MIN_POSITIVE);
            parallel::update(&mut x[..count], |i, x| *x = *x + direction[i] * length + residual[i] * weight);
            parallel::update(&mut residual[..count], |i, r| *r = *r - turned[i] * weight);
            let next = dot(&shadow, &residual);
            let keep = next / overlap * length / weight;
            if dot(&residual, &residual) <= goal || !keep.is_finite() {
                return;
            }
            overlap = next;
            parallel::update(&mut direction[..count], |i, d| *d = residual[i] + (*d - image[i] * weight) * keep);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pure_diffusion_between_two_fixed_ends_gives_a_straight_line() {
        let rows = 200_u32;
        let ends =
            |i: u32| [(i, if i == 0 { rows } else { i - 1 }, 0), (i, if i + 1 == rows { rows + 1 } else { i + 1 }, 0)];
        let (graph, _) = Graph::new(rows as usize, (0..rows).flat_map(ends));
        let mut system = Transport::new(rows as usize);
        system.rows.fill(Row { inverse: 0.5, source: 0.0 });
        let mut x = vec![1.0; rows as usize + 2];
        x[rows as usize + 1] = 202.0;
        system.solve(&graph, &vec![1.0; graph.others.len()], &mut x, 1e-8);
        assert!((0..rows as usize).all(|i| (x[i] - (i + 2) as f64).abs() < 1e-4));
    }
}
