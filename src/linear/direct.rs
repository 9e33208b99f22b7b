//! The coarsest level of a multigrid, solved by Cholesky's method.

use super::aggregation::WeightedGraph;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

pub(super) struct Direct {
    edges: Vec<[u32; 2]>,
    factor: Option<Cholesky<f64, Dyn>>,
    values: DVector<f64>,
    lanes: Vec<f32>,
}

impl Direct {
    pub fn new(network: WeightedGraph) -> Self {
        let (values, lanes) = (DVector::zeros(network.nodes), vec![0.0; network.nodes]);
        Self { edges: network.edges, factor: None, values, lanes }
    }

    /// Tells whether the matrix is positive definite, without which it has no factor.
    #[must_use]
    pub fn factorise(&mut self, weights: &[f32], boundary_weights: &[f32]) -> bool {
        let nodes = boundary_weights.len();
        let mut matrix = DMatrix::from_diagonal(&DVector::from_fn(nodes, |node, _| f64::from(boundary_weights[node])));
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
            if (0..nodes).all(|node| part[node] != root || boundary_weights[node] == 0.0) {
                matrix[(root, root)] = if matrix[(root, root)] > 0.0 { 2.0 * matrix[(root, root)] } else { f64::MAX };
            }
        }
        self.factor = matrix.cholesky();
        self.factor.is_some()
    }

    /// None after a failed factorisation.
    pub fn solve(&mut self, right: impl Fn(usize) -> f32) -> Option<&[f32]> {
        let factor = self.factor.as_ref()?;
        self.values.iter_mut().enumerate().for_each(|(node, value)| *value = f64::from(right(node)));
        factor.solve_mut(&mut self.values);
        self.lanes.iter_mut().zip(&self.values).for_each(|(lane, &value)| *lane = value as f32);
        Some(&self.lanes)
    }
}
