//! All that knows both the fluid and the grains.

mod dispersion;
mod drag;
mod lift;
mod resolved;
mod settings;
#[cfg(test)]
mod tests;
mod tracking;
mod unresolved;

pub(crate) use drag::{Drag, OwnDrag};
pub(crate) use resolved::{LUBRICATION_CELLS, Resolved};
pub(crate) use settings::CouplingSettings;
pub(crate) use tracking::{DiluteSettings, Fates, Tracker, TrackingRecord};
pub(crate) use unresolved::{MIN_POROSITY, Partition, Unresolved};
