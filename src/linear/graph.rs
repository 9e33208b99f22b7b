//! The pattern of a sparse matrix, by rows.

use super::jagged::Jagged;
use crate::parallel::{self, CHUNK};
use std::ops::Range;

/// Each row's links to other rows. A link may lead past the last row, to a boundary value.
#[derive(Debug, Clone, Default)]
pub(crate) struct Graph {
    rows: Jagged<u32>,
}

impl Graph {
    /// Sorts `(row, other, tag)` links by row, keeping their order within a row. Returns the tag of each link too.
    pub fn new(rows: usize, links: impl Iterator<Item = (u32, u32, u32)> + Clone) -> (Self, Vec<u32>) {
        let links = links.map(|(row, other, tag)| (row as usize, other, tag));
        let rows = Jagged::grouped(rows, links.clone().map(|(row, other, _)| (row, other)));
        let tags = rows.regrouped(links.map(|(row, _, tag)| (row, tag)));
        (Self { rows }, tags)
    }

    /// Both directions of each edge, tagged with the edge's index. An end that lies past the last row has no link of its own.
    pub fn of_edges(rows: usize, edges: &[[u32; 2]]) -> (Self, Vec<u32>) {
        let links = edges.iter().zip(0..).flat_map(|(&[a, b], edge)| [(a, b, edge), (b, a, edge)]);
        Self::new(rows, links.filter(|link| (link.0 as usize) < rows))
    }

    /// The indices that `group_of` puts in each group. Those that it puts past the last group are left out.
    pub fn of_groups(groups: usize, group_of: &[u32]) -> Self {
        let members = group_of.iter().zip(0..).filter(|&(&group, _)| (group as usize) < groups);
        Self { rows: Jagged::grouped(groups, members.map(|(&group, member)| (group as usize, member))) }
    }

    pub fn rows(&self) -> usize {
        self.rows.rows()
    }

    /// The far end of each link, row after row.
    #[inline(always)]
    pub fn others(&self) -> &[u32] {
        &self.rows.items
    }

    #[inline(always)]
    pub fn links(&self, row: usize) -> Range<usize> {
        self.rows.range(row)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u32] {
        self.rows.row(row)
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
        let base = self.rows.starts[first] as usize;
        if rows.len() <= CHUNK {
            for (row, out) in (first..).zip(rows) {
                let links = self.links(row);
                make(row, &mut per_link[links.start - base..links.end - base], out);
            }
            return;
        }
        let middle = rows.len() / 2;
        let (left_rows, right_rows) = rows.split_at_mut(middle);
        let (left, right) = per_link.split_at_mut(self.rows.starts[first + middle] as usize - base);
        parallel::join(
            || self.assemble_from(first, left, left_rows, make),
            || self.assemble_from(first + middle, right, right_rows, make),
        );
    }
}
