//! A graph Laplacian in single precision, (A x)_i = a_i x_i + Σ_j w_ij (x_i − x_j), in sliced ELLPACK form.
//!
//! Rows come in slices of eight. Where the rows of a slice have their neighbours at common offsets, as in any regular
//! part of a mesh, each offset is one plain vector load and needs one index in place of eight.

use super::Graph;
use super::aggregation::NONE;
use crate::parallel;
use std::array::from_fn;

pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f32; LANES];
/// Slices in one task.
pub(super) const TASK: usize = 256;

#[derive(Clone, Copy)]
struct Slice {
    first_slot: u32,
    first_column: u32,
    slots: u32,
    regular: bool,
}

pub(super) struct Sliced {
    slices: Vec<Slice>,
    /// For each slot, its first column in a regular slice and all its columns in any other.
    columns: Vec<u32>,
    edges: Vec<[u32; LANES]>,
    weights: Vec<Lanes>,
    boundary_weights: Vec<Lanes>,
    pub inverse_diagonal: Vec<Lanes>,
}

impl Sliced {
    /// An end past the last node is a place in the halo, which follows the last slice.
    pub fn new(nodes: usize, edges: &[[u32; 2]]) -> Self {
        let (graph, edge_of) = Graph::of_edges(nodes, edges);
        let count = nodes.div_ceil(LANES);
        let (mut slices, mut columns, mut slots) = (Vec::new(), Vec::new(), Vec::<[u32; LANES]>::new());
        for base in (0..count).map(|slice| slice * LANES) {
            let links: [_; LANES] = from_fn(|lane| if base + lane < nodes { graph.links(base + lane) } else { 0..0 });
            let longest = links.iter().map(|links| links.len()).max().unwrap_or(0);
            let (first_slot, first_column) = (slots.len(), columns.len());
            let mut runs: Vec<(i64, [u32; LANES])> = Vec::new();
            for (lane, link) in (0..LANES).flat_map(|lane| links[lane].clone().map(move |link| (lane, link))) {
                let start = i64::from(graph.others()[link]) - lane as i64;
                let run = runs.iter().position(|run| run.0 == start && run.1[lane] == NONE).unwrap_or_else(|| {
                    runs.push((start, [NONE; LANES]));
                    runs.len() - 1
                });
                runs[run].1[lane] = edge_of[link];
            }
            let last_start = ((count - 1) * LANES) as i64;
            let regular = runs.len() <= 2 * longest && runs.iter().all(|run| (0..=last_start).contains(&run.0));
            if regular {
                columns.extend(runs.iter().map(|run| run.0 as u32));
                slots.extend(runs.iter().map(|run| run.1));
            } else {
                for slot in 0..longest {
                    let link: [_; LANES] = from_fn(|lane| links[lane].clone().nth(slot));
                    columns.extend(link.map(|link| link.map_or(base as u32, |link| graph.others()[link])));
                    slots.push(link.map(|link| link.map_or(NONE, |link| edge_of[link])));
                }
            }
            let used = (slots.len() - first_slot) as u32;
            slices.push(Slice {
                first_slot: first_slot as u32,
                first_column: first_column as u32,
                slots: used,
                regular,
            });
        }
        let zeros = |count| vec![[0.0; LANES]; count];
        let (weights, boundary_weights, inverse_diagonal) = (zeros(slots.len()), zeros(count), zeros(count));
        slots.shrink_to_fit();
        Self { slices, columns, edges: slots, weights, boundary_weights, inverse_diagonal }
    }

    pub fn slices(&self) -> usize {
        self.slices.len()
    }

    /// Takes new values: a weight for each edge, and each node's weight a_i to a fixed value.
    pub fn refresh(&mut self, weights: &[f32], boundary_weights: &[f32]) {
        let edges = &self.edges;
        parallel::fill(&mut self.weights, |slot| edges[slot].map(|e| weights.get(e as usize).copied().unwrap_or(0.0)));
        self.boundary_weights.as_flattened_mut()[..boundary_weights.len()].copy_from_slice(boundary_weights);
        let Self { slices, weights, boundary_weights, inverse_diagonal, .. } = self;
        parallel::fill(inverse_diagonal, |index| {
            let slots = &weights[slices[index].first_slot as usize..][..slices[index].slots as usize];
            let diagonal =
                slots.iter().fold(boundary_weights[index], |sum, weight| from_fn(|lane| sum[lane] + weight[lane]));
            diagonal.map(|value| if value > 0.0 { value.recip() } else { 0.0 })
        });
    }

    /// One slice of A x. The difference form keeps its accuracy when x is nearly constant.
    #[inline(always)]
    pub fn product(&self, index: usize, x: &[Lanes]) -> Lanes {
        let (slice, own, all) = (self.slices[index], x[index], x.as_flattened());
        let weights = &self.weights[slice.first_slot as usize..][..slice.slots as usize];
        let columns = &self.columns[slice.first_column as usize..];
        let boundary_weight = &self.boundary_weights[index];
        let mut sum: Lanes = from_fn(|lane| boundary_weight[lane] * own[lane]);
        if slice.regular {
            for (weight, &start) in weights.iter().zip(columns) {
                let other = &all[start as usize..start as usize + LANES];
                sum = from_fn(|lane| sum[lane] + weight[lane] * (own[lane] - other[lane]));
            }
        } else {
            for (weight, columns) in weights.iter().zip(columns.as_chunks::<LANES>().0) {
                let other: Lanes = from_fn(|lane| all[columns[lane] as usize]);
                sum = from_fn(|lane| sum[lane] + weight[lane] * (own[lane] - other[lane]));
            }
        }
        sum
    }
}
