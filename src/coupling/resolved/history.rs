//! What is kept of each resolved grain from one exchange with the fluid to the next.

use super::lag::Lag;
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::lattice::Wrench;
use serde::{Deserialize, Serialize};

/// What is kept of each grain's last exchange, in the order of their ids. Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Resolved {
    pub(super) grains: Vec<Exchanged>,
    /// The migration of the grains up to which it has followed them.
    #[serde(skip)]
    followed: Option<u64>,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Exchanged {
    pub id: u64,
    /// On a lattice, ρ V v + ½ J_last. In finite volumes, the velocity and the spin.
    pub enclosed: Wrench,
    pub torque: Vec3,
    #[serde(default)]
    pub lag: Lag,
}

impl Resolved {
    /// Of the fluid on a grain, in the last exchange.
    pub fn torque(&self, id: u64) -> Vec3 {
        self.find(id).map_or_else(Vec3::zeros, |own| own.torque)
    }

    pub fn forget(&mut self) {
        self.grains.clear();
    }

    /// For grains that have been built anew.
    pub fn unplaced(self) -> Self {
        Self { followed: None, ..self }
    }

    /// Adds the grains of another rank.
    pub fn take_in(&mut self, other: Self) {
        self.grains.extend(other.grains);
        self.grains.sort_by_key(|own| own.id);
    }

    /// Sends what is kept of grains that have changed ranks after them. Neither rank knows the other, so they meet at a third,
    /// which the id names.
    pub fn follow(&mut self, grains: &Grains) {
        let (ranks, [migration, _]) = (grains.ranks(), grains.migrations());
        if !ranks.are_several() || self.followed.replace(migration) == Some(migration) {
            return;
        }
        let mut ids: Vec<u64> = (0..grains.len()).map(|grain| grains.id(grain)).collect();
        ids.sort_unstable();
        let (rendezvous_rank, mut sought) =
            (|id: u64| (id % ranks.count as u64) as usize, vec![Vec::new(); ranks.count]);
        ids.iter().filter(|&&id| self.find(id).is_none()).for_each(|&id| sought[rendezvous_rank(id)].push(id));
        let mut lost = vec![None; ranks.count];
        for own in self.grains.extract_if(.., |own| ids.binary_search(&own.id).is_err()) {
            lost[rendezvous_rank(own.id)].get_or_insert_with(Self::default).grains.push(own);
        }
        let mut rendezvous = Self::default();
        ranks.exchange_values(lost).into_iter().for_each(|own| rendezvous.take_in(own));
        let found = |ids: Vec<u64>| {
            (!ids.is_empty()).then(|| Self {
                grains: ids.iter().filter_map(|&id| rendezvous.find(id)).copied().collect(),
                followed: None,
            })
        };
        ranks
            .exchange_values(ranks.exchange(sought).into_iter().map(found).collect())
            .into_iter()
            .for_each(|own| self.take_in(own));
    }

    pub(super) fn find(&self, id: u64) -> Option<&Exchanged> {
        let place = self.grains.get(id as usize).filter(|own| own.id == id);
        place.or_else(|| Some(&self.grains[self.grains.binary_search_by_key(&id, |own| own.id).ok()?]))
    }
}
