//! Each model against an answer from outside the code.

mod bonded;
mod channels;
mod damp;
pub mod dilute;
mod immersed;
mod lattice;
mod resolved;
mod resolved_volumes;
mod sediment;
mod wear;
