//! Grains that are larger than the cells, so that every force follows from the flow round them.

mod history;
mod lag;
mod lattice;
mod sphere;
mod volumes;

pub(crate) use history::Resolved;
pub(crate) use lattice::LUBRICATION_CELLS;
