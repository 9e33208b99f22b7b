//! What samples carry from step to step: a running average in time, or the surface from which a depth is measured.

use super::grains::scour::Datum;
use super::wear::body::Outline;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// By the sample's name. Checkpoints hold it by the names of its fields.
pub(crate) type SampleStates = BTreeMap<String, SampleState>;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct SampleState {
    /// The sample's keys. If they have changed, the state does not apply.
    pub keys: String,
    pub means: Vec<f64>,
    /// The time for which each value has existed.
    durations: Vec<f64>,
    pub datum: Option<Datum>,
    #[serde(default)]
    pub outline: Option<Outline>,
    /// The initial length of a heap, from which its run-out is measured.
    #[serde(default)]
    pub first_length: Option<f64>,
    /// The time, the lift and the whole force of each step.
    #[serde(default)]
    pub lifts: Vec<[f64; 3]>,
}

impl SampleState {
    pub fn new(keys: String) -> Self {
        Self { keys, ..Self::default() }
    }

    /// Exact for a constant, such as a station's place.
    pub fn add(&mut self, values: &[f64], duration: f64) {
        self.means.resize(values.len(), f64::NAN);
        self.durations.resize(values.len(), 0.0);
        for ((mean, total), &value) in self.means.iter_mut().zip(&mut self.durations).zip(values) {
            if !value.is_nan() {
                *total += duration;
                *mean = if mean.is_nan() { value } else { *mean + (value - *mean) * (duration / *total) };
            }
        }
    }
}
