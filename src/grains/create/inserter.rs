//! Inserts grains into a region at a given mass rate, at random places where they overlap nothing.

use super::new_grain::check_domain_size;
use super::sizes::Sizes;
use crate::geometry::{Bounds, Region, Vec3};
use crate::grains::data::group::Group;
use crate::grains::random;
use crate::grains::settings::inputs::Surroundings;
use crate::grains::settings::tables::{GroupSettings, InjectSettings};
use crate::input::units::vector;
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Multiples of the golden ratio cover the law of sizes evenly, however few grains there are.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Progress {
    pub count: u64,
    pub delivered: f64,
    /// The mass that is due and has not been delivered.
    #[serde(rename = "owed")]
    pub mass_due: f64,
    /// The grains' step from which the next insertion may come.
    pub next_step: u64,
    /// Whether the last insertion found the region full.
    #[serde(rename = "is_choked")]
    pub is_blocked: bool,
}

pub(crate) struct Inserter {
    pub group: usize,
    pub velocity: Vec3,
    /// Of the part of the region that lies in the domain.
    pub bounds: Bounds,
    /// The least and the greatest diameter.
    pub sizes: [f64; 2],
    pub progress: Progress,
    pub law: Sizes,
    pub region: Region,
    pub mass_rate: f64,
    pub window: [f64; 2],
}

impl Inserter {
    /// The key of an error is relative to the group.
    pub fn new(
        index: usize,
        group: &Group,
        settings: &GroupSettings,
        inject: &InjectSettings,
        surroundings: &Surroundings,
    ) -> Result<Self, InputError> {
        let missing = InputError::at_key("diameter", "is missing: `inject` needs it");
        let law = Sizes::new(settings.diameter.as_ref().ok_or(missing)?, surroundings.folder);
        let law = law.map_err(|error| error.under("diameter"))?.scaled(group.coarse_graining);
        let sizes = [0.0, 1.0].map(|fraction| law.quantile(fraction));
        check_domain_size(sizes[1] * group.envelope(), surroundings).map_err(|error| error.under("diameter"))?;
        let region = surroundings.region(&inject.region).map_err(|error| error.under("inject.region"))?;
        let ((min, max), domain) = (region.bounds(), surroundings.domain());
        let bounds = Bounds { min, max }.intersection(&domain);
        let window = [inject.start.map_or(0.0, |time| time.0), inject.end.map_or(f64::INFINITY, |time| time.0)];
        require(inject.mass_rate.0 >= 0.0, "inject.mass_rate", "must not be negative")?;
        require(window[0] < window[1], "inject.end", "must be later than `start`")?;
        let (velocity, mass_rate, progress) = (vector(&inject.velocity), inject.mass_rate.0, Progress::default());
        let stream = Self { group: index, velocity, bounds, sizes, progress, law, region, mass_rate, window };
        let is_inside = |point: Vec3| stream.region.contains(&point) && (surroundings.contains)(&point);
        let meets = bounds.size().min() > 0.0 && (0..10_000).any(|throw| is_inside(stream.point(0, throw)));
        require(meets, "inject.region", "lies outside the domain; check its units")?;
        Ok(stream)
    }

    /// The mass that falls due from `time` to `duration` later.
    pub fn due(&self, [time, duration]: [f64; 2]) -> f64 {
        self.mass_rate * ((time + duration).min(self.window[1]) - time.max(self.window[0])).max(0.0)
    }

    /// The same stream, in which each draw of a diameter stands for an equal mass.
    pub fn by_mass(self) -> Self {
        Self { law: self.law.by_mass(), ..self }
    }

    /// A random place in the region that `fits`.
    pub fn place(&self, seed: u64, throws: Range<u64>, fits: impl Fn(&Vec3) -> bool) -> Option<Vec3> {
        throws.map(|throw| self.point(seed, throw)).find(|point| self.region.contains(point) && fits(point))
    }

    pub fn point(&self, seed: u64, throw: u64) -> Vec3 {
        let fraction = Vec3::from_fn(|axis, _| random::uniform(seed, throw, axis as u64));
        self.bounds.min + fraction.component_mul(&self.bounds.size())
    }

    pub fn diameter(&self, number: u64) -> f64 {
        self.law.quantile((0.5 + number as f64 * GOLDEN).fract())
    }

    pub fn next_diameter(&self) -> f64 {
        self.diameter(self.progress.count)
    }
}
