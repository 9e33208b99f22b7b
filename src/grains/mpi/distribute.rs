//! Grains on several ranks. Each rank owns those in a box of its own, whatever the fluid's cells are doing: ranks wait for
//! one another in every step of the grains, so that work must be even by itself.
//!
//! Grains change ranks only when the neighbours are searched. Until the next search, each rank has ghosts of the others'
//! grains that its own may meet. A pair that joins two ranks is worked out by both, in one order and from the same numbers, and
//! is reported and saved by the rank of its first grain.

use crate::grains::model::Grains;
use crate::parallel::Ranks;

impl Grains {
    /// How often grains may have changed ranks, and how often the boxes have been drawn anew.
    pub fn migrations(&self) -> [u64; 2] {
        [self.partition.migrations, self.partition.rebalances]
    }

    /// Shares out the grains, wherever they are. All ranks must have the same `state_without_grains`.
    pub fn distribute(&mut self, ranks: Ranks) {
        let (history, top_speed) = (self.take_history(), self.top_speed);
        self.partition.ranks = ranks;
        if ranks.any(self.has_fluid) {
            self.immerse();
        }
        self.sort(history, 0.0);
        // The step must be that of a run on one rank, which has no search here.
        self.top_speed = top_speed;
        self.packed_states.shrink_to_fit();
        self.next_packed_states.shrink_to_fit();
        self.viscosities.shrink_to_fit();
    }
}
