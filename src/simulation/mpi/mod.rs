//! A run on several ranks: how the first sets the case up and shares it out, and how the load is kept even.
//!
//! The first rank alone builds the mesh and the grains, as one process would. It then deals each rank its share, and lets
//! the whole go. The fluid, a lattice and the coupling are only ever built in shares.

mod distribute;
pub(super) mod load;
mod whole_mesh;
