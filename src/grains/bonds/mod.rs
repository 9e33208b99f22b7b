//! Breakable bonds between grains.

pub(super) mod block;
pub(super) mod bond;
pub(super) mod damage;
pub(super) mod law;
pub(super) mod network;
