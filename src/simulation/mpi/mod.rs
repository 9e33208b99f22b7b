//! A run on several ranks: how the first sets the case up and partitions it, and how the load is balanced.
//!
//! The first rank alone builds the mesh and the grains, as one process would. It then sends each rank its subdomain, and frees
//! the whole. The fluid, a lattice and the coupling are only ever built on subdomains.

mod distribute;
pub(super) mod load;
mod whole_mesh;
