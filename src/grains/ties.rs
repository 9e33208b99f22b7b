//! A `Memory` by the grains' ids, as checkpoints hold it and as ranks hand it on. No part of these tuples may change.

use super::batch::History;
use super::bonds::{Bond, Strain};
use super::bridges::WallBridge;
use super::memory::{Memory, oriented};
use super::search::Pair;
use super::space::Image;
use super::wall_contacts::WallContact;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::HashMap;

/// Two ids, the periods to the second's image, the tangential stretch, and the rolling moment over the reduced radius.
pub(super) type ContactState = (u64, u64, [i8; 3], [f32; 3], [f32; 3]);
/// An id, the normal, and the same two vectors.
pub(super) type WallContactState = (u64, [f32; 3], [f32; 3], [f32; 3]);
/// Two ids, the periods to the second's image, the group whose settings it has, and its length at rest.
pub(super) type BondState = (u64, u64, [i8; 3], u32, f64, Strain);
/// Two ids, and the periods to the second's image.
pub(super) type BridgeState = (u64, u64, [i8; 3]);
/// An id, and the normal.
pub(super) type WallBridgeState = (u64, [f32; 3]);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Ties<'a> {
    pub contacts: Cow<'a, [ContactState]>,
    pub wall_contacts: Cow<'a, [WallContactState]>,
    pub bonds: Cow<'a, [BondState]>,
    pub bridges: Cow<'a, [BridgeState]>,
    pub wall_bridges: Cow<'a, [WallBridgeState]>,
}

/// Turns each part of a memory into its tuple, given the id at each index.
pub(super) struct Namer<F>(pub F);

impl<F: Fn(u32) -> u64> Namer<F> {
    pub fn bridge(&self, pair: Pair) -> BridgeState {
        (self.0(pair.first), self.0(pair.second), pair.image.periods().map(|count| count as i8))
    }

    pub fn contact(&self, (pair, History { shear, roll }): (Pair, History)) -> ContactState {
        let (first, second, periods) = self.bridge(pair);
        (first, second, periods, shear, roll)
    }

    pub fn bond(&self, Bond { pair, group, rest, strain }: Bond) -> BondState {
        let (first, second, periods) = self.bridge(pair);
        (first, second, periods, group, rest, strain)
    }

    pub fn wall_contact(&self, own: WallContact) -> WallContactState {
        (self.0(own.grain), own.normal, own.history.shear, own.history.roll)
    }

    pub fn wall_bridge(&self, own: WallBridge) -> WallBridgeState {
        (self.0(own.grain), own.normal)
    }
}

impl Ties<'_> {
    pub fn ids(&self) -> impl Iterator<Item = u64> {
        let pairs = self.contacts.iter().map(|own| [own.0, own.1]).chain(self.bonds.iter().map(|own| [own.0, own.1]));
        let at_walls = self.wall_contacts.iter().map(|own| own.0).chain(self.wall_bridges.iter().map(|own| own.0));
        pairs.chain(self.bridges.iter().map(|own| [own.0, own.1])).flatten().chain(at_walls)
    }

    /// Of the grains that have an `index`, and the bonds whose `group` still has them.
    pub fn memory(&self, index: &HashMap<u64, u32>, group: impl Fn(u32) -> Option<u32>) -> Memory {
        let ends = |first: &u64, second: &u64, periods: &[i8; 3]| {
            Some((*index.get(first)?, *index.get(second)?, Image::new(periods.map(i32::from))?))
        };
        let contact = |&(first, second, periods, shear, roll): &ContactState| {
            ends(&first, &second, &periods).map(|(a, b, image)| oriented(a, b, image, History { shear, roll }))
        };
        let bond = |&(first, second, periods, saved, rest, strain): &BondState| {
            let (first, second, image) = ends(&first, &second, &periods)?;
            Some(
                Bond { pair: Pair { first, second, image }, group: group(saved)?, rest, strain }
                    .between(first, second, image),
            )
        };
        let bridge = |(first, second, periods): &BridgeState| {
            ends(first, second, periods).map(|(a, b, image)| Pair::new(a, b, image))
        };
        let wall = |&(id, normal, shear, roll): &WallContactState| {
            Some(WallContact { grain: *index.get(&id)?, normal, history: History { shear, roll } })
        };
        let wall_bridge = |&(id, normal): &WallBridgeState| Some(WallBridge { grain: *index.get(&id)?, normal });
        Memory {
            pairs: vec![self.contacts.iter().filter_map(contact).collect()],
            bonds: vec![self.bonds.iter().filter_map(bond).collect()],
            bridges: vec![self.bridges.iter().filter_map(bridge).collect()],
            walls: self.wall_contacts.iter().filter_map(wall).collect(),
            wall_bridges: self.wall_bridges.iter().filter_map(wall_bridge).collect(),
        }
    }
}
