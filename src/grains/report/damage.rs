//! Gathers the bonds of all ranks, to find the damage to each bonded body.

use crate::grains::bonds::damage::{Damage, Member, pieces};
use crate::grains::model::Grains;
use crate::parallel::Directory;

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
        let (detached, damages) = pieces(&self.groups, &grains, &ranks.gather(&Vec::from_iter(bonds)));
        let part = |ends: &[u32]| detached.get(ends[0] as usize..ends[1] as usize).unwrap_or_default().to_vec();
        (ranks.exchange(directory.starts.windows(2).map(part).collect()).swap_remove(0), damages)
    }
}
