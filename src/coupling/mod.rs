//! All that knows both the fluid and the grains.

mod settings;

pub(crate) use settings::CouplingSettings;
