//! Grains on several ranks. Each rank owns those in a box of its own, whatever the fluid's cells are doing: ranks wait for
//! one another in every step of the grains, so that work must be even by itself.
//!
//! Grains change ranks only when the neighbours are searched. Until the next search, each rank has ghosts of the others'
//! grains that its own may meet. A pair that joins two ranks is worked out by both, in one order and from the same numbers, and
//! is reported and saved by the rank of its first grain.

mod ghosts;
mod guests;
mod migration;

pub(crate) use guests::CouplingGhosts;

use super::Grains;
use super::search::Pair;
use super::store::{Body, Tag};
use crate::geometry::{Cuts, Vec3};
use crate::parallel::Ranks;
use ghosts::Ghosts;

#[derive(Default)]
pub(super) struct Sharing {
    ranks: Ranks,
    /// None until the grains are first shared out.
    cuts: Option<Cuts>,
    /// The heaviest rank's load over the mean, as the cuts left it.
    unevenness: f64,
    ghosts: Ghosts,
    /// The grains of all ranks.
    pub total: usize,
    migrations: u64,
    rebalances: u64,
}

impl Grains {
    /// Those that share the grains.
    #[inline]
    pub fn ranks(&self) -> Ranks {
        self.sharing.ranks
    }

    /// The number of grains on all ranks.
    pub fn total(&self) -> usize {
        if self.ranks().are_several() { self.sharing.total } else { self.len() }
    }

    /// How often grains may have changed ranks, and how often the boxes have been drawn anew.
    pub fn migrations(&self) -> [u64; 2] {
        [self.sharing.migrations, self.sharing.rebalances]
    }

    /// Shares out the grains, wherever they are. All ranks must have the same `state_without_grains`.
    pub fn distribute(&mut self, ranks: Ranks) {
        let (memory, top_speed) = (self.take_memory(), self.top_speed);
        self.sharing.ranks = ranks;
        if ranks.any(self.is_wet) {
            self.immerse();
        }
        self.sort(memory, 0.0);
        // The step must be that of a run on one rank, which has no search here.
        self.top_speed = top_speed;
        self.probes.shrink_to_fit();
        self.next_probes.shrink_to_fit();
        self.films.shrink_to_fit();
    }

    /// Of a grain or a ghost.
    #[inline(always)]
    pub(super) fn body(&self, index: usize) -> &Body {
        let ghosts = &self.sharing.ghosts;
        self.bodies.get(index).unwrap_or_else(|| &ghosts.bodies[index - ghosts.first])
    }

    #[inline(always)]
    pub(super) fn tag(&self, index: usize) -> &Tag {
        let ghosts = &self.sharing.ghosts;
        self.tags.get(index).unwrap_or_else(|| &ghosts.tags[index - ghosts.first])
    }

    /// From the second centre to the first.
    #[inline]
    pub(super) fn apart(&self, pair: &Pair) -> Vec3 {
        self.body(pair.first as usize).position
            - self.body(pair.second as usize).position
            - self.space.shift(pair.image)
    }
}
