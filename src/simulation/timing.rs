//! The wall time that each part of a run takes.

use crate::fluid;
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// Wall time, summed over a run and all its resumptions.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Seconds {
    pub total: f64,
    pub setup: f64,
    pub output: f64,
    /// Includes all the parts below.
    pub stepping: f64,
    pub momentum: f64,
    pub pressure: f64,
    pub free_surface: f64,
    pub turbulence: f64,
    /// Includes the forces on its grains.
    pub lattice: f64,
    pub grains: f64,
    pub coupling: f64,
    /// Includes the tracking of dilute sand.
    pub wear: f64,
    /// The adaptation of the mesh to resolved grains.
    pub refinement: f64,
}

impl Seconds {
    pub fn add_fluid(&mut self, step: &fluid::Seconds) {
        self.momentum += step.momentum;
        self.pressure += step.pressure;
        self.free_surface += step.free_surface;
        self.turbulence += step.turbulence;
    }
}

/// Adds the wall time of `work` to `seconds`.
pub(crate) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}
