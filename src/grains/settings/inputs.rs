//! What the grains are built from: the tables of the case, and the domain.

use super::capillary::CapillarySettings;
use super::compaction::CompactionSettings;
use super::tables::{ContactSettings, GroupSettings, MaterialSettings, WallSettings};
use crate::geometry::{Triangle, Vec3};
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
    /// Where the case's files are found from.
    pub folder: &'a Path,
    /// Whether a point lies in the domain.
    pub contains: &'a (dyn Fn(&Vec3) -> bool + Sync),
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
