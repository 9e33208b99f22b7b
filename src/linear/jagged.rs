//! Compressed row storage, for the connectivity of meshes and the patterns of sparse matrices.

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Rows of unequal length, stored end to end.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Jagged<T> {
    /// Where each row starts, and at last the number of items.
    pub starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Jagged<T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<T> Jagged<T> {
    pub fn with_capacity(rows: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        let range = self.range(row);
        &mut self.items[range]
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len() as u32);
    }
}

impl<T: Clone + Default> Jagged<T> {
    /// Sorts pairs of a row and an item into `rows` rows. Within a row the items keep their order.
    pub fn grouped(rows: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0_u32; rows + 1];
        pairs.clone().for_each(|(row, _)| starts[row + 1] += 1);
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        let mut grouped = Self { starts, items: Vec::new() };
        grouped.items = grouped.regrouped(pairs);
        grouped
    }

    /// Sorts other items into the same rows. `pairs` must give each row as many as it has.
    pub fn regrouped(&self, pairs: impl Iterator<Item = (usize, T)>) -> Vec<T> {
        let mut items = vec![T::default(); self.starts[self.rows()] as usize];
        let mut next = self.starts.clone();
        pairs.for_each(|(row, item)| {
            items[next[row] as usize] = item;
            next[row] += 1;
        });
        items
    }
}
