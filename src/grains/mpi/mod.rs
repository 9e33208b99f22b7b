//! The grains on several ranks.

pub(super) mod coupling_ghosts;
pub(super) mod distribute;
pub(super) mod ghosts;
pub(super) mod migration;
