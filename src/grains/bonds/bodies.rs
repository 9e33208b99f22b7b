//! What is left of a bonded body: the grains that bonds still join to a fixed one, or without any, the largest piece.

use crate::geometry::Forest;
use crate::grains::{Amount, Grains};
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

impl Grains {
    /// For each grain that has come off a body, the number of grains in its piece, and for the others zero. Then the damage
    /// to each bonded group.
    pub fn damage(&self) -> (Vec<u32>, Vec<Damage>) {
        let mut forest = Forest::new(self.len());
        self.bonds().for_each(|bond| _ = forest.join(bond.pair.first, bond.pair.second));
        let roots: Vec<usize> = (0..self.len()).map(|grain| forest.root(grain)).collect();
        let (mut sizes, mut is_body) = (vec![0_u32; self.len()], vec![false; self.len()]);
        for (grain, &root) in roots.iter().enumerate() {
            sizes[root] += 1;
            is_body[root] |= self.is_fixed(grain);
        }
        let (mut detached, mut damages) = (vec![0; self.len()], Vec::new());
        for (group, bonded) in self.groups.iter().enumerate().filter_map(|(index, own)| Some((index, own.bonded?))) {
            let members = || (0..self.len()).filter(|&grain| self.group(grain) == group);
            if !members().any(|grain| is_body[roots[grain]]) {
                let largest = members().max_by_key(|&grain| (sizes[roots[grain]], std::cmp::Reverse(self.id(grain))));
                largest.into_iter().for_each(|grain| is_body[roots[grain]] = true);
            }
            let mut own = Damage {
                group,
                carried_away: bonded.count.saturating_sub(members().count() as u64),
                ..Damage::default()
            };
            for grain in members() {
                if is_body[roots[grain]] {
                    own.remaining.add(self.mass(grain));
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
