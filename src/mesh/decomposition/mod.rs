//! Domain decomposition: which rank owns each cell, and the subdomain that each rank holds.

mod extraction;
mod partition;
mod subdomain;

pub(crate) use extraction::Decomposition;
pub(crate) use subdomain::Numbering;
pub(super) use subdomain::Subdomain;
