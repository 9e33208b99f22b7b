//! What is left of a bonded body: the grains that bonds still join to a fixed one, or without any, the largest piece.

use crate::geometry::UnionFind;
use crate::grains::data::budget::Amount;
use crate::grains::data::group::Group;
use bytemuck::{Pod, Zeroable};
use serde::Serialize;

/// Of one bonded group.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Damage {
    #[serde(skip)]
    pub group: usize,
    pub remaining: Amount,
    /// No longer part of the body, whether they are still in the domain or not.
    pub detached: Amount,
    /// Of those, the grains that have left.
    pub carried_away: u64,
    /// Detached pieces of two grains or more that are still in the domain, and the grains in the largest.
    pub fragments: u64,
    pub largest_fragment: u64,
}

/// What the search for pieces needs of a grain.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Member {
    pub id: u64,
    pub mass: f64,
    pub group: u32,
    pub is_fixed: u32,
}

pub(crate) fn pieces(groups: &[Group], members: &[Member], bonds: &[[u32; 2]]) -> (Vec<u32>, Vec<Damage>) {
    let mut forest = UnionFind::new(members.len());
    bonds.iter().for_each(|&[first, second]| _ = forest.join(first, second));
    let roots: Vec<usize> = (0..members.len()).map(|grain| forest.root(grain)).collect();
    let (mut sizes, mut is_body) = (vec![0_u32; members.len()], vec![false; members.len()]);
    for (grain, &root) in members.iter().zip(&roots) {
        sizes[root] += 1;
        is_body[root] |= grain.is_fixed == 1;
    }
    let (mut detached, mut damages) = (vec![0; members.len()], Vec::new());
    for (group, bonded) in groups.iter().enumerate().filter_map(|(index, own)| Some((index, own.bonded?))) {
        let in_group = || (0..members.len()).filter(|&grain| members[grain].group as usize == group);
        if !in_group().any(|grain| is_body[roots[grain]]) {
            let largest = in_group().max_by_key(|&grain| (sizes[roots[grain]], std::cmp::Reverse(members[grain].id)));
            largest.into_iter().for_each(|grain| is_body[roots[grain]] = true);
        }
        let mut own =
            Damage { group, carried_away: bonded.count.saturating_sub(in_group().count() as u64), ..Damage::default() };
        for grain in in_group() {
            if is_body[roots[grain]] {
                own.remaining.add(members[grain].mass);
            } else {
                detached[grain] = sizes[roots[grain]];
                own.fragments += u64::from(roots[grain] == grain && sizes[grain] > 1);
                own.largest_fragment = own.largest_fragment.max(detached[grain].into());
            }
        }
        let count = bonded.count.saturating_sub(own.remaining.count);
        own.detached = Amount { count, mass: if count > 0 { bonded.mass - own.remaining.mass } else { 0.0 } };
        damages.push(own);
    }
    (detached, damages)
}
