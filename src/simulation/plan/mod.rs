//! The settings of a case, checked and laid out in stages.

pub(super) mod changes;
mod complete;
pub(super) mod inputs;
mod overview;
pub(super) mod settings;
pub(super) mod stages;
