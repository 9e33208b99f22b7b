//! What the grains are built from: the tables of the case, and the domain.

use super::capillary::CapillarySettings;
use super::compaction::CompactionSettings;
use super::tables::{ContactSettings, GroupSettings, MaterialSettings, WallSettings};
use crate::geometry::{Bounds, LocalOrigin, Region, RegionSettings, Triangle, Vec3};
use crate::input::InputError;
use indexmap::IndexMap;
use std::path::Path;

/// The tables of a case that concern grains.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub materials: &'a IndexMap<String, MaterialSettings>,
    pub contact: &'a ContactSettings,
    pub groups: &'a IndexMap<String, GroupSettings>,
    pub walls: &'a IndexMap<String, WallSettings>,
    pub capillary: Option<&'a CapillarySettings>,
    pub compaction: Option<&'a CompactionSettings>,
}

/// The domain, as the grains see it.
pub(crate) struct Surroundings<'a> {
    /// The grains' places are measured from it, as are `bounds` and the points of `contains`. Triangles are not.
    pub origin: LocalOrigin,
    /// Every boundary but the periodic ones.
    pub barriers: Vec<Barrier>,
    /// The STL walls that wear has moved, by name. They take the place of their files.
    pub receded: Vec<(&'a str, &'a [Triangle])>,
    pub bounds: (Vec3, Vec3),
    pub periodic: [bool; 3],
    pub gravity: Vec3,
    pub seed: u64,
    /// If films of fluid resist the grains' approach: the widest gap that they may span.
    pub lubrication: Option<f64>,
    /// How many spheres fit in memory.
    pub most_spheres: f64,
    /// Where the case's files are found from.
    pub folder: &'a Path,
    /// Whether a point lies in the domain.
    pub contains: &'a (dyn Fn(&Vec3) -> bool + Sync),
}

impl<'a> Surroundings<'a> {
    /// `contains` must measure from `origin` too.
    pub(in crate::grains) fn measured_from(
        &self,
        origin: LocalOrigin,
        contains: &'a (dyn Fn(&Vec3) -> bool + Sync),
    ) -> Self {
        let bounds = (origin.local(&self.bounds.0), origin.local(&self.bounds.1));
        Self { origin, bounds, contains, barriers: self.barriers.clone(), receded: self.receded.clone(), ..*self }
    }

    pub(in crate::grains) fn domain(&self) -> Bounds {
        Bounds { min: self.bounds.0, max: self.bounds.1 }
    }

    /// That of the places which the case and its files give.
    pub(in crate::grains) fn round_off(&self) -> f64 {
        self.domain().shifted(&self.origin.point).round_off()
    }

    /// The key of an error is relative to the region.
    pub(in crate::grains) fn region(&self, settings: &RegionSettings) -> Result<Region, InputError> {
        Region::measured_from(&self.origin, settings, self.folder)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Barrier {
    pub name: String,
    /// With normals out of the domain.
    pub triangles: Vec<Triangle>,
    pub kind: BarrierKind,
}

#[derive(Debug, Clone)]
pub(crate) enum BarrierKind {
    /// Without a material, each grain meets its own. The wall slides along itself at `velocity`.
    Wall { material: Option<String>, velocity: Vec3 },
    /// A wall without friction.
    Slip,
    /// Grains leave through it, and are counted.
    Open,
}
