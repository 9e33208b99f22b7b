//! The contact history by the grains' ids, as checkpoints hold it and as ranks hand it on.

use super::by_index::{ContactHistory, oriented};
use crate::grains::bonds::bond::{Bond, Strain};
use crate::grains::bridges::at_walls::WallBridge;
use crate::grains::contact::batch::History;
use crate::grains::data::pair::Pair;
use crate::grains::data::space::Image;
use crate::grains::record::saved_as_tuple;
use crate::grains::walls::contacts::WallContact;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::HashMap;

saved_as_tuple! {
    /// Between two ids. `periods` leads to the image of the second; `shear` and `roll` are those of a `History`.
    ContactState { first: u64, second: u64, periods: [i8; 3], shear: [f32; 3], roll: [f32; 3] }
}

saved_as_tuple! {
    /// The normal points from the wall to the grain.
    WallContactState { id: u64, normal: [f32; 3], shear: [f32; 3], roll: [f32; 3] }
}

saved_as_tuple! {
    /// It has the settings of `group`, and the length `rest` when it is unloaded.
    BondState { first: u64, second: u64, periods: [i8; 3], group: u32, rest: f64, strain: Strain }
}

saved_as_tuple! {
    /// A liquid bridge between two ids.
    BridgeState { first: u64, second: u64, periods: [i8; 3] }
}

saved_as_tuple! {
    /// A liquid bridge to a wall.
    WallBridgeState { id: u64, normal: [f32; 3] }
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SavedHistory<'a> {
    pub contacts: Cow<'a, [ContactState]>,
    pub wall_contacts: Cow<'a, [WallContactState]>,
    pub bonds: Cow<'a, [BondState]>,
    pub bridges: Cow<'a, [BridgeState]>,
    pub wall_bridges: Cow<'a, [WallBridgeState]>,
}

/// Turns each part of a contact history into its tuple, given the id at each index.
pub(crate) struct ById<F>(pub F);

impl<F: Fn(u32) -> u64> ById<F> {
    pub fn bridge(&self, pair: Pair) -> BridgeState {
        let periods = pair.image.periods().map(|count| count as i8);
        BridgeState { first: self.0(pair.first), second: self.0(pair.second), periods }
    }

    pub fn contact(&self, (pair, History { shear, roll }): (Pair, History)) -> ContactState {
        let BridgeState { first, second, periods } = self.bridge(pair);
        ContactState { first, second, periods, shear, roll }
    }

    pub fn bond(&self, Bond { pair, group, rest, strain }: Bond) -> BondState {
        let BridgeState { first, second, periods } = self.bridge(pair);
        BondState { first, second, periods, group, rest, strain }
    }

    pub fn wall_contact(&self, own: WallContact) -> WallContactState {
        let History { shear, roll } = own.history;
        WallContactState { id: self.0(own.grain), normal: own.normal, shear, roll }
    }

    pub fn wall_bridge(&self, own: WallBridge) -> WallBridgeState {
        WallBridgeState { id: self.0(own.grain), normal: own.normal }
    }
}

impl SavedHistory<'_> {
    pub fn ids(&self) -> impl Iterator<Item = u64> {
        let pairs = self
            .contacts
            .iter()
            .map(|own| [own.first, own.second])
            .chain(self.bonds.iter().map(|own| [own.first, own.second]));
        let at_walls = self.wall_contacts.iter().map(|own| own.id).chain(self.wall_bridges.iter().map(|own| own.id));
        pairs.chain(self.bridges.iter().map(|own| [own.first, own.second])).flatten().chain(at_walls)
    }

    /// Of the grains that have an `index`, and the bonds whose `group` still has them.
    pub fn history(&self, index: &HashMap<u64, u32>, group: impl Fn(u32) -> Option<u32>) -> ContactHistory {
        let ends = |first: &u64, second: &u64, periods: &[i8; 3]| {
            Some((*index.get(first)?, *index.get(second)?, Image::new(periods.map(i32::from))?))
        };
        let contact = |&ContactState { first, second, periods, shear, roll }: &ContactState| {
            ends(&first, &second, &periods).map(|(a, b, image)| oriented(a, b, image, History { shear, roll }))
        };
        let bond = |&BondState { first, second, periods, group: saved, rest, strain }: &BondState| {
            let (first, second, image) = ends(&first, &second, &periods)?;
            Some(
                Bond { pair: Pair { first, second, image }, group: group(saved)?, rest, strain }
                    .between(first, second, image),
            )
        };
        let bridge = |BridgeState { first, second, periods }: &BridgeState| {
            ends(first, second, periods).map(|(a, b, image)| Pair::new(a, b, image))
        };
        let wall = |&WallContactState { id, normal, shear, roll }: &WallContactState| {
            Some(WallContact { grain: *index.get(&id)?, normal, history: History { shear, roll } })
        };
        let wall_bridge =
            |&WallBridgeState { id, normal }: &WallBridgeState| Some(WallBridge { grain: *index.get(&id)?, normal });
        ContactHistory {
            pairs: vec![self.contacts.iter().filter_map(contact).collect()],
            bonds: vec![self.bonds.iter().filter_map(bond).collect()],
            bridges: vec![self.bridges.iter().filter_map(bridge).collect()],
            walls: self.wall_contacts.iter().filter_map(wall).collect(),
            wall_bridges: self.wall_bridges.iter().filter_map(wall_bridge).collect(),
        }
    }
}
