//! The contact history, which carries contacts, bonds and bridges over a rebuild of the neighbour lists.

use crate::grains::bonds::bond::Bond;
use crate::grains::bridges::at_walls::WallBridge;
use crate::grains::contact::batch::History;
use crate::grains::data::pair::Pair;
use crate::grains::data::space::Image;
use crate::grains::data::store::BLOCK;
use crate::grains::walls::contacts::WallContact;
use crate::parallel;

/// The contacts, bonds and bridges of the last step, by the grains' indices.
#[derive(Default)]
pub(crate) struct ContactHistory {
    /// In pieces, as the blocks give them.
    pub pairs: Vec<Vec<(Pair, History)>>,
    pub bonds: Vec<Vec<Bond>>,
    pub bridges: Vec<Vec<Pair>>,
    pub walls: Vec<WallContact>,
    pub wall_bridges: Vec<WallBridge>,
}

/// The part of a `ContactHistory` that has an end in one block.
#[derive(Clone, Default)]
pub(crate) struct BlockHistory {
    pub pairs: Vec<(Pair, History)>,
    pub bonds: Vec<Bond>,
    pub bridges: Vec<Pair>,
    pub walls: Vec<WallContact>,
    pub wall_bridges: Vec<WallBridge>,
}

impl ContactHistory {
    /// Follows grains that have new places, and have been brought back across periodic faces. Returns the number of bonds
    /// that have left with a grain.
    pub fn rename(&mut self, places: &[Option<u32>], wraps: &[[i32; 3]]) -> usize {
        let ends = |pair: &Pair| {
            Some((places[pair.first as usize]?, places[pair.second as usize]?, pair.wrapped(wraps)?.image))
        };
        parallel::for_each(&mut self.pairs, |piece| {
            piece.retain_mut(|own| ends(&own.0).map(|(a, b, image)| *own = oriented(a, b, image, own.1)).is_some());
        });
        parallel::for_each(&mut self.bridges, |piece| {
            piece.retain_mut(|own| ends(own).map(|(a, b, image)| *own = Pair::new(a, b, image)).is_some());
        });
        let rename_bonds = |piece: &mut Vec<Bond>| {
            let before = piece.len();
            piece.retain_mut(|own| ends(&own.pair).map(|(a, b, image)| *own = own.between(a, b, image)).is_some());
            before - piece.len()
        };
        self.walls.retain_mut(|own| places[own.grain as usize].map(|new| own.grain = new).is_some());
        self.wall_bridges.retain_mut(|own| places[own.grain as usize].map(|new| own.grain = new).is_some());
        parallel::map(&mut self.bonds, rename_bonds).into_iter().sum()
    }

    pub fn append(&mut self, mut more: Self) {
        self.pairs.append(&mut more.pairs);
        self.bonds.append(&mut more.bonds);
        self.bridges.append(&mut more.bridges);
        self.walls.append(&mut more.walls);
        self.wall_bridges.append(&mut more.wall_bridges);
    }

    /// Takes out all that has an end at a grain which is `chosen`.
    pub fn split_off(&mut self, chosen: impl Fn(u32) -> bool + Sync) -> Self {
        let has = |pair: &Pair| chosen(pair.first) || chosen(pair.second);
        Self {
            pairs: parallel::map(&mut self.pairs, |piece| piece.extract_if(.., |own| has(&own.0)).collect()),
            bonds: parallel::map(&mut self.bonds, |piece| piece.extract_if(.., |own| has(&own.pair)).collect()),
            bridges: parallel::map(&mut self.bridges, |piece| piece.extract_if(.., |own| has(own)).collect()),
            walls: self.walls.extract_if(.., |own| chosen(own.grain)).collect(),
            wall_bridges: self.wall_bridges.extract_if(.., |own| chosen(own.grain)).collect(),
        }
    }

    pub fn each_pair(&mut self, change: impl Fn(&mut Pair)) {
        let (contacts, bonds) = (self.pairs.iter_mut().flatten(), self.bonds.iter_mut().flatten());
        contacts
            .map(|own| &mut own.0)
            .chain(bonds.map(|own| &mut own.pair))
            .chain(self.bridges.iter_mut().flatten())
            .for_each(change);
    }

    /// Turns round the pairs that are `backward`.
    pub fn turn(&mut self, backward: impl Fn(&Pair) -> bool) {
        self.pairs
            .iter_mut()
            .flatten()
            .filter(|own| backward(&own.0))
            .for_each(|own| *own = (own.0.turned(), own.1.turned()));
        self.bonds.iter_mut().flatten().filter(|own| backward(&own.pair)).for_each(|own| *own = own.turned());
        self.bridges.iter_mut().flatten().filter(|own| backward(own)).for_each(|own| *own = own.turned());
    }

    pub fn by_block(self, blocks: usize) -> Vec<BlockHistory> {
        let mut per_block = vec![BlockHistory::default(); blocks];
        let owners = |pair: &Pair| {
            let (first, second) = (pair.first as usize / BLOCK, pair.second as usize / BLOCK);
            [first, second].into_iter().take(if first == second { 1 } else { 2 }).filter(|&block| block < blocks)
        };
        for contact in self.pairs.into_iter().flatten() {
            owners(&contact.0).for_each(|block| per_block[block].pairs.push(contact));
        }
        for bond in self.bonds.into_iter().flatten() {
            owners(&bond.pair).for_each(|block| per_block[block].bonds.push(bond));
        }
        for bridge in self.bridges.into_iter().flatten() {
            owners(&bridge).for_each(|block| per_block[block].bridges.push(bridge));
        }
        self.walls.into_iter().for_each(|own| per_block[own.grain as usize / BLOCK].walls.push(own));
        self.wall_bridges.into_iter().for_each(|own| per_block[own.grain as usize / BLOCK].wall_bridges.push(own));
        per_block
    }
}

/// A contact of `own` with an image of `other`, turned round if need be.
#[inline]
pub(crate) fn oriented(own: u32, other: u32, image: Image, history: History) -> (Pair, History) {
    (Pair::new(own, other, image), if own < other { history } else { history.turned() })
}
