//! The members of a sweep, its table and plot, and what a sweep over meshes says of convergence.

mod combinations;
mod convergence;
mod member;
mod refinement;
mod table;
mod varied;

pub(crate) use combinations::Sweep;
pub(crate) use varied::Varied;

pub(crate) use member::MemberStatus;
