//! The neighbour search.

pub(super) mod search;
