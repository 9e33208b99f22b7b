//! One bond, and the inertia of its two grains.

use crate::grains::data::pair::Pair;
use crate::grains::data::rod::Rod;
use crate::grains::data::space::Image;
use crate::grains::data::spheres::Spheres;
use crate::grains::record::saved_as_tuple;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bond {
    pub pair: Pair,
    /// Whose settings it has.
    pub group: u32,
    pub rest: f64,
    pub strain: Strain,
}

saved_as_tuple! {
    /// Of the rod's surface.
    #[derive(Default)]
    Strain { shear: [f32; 3], bend: [f32; 3], twist: f32 }
}

impl Bond {
    /// The same bond between `own` and an image of `other`, turned round if need be.
    pub fn between(self, own: u32, other: u32, image: Image) -> Self {
        let bond = Self { pair: Pair { first: own, second: other, image }, ..self };
        if own < other { bond } else { bond.turned() }
    }

    pub fn turned(self) -> Self {
        let Strain { shear, bend, twist } = self.strain;
        Self {
            pair: self.pair.turned(),
            strain: Strain { shear: shear.map(|part| -part), bend: bend.map(|part| -part), twist },
            ..self
        }
    }
}

/// What is known of the bonds beyond those that are intact.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct BondCounts {
    pub made: u64,
    /// With a grain, through an open boundary.
    pub left: u64,
    /// The longest stable step. Absent if no bonded grain can move.
    pub step: Option<f64>,
}

/// For each group, whether a bond may end at its grains.
pub(crate) fn groups_with_bonds(grains: &Spheres) -> Vec<bool> {
    let is_partner =
        |group: usize| grains.groups.iter().flat_map(|own| &own.rod).any(|rod| rod.partners.contains(&group));
    (0..grains.groups.len()).map(|group| grains.groups[group].rod.is_some() || is_partner(group)).collect()
}

pub(crate) fn rod_of<'a>(grains: &Spheres<'a>, bond: &Bond) -> &'a Rod {
    grains.groups[bond.group as usize].rod.as_ref().expect("a group's bonds go when its table does")
}

/// Of a grain's mass and of its moment of inertia. Zero if it is fixed.
pub(crate) fn inverse_inertia(grains: &Spheres, grain: u32) -> [f64; 2] {
    let inverse_mass = if grains.is_fixed(grain as usize) { 0.0 } else { grains.mass(grain as usize).recip() };
    [inverse_mass, 10.0 * inverse_mass / grains.diameter(grain as usize).powi(2)]
}

/// The same, reduced.
pub(crate) fn inverse_inertias(grains: &Spheres, pair: &Pair) -> [f64; 2] {
    let [first, second] = [pair.first, pair.second].map(|grain| inverse_inertia(grains, grain));
    [first[0] + second[0], first[1] + second[1]]
}
