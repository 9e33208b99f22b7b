//! Sizes and places for new grains.

pub(super) mod fill;
pub(super) mod initial;
pub(super) mod inserter;
pub(super) mod new_grain;
pub(super) mod pack;
pub(super) mod sizes;
pub(super) mod table;
