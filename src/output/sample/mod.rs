//! Samples: numbers drawn from the state, each sample in one CSV file.

mod columns;
mod dimensions;
mod flow;
mod grains;
mod instrument;
mod sampler;
mod selection;
mod settings;
mod state;
#[cfg(test)]
mod tests;
mod wear;

pub(super) use columns::{AXES, file};
pub(super) use dimensions::dimension;
pub(super) use sampler::{Cadence, Sample};
pub(crate) use settings::SampleSettings;
pub(crate) use state::SampleStates;
