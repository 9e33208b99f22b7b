//! Warnings of likely mistakes in a case that can still be run.

pub(super) mod immersed;
pub(super) mod lattice;
mod precision;
pub(super) mod tables;
pub(super) mod warnings;
