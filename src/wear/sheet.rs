//! One surface that wears: its faces, and what has struck each.

use crate::geometry::{Vec3, fan_area};
use crate::mesh::Jagged;
use crate::morphology::{FaceLocator, Surface};
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// What has struck one face. Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    /// Lost, in service.
    pub mass: f64,
    pub volume: f64,
    /// As simulated, and the sums of their speeds and angles.
    pub impacts: u64,
    pub speeds: f64,
    pub angles: f64,
    /// The volume by which the face has yet to give way, along its normal.
    #[serde(rename = "owed")]
    pub(super) pending: f64,
}

impl Tally {
    pub(super) fn add(&mut self, more: &Self) {
        (self.mass, self.volume, self.pending) =
            (self.mass + more.mass, self.volume + more.volume, self.pending + more.pending);
        (self.impacts, self.speeds) = (self.impacts + more.impacts, self.speeds + more.speeds);
        self.angles += more.angles;
    }
}

pub(crate) struct Sheet {
    pub surface: Surface,
    /// As they have receded, but without the travel of a moving wall.
    pub faces: Jagged<Vec3>,
    pub tallies: Vec<Tally>,
    pub(super) locator: FaceLocator,
}

impl Sheet {
    pub(super) fn new(surface: Surface, faces: Jagged<Vec3>, tallies: Vec<Tally>) -> Self {
        Self { locator: FaceLocator::new(&faces), surface, faces, tallies }
    }

    /// The volume that a face has lost, over its area before any wear.
    pub fn depth(&self, face: usize) -> f64 {
        let volume = self.tallies[face].volume;
        if volume > 0.0 { volume / fan_area(self.surface.faces.row(face)).norm() } else { 0.0 }
    }
}
