//! Flexible conjugate gradients with an aggregation multigrid K-cycle (Notay 2010), in single precision.
//!
//! The aggregates come from the geometry and never change, so a new matrix costs only sums, and a resumed run has the
//! same hierarchy. The caller keeps its solution and residual in double precision, and asks for corrections.

use super::Graph;
use super::aggregation::{Network, coarsen};
use super::sliced::{LANES, Lanes, Sliced, TASK};
use crate::parallel;
use fearless_simd::dispatch;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use std::array::from_fn;
use std::borrow::Cow;

const COARSEST: usize = 48;
const MOST_ITERATIONS: usize = 100;
/// Two Jacobi steps at the roots of Chebyshev's polynomial for the eigenvalues 0.4 to 2 of D⁻¹A.
const DAMPING: [f32; 2] = [0.566, 1.576];
/// Piecewise constant corrections are too stiff, and fall short by up to a half.
const OVER_CORRECTION: f32 = 1.4;

pub(crate) struct Multigrid {
    levels: Vec<Level>,
    coarsest: Direct,
}

struct Level {
    matrix: Sliced,
    parent: Vec<u32>,
    children: Graph,
    child_edges: Graph,
    residual: Vec<Lanes>,
    solution: Vec<Lanes>,
    direction: Vec<Lanes>,
    image: Vec<Lanes>,
    smooth: Vec<Lanes>,
    spare: Vec<Lanes>,
}

impl Multigrid {
    /// `strengths` are typical weights of the edges, from which the aggregates are chosen.
    pub fn new(nodes: usize, edges: Vec<[u32; 2]>, strengths: Vec<f64>) -> Self {
        let mut network = Network { nodes, edges, weights: strengths };
        let mut levels = Vec::new();
        loop {
            let next = coarsen(&network);
            let matrix = Sliced::new(network.nodes, &network.edges);
            levels.push(Level {
                children: Graph::of_groups(next.coarse.nodes, &next.parent),
                child_edges: Graph::of_groups(next.coarse.edges.len(), &next.parent_edge),
                parent: next.parent,
                residual: matrix.zeros(),
                solution: matrix.zeros(),
                direction: matrix.zeros(),
                image: matrix.zeros(),
                smooth: matrix.zeros(),
                spare: matrix.zeros(),
                matrix,
            });
            network = next.coarse;
            if network.nodes <= COARSEST || network.edges.is_empty() {
                let values = DVector::zeros(network.nodes);
                let coarsest = Direct { edges: network.edges, factor: None, values, lanes: vec![0.0; network.nodes] };
                return Self { levels, coarsest };
            }
        }
    }

    /// Takes the matrix: the weight of each edge, and each node's weight to a fixed value.
    pub fn refresh(&mut self, weights: &[f32], anchors: &[f32]) {
        let (mut weights, mut anchors) = (Cow::from(weights), Cow::from(anchors));
        for level in &mut self.levels {
            level.matrix.refresh(&weights, &anchors);
            let summed = |groups: &Graph, values: &[f32]| {
                let sum = |group: usize| groups.row(group).iter().map(|&i| values[i as usize]).sum::<f32>();
                Cow::from(parallel::collect(groups.rows(), sum))
            };
            (weights, anchors) = (summed(&level.child_edges, &weights), summed(&level.children, &anchors));
        }
        self.coarsest.factorise(&weights, &anchors);
    }

    /// Solves for a right-hand side of order one, until the residual has fallen by the factor `reduction`.
    /// Returns the solution and the number of iterations.
    pub fn solve(&mut self, right: impl Fn(usize) -> f32 + Sync, reduction: f64) -> (&[f32], usize) {
        let nodes = self.levels[0].parent.len();
        parallel::fill(&mut self.levels[0].residual.as_flattened_mut()[..nodes], right);
        let iterations = iterate(&mut self.levels, &mut self.coarsest, reduction, MOST_ITERATIONS);
        (&self.levels[0].solution.as_flattened()[..nodes], iterations)
    }
}

/// Sets each slice by `work`, in the widest registers that the processor has, and sums the lanes that it returns in a
/// fixed order.
#[inline(always)]
fn sweep(out: &mut [Lanes], work: impl Fn(usize, &mut Lanes) -> [Lanes; 2] + Sync) -> [f64; 2] {
    let task = |first: usize, chunk: &mut [Lanes]| {
        let sums = dispatch!(fearless_simd::Level::new(), _simd => {
            let mut sums = [[0.0; LANES]; 2];
            for (index, slice) in chunk.iter_mut().enumerate() {
                let terms = work(first + index, slice);
                sums = [plus(&sums[0], 1.0, &terms[0]), plus(&sums[1], 1.0, &terms[1])];
            }
            sums
        });
        sums.map(|lanes| lanes.iter().copied().map(f64::from).sum::<f64>())
    };
    parallel::chunks_reduce(out, TASK, task, |a, b| [a[0] + b[0], a[1] + b[1]])
}

#[inline(always)]
fn set(out: &mut [Lanes], value: impl Fn(usize, &Lanes) -> Lanes + Sync) {
    let task = |first: usize, chunk: &mut [Lanes]| {
        dispatch!(fearless_simd::Level::new(), _simd => {
            for (index, slice) in chunk.iter_mut().enumerate() {
                *slice = value(first + index, slice);
            }
        });
    };
    parallel::chunks_reduce(out, TASK, task, |(), ()| ());
}

/// One slice of b − A x.
#[inline(always)]
fn defect(matrix: &Sliced, right: &[Lanes], index: usize, x: &[Lanes]) -> Lanes {
    plus(&right[index], -1.0, &matrix.product(index, x))
}

/// One slice of x after a Jacobi step.
#[inline(always)]
fn relaxed(matrix: &Sliced, right: &[Lanes], index: usize, x: &[Lanes], damping: f32) -> Lanes {
    plus(&x[index], damping, &times(&matrix.inverse_diagonal[index], &defect(matrix, right, index, x)))
}

#[inline(always)]
fn times(a: &Lanes, b: &Lanes) -> Lanes {
    from_fn(|lane| a[lane] * b[lane])
}

#[inline(always)]
fn plus(a: &Lanes, factor: f32, b: &Lanes) -> Lanes {
    from_fn(|lane| a[lane] + factor * b[lane])
}

/// Conjugate gradients on the first of `levels`, from its `residual` to its `solution`.
fn iterate(levels: &mut [Level], coarsest: &mut Direct, reduction: f64, most: usize) -> usize {
    const ZERO: Lanes = [0.0; LANES];
    let (level, below) = levels.split_first_mut().expect("a hierarchy has a level");
    let residual = &level.residual;
    let [start, _] = sweep(&mut level.solution, |i, solution| {
        *solution = ZERO;
        [times(&residual[i], &residual[i]), ZERO]
    });
    let mut curvature = 0.0;
    for iteration in 0..most {
        let overlap = level.precondition(below, coarsest);
        let Level { matrix, residual, solution, direction, image, smooth, .. } = level;
        if iteration == 0 {
            std::mem::swap(direction, smooth);
        } else {
            let keep = (-overlap / curvature) as f32;
            set(direction, |i, old| plus(&smooth[i], keep, old));
        }
        let slope;
        [curvature, slope] = sweep(
            image,
            #[inline(always)]
            |i, image| {
                *image = matrix.product(i, direction);
                [times(image, &direction[i]), times(&residual[i], &direction[i])]
            },
        );
        if !curvature.is_normal() || curvature < 0.0 {
            return iteration;
        }
        let length = (slope / curvature) as f32;
        set(solution, |i, old| plus(old, length, &direction[i]));
        if iteration + 1 == most {
            break;
        }
        let [left, _] = sweep(residual, |i, residual| {
            *residual = plus(residual, -length, &image[i]);
            [times(residual, residual), ZERO]
        });
        if left <= reduction * reduction * start {
            return iteration + 1;
        }
    }
    most
}

impl Level {
    /// One cycle from `residual` to `smooth`. Returns the product of that with the last `image`.
    fn precondition(&mut self, below: &mut [Level], coarsest: &mut Direct) -> f64 {
        let Self { matrix, parent, children, residual, image, smooth, spare, .. } = self;
        let inverse = &matrix.inverse_diagonal;
        set(spare, |i, _| times(&inverse[i], &residual[i]).map(|value| DAMPING[0] * value));
        set(
            smooth,
            #[inline(always)]
            |i, _| relaxed(matrix, residual, i, spare, DAMPING[1]),
        );
        set(
            spare,
            #[inline(always)]
            |i, _| defect(matrix, residual, i, smooth),
        );

        let left = spare.as_flattened();
        let restricted = |node: usize| children.row(node).iter().map(|&child| left[child as usize]).sum::<f32>();
        let correction = if below.is_empty() {
            coarsest.solve(restricted)
        } else {
            parallel::fill(&mut below[0].residual.as_flattened_mut()[..children.rows()], restricted);
            let cheap_enough_twice = 3 * children.rows() <= parent.len();
            iterate(below, coarsest, 0.25, if cheap_enough_twice { 2 } else { 1 });
            below[0].solution.as_flattened()
        };
        let corrected = &mut smooth.as_flattened_mut()[..parent.len()];
        let prolong = |first: usize, chunk: &mut [f32]| {
            for (value, &parent) in chunk.iter_mut().zip(&parent[first..]) {
                *value += OVER_CORRECTION * correction[parent as usize];
            }
        };
        parallel::chunks_reduce(corrected, TASK * LANES, prolong, |(), ()| ());

        set(
            spare,
            #[inline(always)]
            |i, _| relaxed(matrix, residual, i, smooth, DAMPING[1]),
        );
        sweep(
            smooth,
            #[inline(always)]
            |i, smooth| {
                *smooth = relaxed(matrix, residual, i, spare, DAMPING[0]);
                [times(smooth, &image[i]), [0.0; LANES]]
            },
        )[0]
    }
}

/// The coarsest level, solved by Cholesky's method.
struct Direct {
    edges: Vec<[u32; 2]>,
    factor: Option<Cholesky<f64, Dyn>>,
    values: DVector<f64>,
    lanes: Vec<f32>,
}

impl Direct {
    fn factorise(&mut self, weights: &[f32], anchors: &[f32]) {
        let nodes = anchors.len();
        let mut matrix = DMatrix::from_diagonal(&DVector::from_fn(nodes, |node, _| f64::from(anchors[node])));
        let mut part: Vec<usize> = (0..nodes).collect();
        for (edge, &weight) in self.edges.iter().zip(weights) {
            let [a, b] = edge.map(|node| node as usize);
            for (row, column, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
                matrix[(row, column)] += sign * f64::from(weight);
            }
            let (kept, merged) = (part[a], part[b]);
            part.iter_mut().filter(|part| **part == merged).for_each(|part| *part = kept);
        }
        // A closed part of the mesh leaves its pressure free by a constant, so one of its nodes is tied down.
        for root in (0..nodes).filter(|&node| part[node] == node) {
            if (0..nodes).all(|node| part[node] != root || anchors[node] == 0.0) {
                matrix[(root, root)] = if matrix[(root, root)] > 0.0 { 2.0 * matrix[(root, root)] } else { f64::MAX };
            }
        }
        self.factor = matrix.cholesky();
    }

    fn solve(&mut self, right: impl Fn(usize) -> f32) -> &[f32] {
        self.values.iter_mut().enumerate().for_each(|(node, value)| *value = f64::from(right(node)));
        match &self.factor {
            Some(factor) => factor.solve_mut(&mut self.values),
            None => self.values.fill(0.0),
        }
        self.lanes.iter_mut().zip(&self.values).for_each(|(lane, &value)| *lane = value as f32);
        &self.lanes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Solves for a known field on a closed grid, with heavy fluid in its lower half. Returns iterations and error.
    fn recover(cells: [usize; 3], strengths: [f64; 3], density_ratio: f64) -> (usize, f64) {
        let (nodes, strides) = (cells.iter().product::<usize>(), [1, cells[0], cells[0] * cells[1]]);
        let place = |node: usize, axis: usize| node / strides[axis] % cells[axis];
        let density = |node: usize| if place(node, 0) + 2 * place(node, 1) < cells[0] { density_ratio } else { 1.0 };
        let (mut edges, mut geometric, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for (node, axis) in (0..nodes).flat_map(|node| (0..3).map(move |axis| (node, axis))) {
            if place(node, axis) + 1 < cells[axis] {
                edges.push([node as u32, (node + strides[axis]) as u32]);
                geometric.push(strengths[axis]);
                weights.push((2.0 * strengths[axis] / (density(node) + density(node + strides[axis]))) as f32);
            }
        }
        let exact = |node: usize| (0..3).map(|axis| (5.0 * place(node, axis) as f64 / cells[axis] as f64).cos()).sum();
        let exact: Vec<f64> = (0..nodes).map(exact).collect();
        let mut right = vec![0.0; nodes];
        for (&[a, b], &weight) in edges.iter().zip(&weights) {
            let flow = f64::from(weight) * (exact[a as usize] - exact[b as usize]);
            right[a as usize] += flow;
            right[b as usize] -= flow;
        }
        let mut multigrid = Multigrid::new(nodes, edges, geometric);
        multigrid.refresh(&weights, &vec![0.0; nodes]);
        let (found, iterations) = multigrid.solve(|node| right[node] as f32, 1e-4);
        let error = |node: usize| (f64::from(found[node] - found[0]) - (exact[node] - exact[0])).abs();
        (iterations, (0..nodes).map(error).fold(0.0, f64::max))
    }

    #[test]
    fn iterations_stay_few_on_large_stretched_and_two_fluid_grids() {
        for (cells, strengths, ratio) in [
            ([16, 16, 16], [1.0; 3], 1.0),
            ([64, 64, 64], [1.0; 3], 1.0),
            ([50, 37, 29], [1.0; 3], 830.0),
            ([300, 200, 1], [1.0; 3], 1.0),
            ([300, 200, 1], [1.0; 3], 830.0),
            ([300, 200, 1], [0.01, 1.0, 1.0], 1.0),
        ] {
            let (iterations, error) = recover(cells, strengths, ratio);
            println!("{cells:?} {strengths:?} {ratio}: {iterations} iterations, error {error:.1e}");
            assert!(iterations <= 15 && error < 5e-3);
        }
    }
}
