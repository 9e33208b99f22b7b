//! Parts of space that a case fills with water or grains.

use super::Vec3;
use crate::input::units::{Length, vector};
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// A region as a case states it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum RegionSettings {
    Box { min: [Length; 3], max: [Length; 3] },
    Sphere { centre: [Length; 3], radius: Length },
    Cylinder { from: [Length; 3], to: [Length; 3], radius: Length },
}

#[derive(Debug, Clone)]
pub(crate) enum Region {
    Box { min: Vec3, max: Vec3 },
    Sphere { centre: Vec3, radius: f64 },
    Cylinder { from: Vec3, to: Vec3, radius: f64 },
}

impl Region {
    /// Files are found from `folder`. The key of an error is relative to the region.
    pub fn new(settings: &RegionSettings, _folder: &Path) -> Result<Self, InputError> {
        Ok(match settings {
            RegionSettings::Box { min, max } => {
                require(vector(min) < vector(max), "box.max", "must exceed `min` along every axis")?;
                Self::Box { min: vector(min), max: vector(max) }
            }
            RegionSettings::Sphere { centre, radius } => {
                require(radius.0 > 0.0, "sphere.radius", "must be positive")?;
                Self::Sphere { centre: vector(centre), radius: radius.0 }
            }
            RegionSettings::Cylinder { from, to, radius } => {
                require(radius.0 > 0.0, "cylinder.radius", "must be positive")?;
                require(from != to, "cylinder.to", "must differ from `from`")?;
                Self::Cylinder { from: vector(from), to: vector(to), radius: radius.0 }
            }
        })
    }

    /// The distance from the region's surface, negative inside.
    pub fn signed_distance(&self, point: &Vec3) -> f64 {
        let beyond = |excess: Vec3| excess.sup(&Vec3::zeros()).norm() + excess.max().min(0.0);
        match self {
            Self::Box { min, max } => beyond((min - point).sup(&(point - max))),
            Self::Sphere { centre, radius } => (point - centre).norm() - radius,
            Self::Cylinder { from, to, radius } => {
                let (axis, length) = ((to - from).normalize(), (to - from).norm());
                let along = (point - from).dot(&axis);
                beyond(Vec3::new((point - from - along * axis).norm() - radius, -along, along - length))
            }
        }
    }
}
