//! Sets of items that are joined two at a time (union-find).

/// Each set is named by its lowest item.
pub(crate) struct UnionFind(Vec<u32>);

impl UnionFind {
    pub fn new(items: usize) -> Self {
        Self((0..items as u32).collect())
    }

    pub fn root(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    /// Tells whether the two were apart.
    pub fn join(&mut self, first: u32, second: u32) -> bool {
        let (first, second) = (self.root(first as usize), self.root(second as usize));
        self.0[first.max(second)] = first.min(second) as u32;
        first != second
    }
}
