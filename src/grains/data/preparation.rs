//! What is done to a group once, when its key first applies: it is trimmed to a region, and given a velocity.

use crate::geometry::{Region, Vec3};
use crate::grains::settings::inputs::Surroundings;
use crate::grains::settings::tables::GroupSettings;
use crate::input::InputError;
use crate::input::units::vector;
use serde::{Deserialize, Serialize};

pub(crate) struct Preparation {
    pub cut: Option<Region>,
    pub launch: Option<Vec3>,
}

/// What has been done already, so that a resumed run does not repeat it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Prepared {
    /// The bounds of the region.
    pub cut: Option<(Vec3, Vec3)>,
    pub launch: Option<Vec3>,
}

impl Preparation {
    /// The key of an error is relative to the group.
    pub fn new(own: &GroupSettings, surroundings: &Surroundings) -> Result<Self, InputError> {
        let cut = own.cut.as_ref().map(|region| surroundings.region(region)).transpose();
        Ok(Self { cut: cut.map_err(|error| error.under("cut"))?, launch: own.launch.as_ref().map(vector) })
    }

    pub fn done(&self) -> Prepared {
        Prepared { cut: self.cut.as_ref().map(Region::bounds), launch: self.launch }
    }
}
