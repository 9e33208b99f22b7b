//! Sizes and places for new grains.

mod cover;
pub(super) mod fill;
pub(super) mod initial;
pub(super) mod inserter;
mod near_sides;
pub(super) mod new_grain;
pub(super) mod pack;
pub(super) mod sizes;
pub(super) mod table;
