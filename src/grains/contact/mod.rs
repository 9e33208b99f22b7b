//! The contact law, and the contacts between grains.

pub(super) mod batch;
pub(super) mod law;
pub(super) mod pairs;
pub(super) mod scene;
