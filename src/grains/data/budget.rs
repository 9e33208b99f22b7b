//! Counts and masses of grains.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Amount {
    pub count: u64,
    pub mass: f64,
}

impl Amount {
    pub(in crate::grains) fn add(&mut self, mass: f64) {
        self.count += 1;
        self.mass += mass;
    }
}

/// initial + injected = left + held.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Budget {
    pub initial: Amount,
    #[serde(default)]
    pub injected: Amount,
    pub left: Amount,
    pub held: Amount,
}
