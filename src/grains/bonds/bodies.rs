//! What is left of a bonded body: the grains that bonds still join to a fixed one, or without any, the largest piece.

use crate::geometry::Forest;
use crate::grains::{Amount, Grains};
use crate::parallel::Directory;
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
struct Member {
    id: u64,
    mass: f64,
    group: u32,
    is_fixed: u32,
}

impl Grains {
    /// For each grain that has come off a body, the number of grains in its piece, and for the others zero. Then the damage
    /// to each bonded group, which only the first rank learns.
    pub fn damage(&self) -> (Vec<u32>, Vec<Damage>) {
        let ranks = self.ranks();
        let directory = Directory::new(ranks.of_each(self.len()));
        let mut addresses = Vec::from_iter(directory.starts[ranks.rank]..directory.starts[ranks.rank + 1]);
        self.extend_to_ghosts(&mut addresses);
        let member = |grain: usize| Member {
            id: self.id(grain),
            mass: self.mass(grain),
            group: self.group(grain) as u32,
            is_fixed: self.is_fixed(grain).into(),
        };
        let grains = ranks.gather(&Vec::from_iter((0..self.len()).map(member)));
        let bonds = self.bonds().map(|bond| [bond.pair.first, bond.pair.second].map(|end| addresses[end as usize]));
        let (detached, damages) = self.pieces(&grains, &ranks.gather(&Vec::from_iter(bonds)));
        let share = |ends: &[u32]| detached.get(ends[0] as usize..ends[1] as usize).unwrap_or_default().to_vec();
        (ranks.exchange(directory.starts.windows(2).map(share).collect()).swap_remove(0), damages)
    }

    fn pieces(&self, grains: &[Member], bonds: &[[u32; 2]]) -> (Vec<u32>, Vec<Damage>) {
        let mut forest = Forest::new(grains.len());
        bonds.iter().for_each(|&[first, second]| _ = forest.join(first, second));
        let roots: Vec<usize> = (0..grains.len()).map(|grain| forest.root(grain)).collect();
        let (mut sizes, mut is_body) = (vec![0_u32; grains.len()], vec![false; grains.len()]);
        for (grain, &root) in grains.iter().zip(&roots) {
            sizes[root] += 1;
            is_body[root] |= grain.is_fixed == 1;
        }
        let (mut detached, mut damages) = (vec![0; grains.len()], Vec::new());
        for (group, bonded) in self.groups.iter().enumerate().filter_map(|(index, own)| Some((index, own.bonded?))) {
            let members = || (0..grains.len()).filter(|&grain| grains[grain].group as usize == group);
            if !members().any(|grain| is_body[roots[grain]]) {
                let largest = members().max_by_key(|&grain| (sizes[roots[grain]], std::cmp::Reverse(grains[grain].id)));
                largest.into_iter().for_each(|grain| is_body[roots[grain]] = true);
            }
            let mut own = Damage {
                group,
                carried_away: bonded.count.saturating_sub(members().count() as u64),
                ..Damage::default()
            };
            for grain in members() {
                if is_body[roots[grain]] {
                    own.remaining.add(grains[grain].mass);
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
}
