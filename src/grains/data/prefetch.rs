//! Asks for memory shortly before it is needed. A large bed does not fit in the cache, and a step would otherwise spend
//! half its time waiting.

use super::store::PackedState;

const LINE: usize = 64;

/// What is yet to be asked for: ranges of addresses, the last first, and then single packed states.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Prefetcher<'a> {
    ranges: [(usize, usize); 16],
    count: usize,
    packed_states: usize,
    scattered: &'a [u32],
}

impl<'a> Prefetcher<'a> {
    /// Starts with the packed states of `grains`.
    pub fn scattered(packed_states: &[PackedState], grains: &'a [u32]) -> Self {
        Self { packed_states: packed_states.as_ptr().addr(), scattered: grains, ..Self::default() }
    }

    /// Puts `items` ahead of all so far.
    #[inline]
    pub fn add<T>(&mut self, items: &[T]) {
        self.ranges[self.count] = (items.as_ptr().addr(), size_of_val(items).div_ceil(LINE));
        self.count += usize::from(!items.is_empty());
    }

    /// Asks for up to about `lines` more cache lines.
    #[inline(always)]
    pub fn fetch(&mut self, lines: usize) {
        if let Some((address, left)) = self.ranges.get_mut(self.count.wrapping_sub(1)) {
            let lines = lines.min(*left);
            (0..lines).for_each(|line| prefetch(*address + line * LINE));
            (*address, *left) = (*address + lines * LINE, *left - lines);
            self.count -= usize::from(*left == 0);
        } else {
            let grains;
            (grains, self.scattered) = self.scattered.split_at(lines.min(self.scattered.len()));
            for address in grains.iter().map(|&grain| self.packed_states + grain as usize * size_of::<PackedState>()) {
                prefetch(address);
                prefetch(address + size_of::<PackedState>() - 1);
            }
        }
    }

    /// Asks for all that is left.
    pub fn finish(&mut self) {
        while self.count > 0 || !self.scattered.is_empty() {
            self.fetch(usize::MAX);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch(address: usize) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: every x86-64 processor has the instruction. It is a hint, which neither reads nor faults at any address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address)) }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch(_address: usize) {}
