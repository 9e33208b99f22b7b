//! The processes that share a run, and what they do together.
//!
//! Unless a method says otherwise, every rank must call it, and in the same order. On one rank none costs anything.

use super::wire::{collective, trade, wire};
use crate::encoding::{self, to_bytes as encode};
use bytemuck::{Pod, bytes_of, bytes_of_mut, cast_slice, cast_slice_mut, zeroed_vec};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How long a rank that has failed waits to hear that all have. Later ranks wait longer, so that one speaks.
const PATIENCE: Duration = Duration::from_secs(5);
const PATIENCE_BY_RANK: Duration = Duration::from_millis(200);
static HAS_MISSED_MEETING: AtomicBool = AtomicBool::new(false);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ranks {
    pub rank: usize,
    pub count: usize,
}

impl Default for Ranks {
    fn default() -> Self {
        Self::ALONE
    }
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    encoding::from_bytes(bytes).expect("all ranks run the same program")
}

impl Ranks {
    /// Also stands for one of several, in work that it does by itself.
    pub const ALONE: Self = Self { rank: 0, count: 1 };

    /// A constant without MPI, so that the code for ranks is not even compiled.
    #[inline(always)]
    pub fn are_several(self) -> bool {
        cfg!(feature = "mpi") && self.count > 1
    }

    pub fn is_first(self) -> bool {
        self.rank == 0
    }

    /// Of a value that is made of doubles, part by part.
    pub fn sum<T: Pod>(self, mut value: T) -> T {
        self.sum_each(std::slice::from_mut(&mut value));
        value
    }

    pub fn sum_each<T: Pod>(self, values: &mut [T]) {
        if self.are_several() {
            collective().sum(cast_slice_mut(values));
        }
    }

    pub fn total(self, count: usize) -> usize {
        self.sum(count as f64) as usize
    }

    /// Of a value that is made of doubles, part by part.
    pub fn max<T: Pod>(self, mut value: T) -> T {
        if self.are_several() {
            collective().max(cast_slice_mut(std::slice::from_mut(&mut value)));
        }
        value
    }

    pub fn any(self, holds: bool) -> bool {
        self.max(f64::from(holds)) > 0.0
    }

    /// The largest `size`, with what its rank says of it.
    pub fn largest<T: Pod>(self, size: f64, about: T) -> (f64, T) {
        if !self.are_several() {
            return (size, about);
        }
        let own = [bytes_of(&size), bytes_of(&about)].concat();
        let mut all = vec![0; own.len() * self.count];
        collective().all_gather(&own, &mut all);
        let read =
            |own: &[u8]| (bytemuck::pod_read_unaligned::<f64>(&own[..8]), bytemuck::pod_read_unaligned(&own[8..]));
        all.chunks(own.len()).map(read).reduce(|a, b| if b.0 > a.0 { b } else { a }).unwrap_or((size, about))
    }

    /// By rank.
    pub fn of_each<T: Pod>(self, own: T) -> Vec<T> {
        let mut all = vec![own; self.count];
        if self.are_several() {
            collective().all_gather(bytes_of(&own), cast_slice_mut(&mut all));
        }
        all
    }

    /// Tells each rank a number, and returns what each has told this one.
    pub(super) fn tell_each(self, numbers: impl Iterator<Item = usize>) -> Vec<usize> {
        let sent: Vec<u64> = numbers.map(|number| number as u64).collect();
        let mut received = sent.clone();
        if self.are_several() {
            collective().all_to_all(&sent, &mut received);
        }
        received.into_iter().map(|number| number as usize).collect()
    }

    /// Sends and receives at once, without a copy. Only the ranks that are named take part, and they must know the lengths.
    pub fn trade<'a>(
        self,
        sends: impl Iterator<Item = (usize, &'a [u8])>,
        receives: impl Iterator<Item = (usize, &'a mut [u8])>,
    ) {
        trade(sends, receives);
    }

    /// Gives each rank its list, and returns the list from each.
    pub fn exchange<T: Pod>(self, mut lists: Vec<Vec<T>>) -> Vec<Vec<T>> {
        let own = std::mem::take(&mut lists[self.rank]);
        let mut received: Vec<Vec<T>> =
            self.tell_each(lists.iter().map(Vec::len)).into_iter().map(zeroed_vec).collect();
        trade(
            lists.iter().map(|list| cast_slice(list)).enumerate(),
            received.iter_mut().map(|list| cast_slice_mut(list)).enumerate(),
        );
        received[self.rank] = own;
        received
    }

    /// The same for any values. A rank that gives none to another is left out of what that gets.
    pub fn exchange_values<T: Serialize + DeserializeOwned>(self, mut values: Vec<Option<T>>) -> Vec<T> {
        let own = values[self.rank].take();
        let lists = values.into_iter().map(|value| value.as_ref().map_or_else(Vec::new, encode)).collect();
        let received = self.exchange(lists).into_iter().filter(|bytes| !bytes.is_empty());
        own.into_iter().chain(received.map(|bytes| decode(&bytes))).collect()
    }

    /// The lists of all ranks, end to end: on the first rank, and empty on the others.
    pub fn gather<T: Pod>(self, own: &[T]) -> Vec<T> {
        let lengths = self.of_each(own.len());
        if !self.is_first() {
            trade([(0, cast_slice(own))].into_iter(), std::iter::empty());
            return Vec::new();
        }
        let mut all: Vec<T> = zeroed_vec(lengths.iter().sum());
        let (first, mut rest) = all.split_at_mut(own.len());
        first.copy_from_slice(own);
        let parts =
            (1..self.count).filter_map(|rank| Some((rank, cast_slice_mut(rest.split_off_mut(..lengths[rank])?))));
        trade(std::iter::empty(), parts);
        all
    }

    /// The same on every rank.
    pub fn gather_everywhere<T: Pod>(self, own: &[T]) -> Vec<T> {
        let mut all = self.gather(own);
        self.broadcast_list(0, &mut all);
        all
    }

    fn broadcast_list<T: Pod>(self, from: usize, list: &mut Vec<T>) {
        if self.are_several() {
            let mut length = list.len();
            collective().broadcast(from, bytes_of_mut(&mut length));
            list.resize(length, T::zeroed());
            if length > 0 {
                collective().broadcast(from, cast_slice_mut(list));
            }
        }
    }

    /// What the first rank makes, on all of them.
    pub fn of_first<T: Serialize + DeserializeOwned>(self, make: impl FnOnce() -> T) -> T {
        self.broadcast(self.is_first().then(make))
    }

    /// The same of a value that only the first rank has.
    pub fn broadcast<T: Serialize + DeserializeOwned>(self, value: Option<T>) -> T {
        self.of_rank(0, value)
    }

    /// `value` is given on the rank `from` alone.
    fn of_rank<T: Serialize + DeserializeOwned>(self, from: usize, value: Option<T>) -> T {
        let mut bytes = value.as_ref().filter(|_| self.are_several()).map_or_else(Vec::new, encode);
        self.broadcast_list(from, &mut bytes);
        value.unwrap_or_else(|| decode(&bytes))
    }

    /// Gives every rank the error of the lowest that has one.
    pub fn agree<T, E: Serialize + DeserializeOwned>(self, result: Result<T, E>) -> Result<T, E> {
        let lowest = -self.max(-((if result.is_err() { self.rank } else { self.count }) as f64)) as usize;
        if lowest == self.count {
            result
        } else {
            Err(self.of_rank(lowest, result.err().filter(|_| lowest == self.rank)))
        }
    }

    /// Does work on the first rank alone. Its error is every rank's.
    pub fn on_first<T, E>(self, work: impl FnOnce() -> Result<T, E>) -> Result<Option<T>, E>
    where
        E: Serialize + DeserializeOwned,
    {
        self.agree(self.is_first().then(work).transpose())
    }

    /// The first rank, which alone has `make`, makes a value for each, one at a time.
    pub fn deal<T: Serialize + DeserializeOwned>(self, make: Option<impl FnMut(usize) -> T>) -> T {
        let Some(mut make) = make else { return decode(&receive(0)) };
        (1..self.count).for_each(|rank| send(rank, &encode(&make(rank))));
        make(0)
    }

    /// The first rank takes the value of each other one in turn, as MessagePack, and so never holds two.
    pub fn collect_encoded(self, own: impl Serialize, mut take: impl FnMut(Vec<u8>)) {
        match self.rank {
            0 => (1..self.count).for_each(|rank| take(receive(rank))),
            _ => send(0, &encode(&own)),
        }
    }

    /// The same, decoded.
    pub fn collect<T: DeserializeOwned>(self, own: impl Serialize, mut take: impl FnMut(T)) {
        self.collect_encoded(own, |bytes| take(decode(&bytes)));
    }

    /// For a rank that has failed, wherever the others are: whether they have all failed too. If not, it must `abort`.
    pub fn have_all_failed(self) -> bool {
        let patience = PATIENCE + PATIENCE_BY_RANK * self.rank.min(100) as u32;
        let has_met = !self.are_several() || (!HAS_MISSED_MEETING.load(Ordering::Relaxed) && wire().meet(patience));
        HAS_MISSED_MEETING.store(!has_met, Ordering::Relaxed);
        has_met
    }

    /// One rank ends them all.
    pub fn abort(self, code: i32) -> ! {
        if self.are_several() { wire().abort(code) } else { std::process::exit(code) }
    }
}

/// Waits until the other rank asks for it, so that messages do not pile up there.
fn send(to: usize, bytes: &[u8]) {
    trade([(to, bytes_of(&bytes.len()))].into_iter(), [(to, &mut [0][..])].into_iter());
    trade([(to, bytes)].into_iter(), std::iter::empty());
}

fn receive(from: usize) -> Vec<u8> {
    let mut length = 0_usize;
    trade([(from, &[0][..])].into_iter(), [(from, bytes_of_mut(&mut length))].into_iter());
    let mut bytes = vec![0; length];
    trade(std::iter::empty(), [(from, &mut bytes[..])].into_iter());
    bytes
}
