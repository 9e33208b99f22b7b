//! The contact history.

pub(super) mod by_index;
pub(super) mod saved;
