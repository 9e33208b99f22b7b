//! What is done to a group once, at the moment when its key first applies: a cut to a shape, and a launch.

use super::Grains;
use super::settings::GroupSettings;
use crate::geometry::{Region, Vec3};
use crate::input::InputError;
use crate::input::units::vector;
use serde::{Deserialize, Serialize};
use std::path::Path;

pub(super) struct Treatment {
    cut: Option<Region>,
    launch: Option<Vec3>,
}

/// By which a resumed run knows what it has done already.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Treated {
    /// The bounds of the region.
    cut: Option<(Vec3, Vec3)>,
    launch: Option<Vec3>,
}

impl Treatment {
    /// The key of an error is relative to the group.
    pub fn new(own: &GroupSettings, folder: &Path) -> Result<Self, InputError> {
        let cut = own.cut.as_ref().map(|region| Region::new(region, folder)).transpose();
        Ok(Self { cut: cut.map_err(|error| error.under("cut"))?, launch: own.launch.as_ref().map(vector) })
    }

    pub fn done(&self) -> Treated {
        Treated { cut: self.cut.as_ref().map(Region::bounds), launch: self.launch }
    }
}

impl Grains {
    /// Does what `before(name of the group)` has not. Grains that are cut away go at the next sort. Tells whether there was
    /// anything to do.
    pub(super) fn treat(&mut self, before: impl Fn(&str) -> Treated) -> bool {
        let mut any = false;
        for (group, index) in self.groups.iter().zip(0..) {
            let (before, now) = (before(&group.name), group.treatment.done());
            let cut = group.treatment.cut.as_ref().filter(|_| now.cut != before.cut);
            let launch = now.launch.filter(|_| now.launch != before.launch);
            if cut.is_some() || launch.is_some() {
                any = true;
                for (body, tag) in self.bodies.iter_mut().zip(&mut self.tags).filter(|own| own.1.group == index) {
                    tag.leaving |= cut.is_some_and(|region| !region.contains(&self.space.wrapped(&body.position).0));
                    body.velocity += launch.unwrap_or_default();
                }
            }
        }
        any
    }

    /// The groups that have a `cut`, and no grain.
    pub(super) fn cut_away(&self) -> impl Iterator<Item = &str> {
        let cut = self.groups.iter().zip(0..).filter(|(group, _)| group.treatment.cut.is_some());
        cut.filter(|own| !self.ranks().any(self.tags.iter().any(|tag| tag.group == own.1)))
            .map(|(group, _)| group.name.as_str())
    }
}
