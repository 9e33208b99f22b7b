//! The wall time that each part of a run takes.

use crate::fluid;
use serde::{Deserialize, Serialize};

/// Of wall time, over all sittings of a run.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Seconds {
    pub total: f64,
    pub setup: f64,
    pub output: f64,
    /// Includes all that follow.
    pub stepping: f64,
    pub momentum: f64,
    pub pressure: f64,
    pub free_surface: f64,
    pub turbulence: f64,
    /// With the forces on its grains.
    pub lattice: f64,
    pub grains: f64,
    pub coupling: f64,
    /// With the flights of dilute sand.
    pub wear: f64,
    /// Of cells that follow the grains.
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
