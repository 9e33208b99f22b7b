//! The contacts between grains, for one block of grains.
//!
//! There are three lists, each a part of the one before: candidates, which last until the next search; near pairs, which
//! last until the block's grains have moved a skin relative to one another; and the pairs that touch in this step. All keep
//! the candidates' order, so no result depends on when the near pairs were last picked.
//!
//! A pair that joins two blocks is worked out by both, from the same numbers. A block therefore writes only to its own
//! grains, and a step needs a single barrier.

use super::batch::{Batch, History, ROWS, Terms, separation, stamped, unstamped};
use super::lanes::{LANES, Vectors, pick, whole};
use super::search::{Found, Pair};
use super::space::Space;
use super::store::{BLOCK, Load, Probe};
use fearless_simd::{Level, dispatch, i32x4, prelude::*};
use std::ops::Range;

/// The gap within which a pair is near, in diameters of the block's smallest grain.
const SKIN: f32 = 0.08;
/// Stamps count steps in single precision, so they start again well before it runs out.
const LAST_STAMP: f32 = 1e6;

/// The sums of a block's grains, and a last one that takes what falls on other blocks.
pub(super) type Sums = [Load; BLOCK + 1];

#[derive(Default)]
pub(super) struct Pairs {
    range: Range<usize>,
    pub candidates: Vec<Pair>,
    near: Near,
    /// The near pairs before this one have a grain that can move. The rest only keep their history.
    active: usize,
    stamp: f32,
    /// The grains of any candidate that can move, and where each was when the near pairs were picked.
    watched: Vec<u32>,
    origins: Vec<[i32; 4]>,
    /// In quanta.
    skin: f32,
    /// Whether some grain of a candidate cannot move.
    has_still_grain: bool,
    stale: bool,
}

#[derive(Default)]
struct Near {
    pairs: Vec<Pair>,
    candidates: Vec<u32>,
    shear: Vec<[f32; 4]>,
    /// Empty without rolling friction.
    roll: Vec<[f32; 4]>,
}

impl Near {
    fn clear(&mut self) {
        self.pairs.clear();
        self.candidates.clear();
        self.shear.clear();
        self.roll.clear();
    }
}

/// Room to work in, shared by the blocks of one thread.
#[derive(Default)]
pub(super) struct Scratch {
    picks: Vec<u32>,
    slots: Vec<u32>,
    still: Vec<u32>,
    old: Near,
}

/// What the forces of a step depend on.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub probes: &'a [Probe],
    /// The material of each grain.
    pub kinds: &'a [u8],
    pub space: &'a Space,
    pub terms: Terms<'a>,
}

impl Pairs {
    /// `remembered` holds the contacts that have an end in `range`.
    pub fn new(range: Range<usize>, found: Found, remembered: &[(Pair, History)], rolling: bool) -> Self {
        let mut near = Near::default();
        for (pair, history) in remembered {
            let own =
                if range.contains(&(pair.first as usize)) { pair.first } else { pair.second } as usize - range.start;
            if let Some(index) = (found.starts[own]..found.starts[own + 1]).find(|&k| found.pairs[k as usize] == *pair)
            {
                near.pairs.push(*pair);
                near.candidates.push(index);
                near.shear.push(stamped(history.shear, 1.0));
                near.roll.extend(rolling.then_some(stamped(history.roll, 0.0)));
            }
        }
        Self { range, candidates: found.pairs, near, stamp: 1.0, ..Self::default() }
    }

    /// To be called when grains have become able, or unable, to move.
    pub fn regroup(&mut self, probes: &[Probe]) {
        // One bit for each grain, so that the list comes out in the order of memory.
        let (low, high) =
            self.candidates.iter().fold((u32::MAX, 0), |(low, high), p| (low.min(p.first), high.max(p.second)));
        let mut seen = vec![0u64; (high.saturating_sub(low) / 64 + 1) as usize];
        for pair in &self.candidates {
            for bit in [pair.first - low, pair.second - low] {
                seen[bit as usize / 64] |= 1 << (bit % 64);
            }
        }
        self.watched.clear();
        for (word, mut bits) in (0..).zip(seen) {
            while bits != 0 {
                self.watched.push(low + 64 * word + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        let involved = self.watched.len();
        self.watched.retain(|&grain| probes[grain as usize].is_mobile());
        self.has_still_grain = self.watched.len() < involved;
        self.skin = SKIN * 2.0 * probes[self.range.clone()].iter().map(|own| own.sphere[3]).min().unwrap_or(0) as f32;
        self.stale = true;
    }

    /// The contacts of the last step whose first grain is this block's.
    pub fn remembered(&self) -> impl Iterator<Item = (Pair, History)> {
        let own = |&slot: &usize| {
            self.is_remembered(&self.near, slot) && self.near.pairs[slot].first as usize >= self.range.start
        };
        (0..self.near.pairs.len()).filter(own).map(|slot| {
            let roll = self.near.roll.get(slot).copied().unwrap_or_default();
            (self.near.pairs[slot], History { shear: unstamped(self.near.shear[slot]), roll: unstamped(roll) })
        })
    }

    #[inline(always)]
    fn is_remembered(&self, near: &Near, slot: usize) -> bool {
        near.shear[slot][3] == if slot < self.active { self.stamp } else { 1.0 }
    }

    /// Whether a step would do nothing.
    pub fn is_idle(&self) -> bool {
        self.watched.is_empty()
    }

    /// Adds the forces of one step to `sums`.
    pub fn add_forces(&mut self, scene: &Scene, sums: &mut Sums, batch: &mut Batch, scratch: &mut Scratch) {
        if self.stale
            || self.stamp > LAST_STAMP
            || dispatch!(Level::new(), simd => self.has_drifted(simd, scene.probes))
        {
            self.pick_near(scene, scratch);
        }
        let touching = within(&self.near.pairs[..self.active], 0.0, scene, &mut scratch.picks);
        dispatch!(Level::new(), _simd => self.apply(touching, scene, sums, batch));
        self.stamp += 1.0;
    }

    #[inline(always)]
    fn apply(&mut self, touching: &[u32], scene: &Scene, sums: &mut Sums, batch: &mut Batch) {
        let terms = Terms { stamp: self.stamp, ..scene.terms };
        let (pairs, shear, roll) =
            (&self.near.pairs[..], &mut self.near.shear[..self.near.pairs.len()], &mut self.near.roll[..]);
        let (probes, space, start) = (scene.probes, scene.space, self.range.start as u32);
        let mut ends = [[0; 2]; ROWS];
        for slots in touching.chunks(ROWS) {
            for (row, &slot) in (0..ROWS).zip(slots) {
                let Pair { first, second, image } = pairs[slot as usize];
                batch.set_bodies(row, &probes[first as usize], &probes[second as usize], image, space);
                batch.shear[row] = shear[slot as usize];
                ends[row] = [first, second];
            }
            if terms.materials.rolling {
                batch.roll.iter_mut().zip(slots).for_each(|(row, &slot)| *row = roll[slot as usize]);
            }
            if terms.pairing.is_none() {
                for (pairing, [first, second]) in batch.pairing.iter_mut().zip(&ends[..slots.len()]) {
                    *pairing = terms.materials.pairing(scene.kinds[*first as usize], scene.kinds[*second as usize]);
                }
            }
            batch.evaluate(slots.len(), &terms);
            for (row, &slot) in (0..ROWS).zip(slots) {
                let own = |grain: u32| (grain.wrapping_sub(start) as usize).min(BLOCK);
                sums[own(ends[row][0])].add(&batch.linear[row], 1.0, &batch.angular[0][row]);
                sums[own(ends[row][1])].add(&batch.linear[row], -1.0, &batch.angular[1][row]);
                shear[slot as usize] = batch.shear[row];
            }
            if terms.materials.rolling {
                batch.roll.iter().zip(slots).for_each(|(row, &slot)| roll[slot as usize] = *row);
            }
        }
    }

    /// Whether any two watched grains may have closed a gap of one skin.
    #[inline(always)]
    fn has_drifted<S: Simd>(&self, simd: S, probes: &[Probe]) -> bool {
        let start = if self.has_still_grain { 0 } else { i32::MAX };
        let (mut low, mut high) = (i32x4::splat(simd, start), i32x4::splat(simd, -start));
        for (&grain, origin) in self.watched.iter().zip(&self.origins) {
            let moved =
                i32x4::load_array_ref(simd, &probes[grain as usize].sphere) - i32x4::load_array_ref(simd, origin);
            (low, high) = (low.min(moved), high.max(moved));
        }
        let spread = |axis: usize| (high[axis] as f32 - low[axis] as f32).powi(2);
        spread(0) + spread(1) + spread(2) > 0.99 * self.skin * self.skin
    }

    fn pick_near(&mut self, scene: &Scene, scratch: &mut Scratch) {
        let Scratch { picks, slots, still, old } = scratch;
        // Copied, not swapped, so that each block keeps only the room that it needs.
        old.shear.clone_from(&self.near.shear);
        old.roll.clone_from(&self.near.roll);
        let blank = old.shear.len() as u32;
        slots.clear();
        slots.resize(self.candidates.len(), blank);
        for (slot, &candidate) in self.near.candidates.iter().enumerate() {
            let remembered = self.is_remembered(old, slot);
            slots[candidate as usize] = slot as u32;
            old.shear[slot][3] = f32::from(u8::from(remembered));
        }
        old.shear.push([0.0; 4]);
        old.roll.push([0.0; 4]);

        let near = &mut self.near;
        near.clear();
        near.candidates.extend(within(&self.candidates, self.skin, scene, picks));
        still.clear();
        if self.has_still_grain {
            near.candidates.retain(|&candidate| {
                let pair = self.candidates[candidate as usize];
                let moves =
                    scene.probes[pair.first as usize].is_mobile() | scene.probes[pair.second as usize].is_mobile();
                still.extend((!moves && old.shear[slots[candidate as usize] as usize][3] > 0.0).then_some(candidate));
                moves
            });
        }
        self.active = near.candidates.len();
        near.candidates.extend(&*still);
        near.pairs.extend(near.candidates.iter().map(|&candidate| self.candidates[candidate as usize]));
        let old_slots = near.candidates.iter().map(|&candidate| slots[candidate as usize] as usize);
        near.shear.extend(old_slots.clone().map(|slot| old.shear[slot]));
        if scene.terms.materials.rolling {
            near.roll.extend(old_slots.map(|slot| old.roll[slot]));
        }
        self.origins.clear();
        self.origins.extend(self.watched.iter().map(|&grain| scene.probes[grain as usize].sphere));
        (self.stamp, self.stale) = (1.0, false);
    }
}

/// The indices of the pairs whose gap is at most `gap` quanta, and of a few that miss by round-off.
fn within<'a>(pairs: &[Pair], gap: f32, scene: &Scene, picks: &'a mut Vec<u32>) -> &'a [u32] {
    picks.resize(picks.len().max(pairs.len() + LANES), 0);
    let count = dispatch!(Level::new(), simd => pick_within(simd, pairs, gap, scene.probes, scene.space, picks));
    &picks[..count]
}

#[inline(always)]
fn pick_within<S: Simd>(
    simd: S,
    pairs: &[Pair],
    gap: f32,
    probes: &[Probe],
    space: &Space,
    picks: &mut [u32],
) -> usize {
    let (mut rows, mut count) = ([[0; 4]; ROWS], 0);
    for (chunk, pairs) in pairs.chunks(ROWS).enumerate() {
        for (row, pair) in rows.iter_mut().zip(pairs) {
            *row = separation(&probes[pair.first as usize], &probes[pair.second as usize], pair.image, space);
        }
        rows[pairs.len()..].fill([i32::MAX, i32::MAX, 0, 0]);
        for (group, rows) in rows.as_chunks::<LANES>().0.iter().enumerate().take(pairs.len().div_ceil(LANES)) {
            let (apart, radii) = Vectors::load(simd, rows);
            let (apart, reach) =
                (Vectors(whole(apart.0), whole(apart.1), whole(apart.2)), whole(radii) * 1.000_001 + gap);
            let first = (chunk * ROWS + group * LANES) as u32;
            count += pick(simd, apart.dot(apart).simd_le(reach * reach), first, &mut picks[count..]);
        }
    }
    count
}
