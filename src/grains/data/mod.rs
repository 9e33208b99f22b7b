//! What is stored of grains, groups and materials.

pub(super) mod budget;
pub(super) mod fluid_load;
pub(super) mod group;
pub(super) mod lanes;
pub(super) mod materials;
pub(super) mod pair;
pub(super) mod partition;
pub(super) mod prefetch;
pub(super) mod preparation;
pub(super) mod rod;
pub(super) mod shape;
pub(super) mod space;
pub(super) mod spheres;
pub(super) mod store;
