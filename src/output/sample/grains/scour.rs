//! The depth and the volume of scour, below a level or below the bed as it was.

use super::bed::{Bed, BedSurface};
use crate::input::{InputError, require};
use crate::output::sample::settings::SampleSettings;
use crate::output::{Setup, Snapshot};
use serde::{Deserialize, Serialize};

pub(crate) const COLUMNS: [&str; 7] =
    ["depth", "profile_depth", "deepest_x", "deepest_y", "deepest_z", "scour_volume", "deposit_volume"];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Datum {
    /// The diameter that sets the stations.
    pub grain_size: f64,
    pub heights: Vec<f64>,
}

pub(crate) struct Scour {
    bed: Bed,
    level: Option<f64>,
    since: f64,
}

impl Scour {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        require(settings.level.is_none() || settings.since.is_none(), "since", "cannot go with `level`")?;
        let (level, since) = (settings.level.map(|level| level.0), settings.since.map_or(0.0, |since| since.0));
        Ok(Self { bed: Bed::new(settings, setup)?, level, since })
    }

    pub fn awaits(&self, datum: &Option<Datum>, time: f64) -> bool {
        self.level.is_none() && datum.is_none() && time >= self.since * (1.0 - 1e-12)
    }

    pub fn survey(&self, snapshot: &Snapshot) -> Datum {
        let grains = snapshot.grains.unwrap_or_default();
        let grain_size = self.bed.grain_size(&grains);
        Datum { grain_size, heights: self.bed.map(snapshot.mesh, &grains, grain_size).heights }
    }

    pub fn measure(&self, snapshot: &Snapshot, datum: Option<&Datum>) -> Vec<f64> {
        let grains = snapshot.grains.unwrap_or_default();
        let size = datum.map_or_else(|| self.bed.grain_size(&grains), |datum| datum.grain_size);
        let BedSurface { along, across, heights } = self.bed.map(snapshot.mesh, &grains, size);
        let before = |station: usize| datum.map_or(self.level, |datum| datum.heights.get(station).copied());
        let depths: Vec<f64> = (0..heights.len()).map(|n| before(n).unwrap_or(f64::NAN) - heights[n]).collect();
        let known = || (0..depths.len()).filter(|&station| !depths[station].is_nan());
        let Some(deepest) = known().max_by(|&a, &b| depths[a].total_cmp(&depths[b])) else {
            return vec![f64::NAN; COLUMNS.len()];
        };
        let profile_depth = depths.chunks(across.len()).filter_map(BedSurface::mean).fold(0.0, f64::max);
        let (row, side) = (|station: usize| station / across.len(), |station: usize| station % across.len());
        let place = self.bed.frame().point([along[row(deepest)], across[side(deepest)]], heights[deepest]);
        let [lengths, widths] = self.bed.strips([&along, &across]);
        let volume = |sign: f64| -> f64 {
            known().map(|n| (sign * depths[n]).max(0.0) * lengths[row(n)] * widths[side(n)]).sum()
        };
        vec![depths[deepest].max(0.0), profile_depth, place.x, place.y, place.z, volume(1.0), volume(-1.0)]
    }
}
