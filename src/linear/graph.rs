//! The pattern of a sparse matrix, by rows.

use crate::parallel::{self, CHUNK};
use std::ops::Range;

/// Each row's links to other rows. A link may lead past the last row, to a boundary value.
#[derive(Debug, Clone, Default)]
pub(crate) struct Graph {
    starts: Vec<u32>,
    pub others: Vec<u32>,
}

impl Graph {
    /// Sorts `(row, other, tag)` links by row, keeping their order within a row. Returns the tag of each link too.
    pub fn new(rows: usize, links: impl Iterator<Item = (u32, u32, u32)> + Clone) -> (Self, Vec<u32>) {
        let mut starts = vec![0_u32; rows + 1];
        links.clone().for_each(|(row, ..)| starts[row as usize + 1] += 1);
        (0..rows).for_each(|row| starts[row + 1] += starts[row]);
        let mut next = starts.clone();
        let mut others = vec![0; starts[rows] as usize];
        let mut tags = others.clone();
        for (row, other, tag) in links {
            let link = next[row as usize] as usize;
            (others[link], tags[link]) = (other, tag);
            next[row as usize] += 1;
        }
        (Self { starts, others }, tags)
    }

    /// Both directions of each edge, tagged with the edge's index. An end that lies past the last row has no link of its own.
    pub fn of_edges(rows: usize, edges: &[[u32; 2]]) -> (Self, Vec<u32>) {
        let links = edges.iter().zip(0..).flat_map(|(&[a, b], edge)| [(a, b, edge), (b, a, edge)]);
        Self::new(rows, links.filter(|link| (link.0 as usize) < rows))
    }

    /// The indices that `group_of` puts in each group. Those that it puts past the last group are left out.
    pub fn of_groups(groups: usize, group_of: &[u32]) -> Self {
        let members = group_of.iter().zip(0..).filter(|&(&group, _)| (group as usize) < groups);
        Self::new(groups, members.map(|(&group, member)| (group, member, 0))).0
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn links(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.others[self.links(row)]
    }

    /// Calls `make(row, its part of per_link, its item of rows)` on each row, in parallel.
    pub fn assemble<L: Send, R: Send>(
        &self,
        per_link: &mut [L],
        rows: &mut [R],
        make: &(impl Fn(usize, &mut [L], &mut R) + Sync),
    ) {
        self.assemble_from(0, per_link, rows, make);
    }

    fn assemble_from<L: Send, R: Send>(
        &self,
        first: usize,
        per_link: &mut [L],
        rows: &mut [R],
        make: &(impl Fn(usize, &mut [L], &mut R) + Sync),
    ) {
        let base = self.starts[first] as usize;
        if rows.len() <= CHUNK {
            for (row, out) in (first..).zip(rows) {
                let links = self.links(row);
                make(row, &mut per_link[links.start - base..links.end - base], out);
            }
            return;
        }
        let middle = rows.len() / 2;
        let (left_rows, right_rows) = rows.split_at_mut(middle);
        let (left, right) = per_link.split_at_mut(self.starts[first + middle] as usize - base);
        parallel::join(
            || self.assemble_from(first, left, left_rows, make),
            || self.assemble_from(first + middle, right, right_rows, make),
        );
    }
}
