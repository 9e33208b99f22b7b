//! Copies of items that belong to other ranks, and the messages that keep them fresh.

use super::Ranks;
use super::wire::trade;
use bytemuck::{Pod, cast_slice, cast_slice_mut, zeroed_vec};

/// Numbers the items of all ranks in one run of addresses.
#[derive(Debug, Clone, Default)]
pub(crate) struct Directory {
    /// Where each rank's addresses start, and at last their number.
    pub starts: Vec<u32>,
}

impl Directory {
    pub fn new(counts: impl IntoIterator<Item = usize>) -> Self {
        let mut starts = vec![0];
        counts.into_iter().for_each(|count| starts.push(starts[starts.len() - 1] + count as u32));
        Self { starts }
    }

    pub fn total(&self) -> usize {
        self.starts.last().map_or(0, |&total| total as usize)
    }

    /// The rank, and the item's place there.
    #[inline]
    pub fn find(&self, address: u32) -> (usize, u32) {
        let rank = self.starts.partition_point(|&start| start <= address) - 1;
        (rank, address - self.starts[rank])
    }
}

/// Which originals go to which rank, and where the copies from each are put. Only the ranks that it links must use it together.
#[derive(Debug, Clone, Default)]
pub(crate) struct Halo {
    pub ranks: Ranks,
    links: Vec<Link>,
}

#[derive(Debug, Clone)]
struct Link {
    rank: usize,
    /// The places of the originals, and of the copies.
    places: [Vec<u32>; 2],
}

const ORIGINALS: usize = 0;
const COPIES: usize = 1;

impl Halo {
    fn new(ranks: Ranks, originals: Vec<Vec<u32>>, copies: Vec<Vec<u32>>) -> Self {
        let links = originals.into_iter().zip(copies).enumerate().map(|(rank, own)| Link { rank, places: own.into() });
        Self { ranks, links: links.filter(|link| link.places.iter().any(|own| !own.is_empty())).collect() }
    }

    /// Each rank asks for copies of the items at some `addresses`, to lie in a row from `first` on.
    pub fn asking(ranks: Ranks, directory: &Directory, first: usize, addresses: &[u32]) -> Self {
        let [mut asked, mut copies] = [(); 2].map(|()| vec![Vec::new(); ranks.count]);
        for (&address, place) in addresses.iter().zip(first as u32..) {
            let (rank, there) = directory.find(address);
            asked[rank].push(there);
            copies[rank].push(place);
        }
        Self::new(ranks, ranks.exchange(asked), copies)
    }

    /// Each rank offers each some of its items. The copies lie in a row, in the order of their ranks.
    pub fn offering(ranks: Ranks, originals: Vec<Vec<u32>>) -> Self {
        let starts = Directory::new(ranks.tell_each(originals.iter().map(Vec::len))).starts;
        Self::new(ranks, originals, starts.windows(2).map(|pair| (pair[0]..pair[1]).collect()).collect())
    }

    pub fn copy_count(&self) -> usize {
        self.links.iter().map(|link| link.places[COPIES].len()).sum()
    }

    /// The place of each copy, and the rank that has its original.
    pub fn sources(&self) -> impl Iterator<Item = (usize, usize)> {
        self.links.iter().flat_map(|link| link.places[COPIES].iter().map(|&place| (place as usize, link.rank)))
    }

    /// With other places for the originals and the copies. Both ranks must leave out the same items.
    pub fn moved(&self, places: [&dyn Fn(u32) -> Option<u32>; 2]) -> Self {
        let link = |link: &Link| Link {
            rank: link.rank,
            places: [ORIGINALS, COPIES]
                .map(|side| link.places[side].iter().filter_map(|&old| places[side](old)).collect()),
        };
        Self { ranks: self.ranks, links: self.links.iter().map(link).collect() }
    }

    /// Leaves only those copies of other ranks' items that are wanted.
    pub fn retain(&mut self, is_wanted: impl Fn(usize) -> bool) {
        let wishes = self.pass(COPIES, |copy| u8::from(is_wanted(copy)));
        for (link, wishes) in self.links.iter_mut().zip(wishes) {
            let mut wishes = wishes.into_iter();
            link.places[ORIGINALS].retain(|_| wishes.next() == Some(1));
            link.places[COPIES].retain(|&copy| is_wanted(copy as usize));
        }
    }

    /// Sends the values at one side's places, and returns for each link those that are for the other side's. A rank's link to
    /// itself is left out.
    fn pass<T: Pod>(&self, side: usize, value: impl Fn(usize) -> T) -> Vec<Vec<T>> {
        let places =
            |link: &'_ Link, side: usize| if link.rank == self.ranks.rank { 0 } else { link.places[side].len() };
        let pack =
            |link: &Link| link.places[side][..places(link, side)].iter().map(|&place| value(place as usize)).collect();
        let sent: Vec<Vec<T>> = self.links.iter().map(pack).collect();
        let mut received: Vec<Vec<T>> = self.links.iter().map(|link| zeroed_vec(places(link, 1 - side))).collect();
        let ranks = || self.links.iter().map(|link| link.rank);
        trade(
            ranks().zip(sent.iter().map(|list| cast_slice(list))),
            ranks().zip(received.iter_mut().map(|list| cast_slice_mut(list))),
        );
        received
    }

    fn carry<T: Pod>(&self, side: usize, value: impl Fn(usize) -> T, mut put: impl FnMut(usize, T)) {
        self.unpack(1 - side, self.pass(side, &value), &mut put);
        for Link { places, .. } in self.links.iter().filter(|link| link.rank == self.ranks.rank) {
            places[side].iter().zip(&places[1 - side]).for_each(|(&from, &to)| put(to as usize, value(from as usize)));
        }
    }

    fn unpack<T>(&self, side: usize, lists: Vec<Vec<T>>, mut put: impl FnMut(usize, T)) {
        for (link, list) in self.links.iter().zip(lists) {
            link.places[side].iter().zip(list).for_each(|(&place, value)| put(place as usize, value));
        }
    }

    /// Calls `put(copy, value(its original))`.
    pub fn forward<T: Pod>(&self, value: impl Fn(usize) -> T, put: impl FnMut(usize, T)) {
        self.carry(ORIGINALS, value, put);
    }

    /// Calls `put(original, value(copy))` for each of its copies.
    pub fn backward<T: Pod>(&self, value: impl Fn(usize) -> T, put: impl FnMut(usize, T)) {
        self.carry(COPIES, value, put);
    }

    /// The values of copies that lie in a row from zero.
    pub fn copies<T: Pod>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let mut copies = zeroed_vec(self.copy_count());
        self.forward(value, |place, own| copies[place] = own);
        copies
    }

    /// Of a field that holds both the originals and the copies of other ranks'.
    #[inline]
    pub fn refresh<T: Pod>(&self, field: &mut [T]) {
        if !self.links.is_empty() {
            let fresh = self.pass(ORIGINALS, |place| field[place]);
            self.unpack(COPIES, fresh, |place, value| field[place] = value);
        }
    }

    /// Adds the copies in such a field to their originals.
    pub fn accumulate<T: Pod + std::ops::AddAssign>(&self, field: &mut [T]) {
        let parts = self.pass(COPIES, |place| field[place]);
        self.unpack(ORIGINALS, parts, |place, value| field[place] += value);
    }
}
