//! The contacts between grains, for one block of grains.
//!
//! There are three lists, each a part of the one before: candidates, which last until the next search; near pairs, which
//! last until the block's grains have moved a skin relative to one another; and the pairs that touch in this step. All keep
//! the candidates' order, so no result depends on when the near pairs were last picked.
//!
//! A pair that joins two blocks is worked out by both, from the same numbers. A block therefore writes only to its own
//! grains, and a step needs a single barrier.

use super::batch::{Batch, BatchParameters, History, ROWS, separation, stamped, unstamped};
use super::scene::{Scene, Sums};
use crate::geometry::{Bounds, Vec3};
use crate::grains::data::lanes::{LANES, Vectors, pick, whole};
use crate::grains::data::pair::Pair;
use crate::grains::data::prefetch::Prefetcher;
use crate::grains::data::store::BLOCK;
use crate::grains::neighbours::search::PairList;
use crate::parallel::dispatch;
use fearless_simd::prelude::*;
use std::ops::Range;

/// The range of the inner skin, within which a pair is near, in diameters of the block's smallest grain.
const SKINS: (f64, f64) = (0.01, 0.15);
/// Between those, the skin is made to last this many steps.
const SKIN_STEPS: f64 = 24.0;
/// Stamps count steps in single precision, so they start again well before it runs out.
const LAST_STAMP: f32 = 1e6;

#[derive(Default)]
pub(crate) struct Pairs {
    range: Range<usize>,
    pub candidates: Vec<Pair>,
    near: Near,
    /// The near pairs before this one have a grain that can move. The rest only keep their history.
    active: usize,
    stamp: f32,
    /// The blocks that the candidates' grains are in.
    sources: Vec<u32>,
    /// How far along each axis two of those grains may have moved apart, since the near pairs were picked.
    spread: Vec3,
    skin: f64,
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

/// Workspace, shared by the blocks of one thread.
#[derive(Default)]
pub(crate) struct Scratch {
    picks: Vec<u32>,
    /// How many of those touched in the last step.
    touching: usize,
    slots: Vec<u32>,
    still: Vec<u32>,
    old: Near,
}

impl Pairs {
    /// `remembered` holds the contacts that have an end in `range`.
    pub fn new(range: Range<usize>, found: PairList, remembered: &[(Pair, History)], rolling: bool) -> Self {
        let mut near = Near::default();
        for (pair, history) in remembered {
            if let Some(index) = found.place(&range, pair) {
                near.pairs.push(*pair);
                near.candidates.push(index);
                near.shear.push(stamped(history.shear, 1.0));
                near.roll.extend(rolling.then_some(stamped(history.roll, 0.0)));
            }
        }
        let own = (range.start / BLOCK) as u32;
        let mut sources = vec![own];
        for pair in &found.pairs {
            let [first, second] = [pair.first, pair.second].map(|grain| grain / BLOCK as u32);
            let other = if first == own { second } else { first };
            if other != own && !sources.contains(&other) {
                sources.push(other);
            }
        }
        Self { range, candidates: found.pairs, near, sources, stamp: 1.0, ..Self::default() }
    }

    /// To be called when grains have become able, or unable, to move.
    pub fn update_mobile(&mut self) {
        self.stale = true;
    }

    pub fn add_footprint(&self, ahead: &mut Prefetcher) {
        ahead.add(&self.near.roll[..self.active.min(self.near.roll.len())]);
        ahead.add(&self.near.shear[..self.active]);
    }

    pub fn active(&self) -> &[Pair] {
        &self.near.pairs[..self.active]
    }

    /// The candidates' grains that are in other blocks.
    pub fn halo(&self) -> Vec<u32> {
        let other = |pair: &Pair| if self.range.contains(&(pair.first as usize)) { pair.second } else { pair.first };
        let mut halo: Vec<u32> =
            self.candidates.iter().map(other).filter(|&grain| !self.range.contains(&(grain as usize))).collect();
        halo.sort_unstable();
        halo.dedup();
        halo.shrink_to_fit();
        halo
    }

    /// The contacts of the last step whose first grain is this block's.
    pub fn remembered(&self) -> impl Iterator<Item = (Pair, History)> {
        let own = |&slot: &usize| {
            self.is_remembered(&self.near, slot) && self.range.contains(&(self.near.pairs[slot].first as usize))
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

    /// Adds the forces of one step to `sums`.
    pub fn add_forces(
        &mut self,
        scene: &Scene,
        sums: &mut Sums,
        batch: &mut Batch,
        scratch: &mut Scratch,
        ahead: &mut Prefetcher,
    ) {
        let drift =
            self.sources.iter().fold(Bounds::EMPTY, |all, &block| all.union(&scene.drifts[block as usize].moves));
        self.spread += drift.size();
        if self.stale || self.stamp > LAST_STAMP || self.spread.norm() > 0.99 * self.skin {
            let radius = scene.packed_states[self.range.clone()].iter().map(|own| own.sphere[3]).min().unwrap_or(0);
            let diameter = 2.0 * f64::from(radius) * scene.space.quantum;
            self.skin = (SKIN_STEPS * drift.size().norm()).max(SKINS.0 * diameter).min(SKINS.1 * diameter);
            self.pick_near(scene, scratch);
        }
        let touching = within(&self.near.pairs[..self.active], 0.0, scene, &mut scratch.picks, ahead);
        dispatch!(_simd => self.apply(touching, scene, sums, batch, ahead));
        (self.stamp, scratch.touching) = (self.stamp + 1.0, touching.len());
    }

    /// The candidates that `add_forces` has just found to touch.
    pub fn touching(&self, scratch: &Scratch) -> impl Iterator<Item = u32> {
        scratch.picks[..scratch.touching].iter().map(|&slot| self.near.candidates[slot as usize])
    }

    #[inline(always)]
    fn apply(&mut self, touching: &[u32], scene: &Scene, sums: &mut Sums, batch: &mut Batch, ahead: &mut Prefetcher) {
        let terms = BatchParameters { stamp: self.stamp, ..scene.terms };
        let (pairs, shear, roll) =
            (&self.near.pairs[..], &mut self.near.shear[..self.near.pairs.len()], &mut self.near.roll[..]);
        let (packed_states, space, start) = (scene.packed_states, scene.space, self.range.start as u32);
        let mut ends = [[0; 2]; ROWS];
        for slots in touching.chunks(ROWS) {
            for (row, &slot) in (0..ROWS).zip(slots) {
                let Pair { first, second, image } = pairs[slot as usize];
                batch.set_bodies(row, &packed_states[first as usize], &packed_states[second as usize], image, space);
                batch.shear[row] = shear[slot as usize];
                ends[row] = [first, second];
            }
            if terms.materials.rolling {
                batch.roll.iter_mut().zip(slots).for_each(|(row, &slot)| *row = roll[slot as usize]);
            }
            if terms.pairing.is_none() {
                for (pairing, [first, second]) in batch.pairing.iter_mut().zip(&ends[..slots.len()]) {
                    *pairing = terms
                        .materials
                        .pairing(scene.material_ids[*first as usize], scene.material_ids[*second as usize]);
                }
            }
            ahead.fetch(48);
            batch.evaluate(slots.len(), &terms);
            ahead.fetch(48);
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

    fn pick_near(&mut self, scene: &Scene, scratch: &mut Scratch) {
        let Scratch { picks, slots, still, old, .. } = scratch;
        // Copied, not swapped, so that each block keeps only the memory that it needs.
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
        let gap = (self.skin * scene.space.per_quantum + 4.0) as f32;
        near.candidates.extend(within(&self.candidates, gap, scene, picks, &mut Prefetcher::default()));
        still.clear();
        if self.sources.iter().any(|&block| scene.drifts[block as usize].has_still) {
            near.candidates.retain(|&candidate| {
                let pair = self.candidates[candidate as usize];
                let moves = scene.packed_states[pair.first as usize].is_mobile()
                    | scene.packed_states[pair.second as usize].is_mobile();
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
        (self.stamp, self.spread, self.stale) = (1.0, Vec3::zeros(), false);
    }
}

/// The indices of the pairs whose gap is at most `gap` fixed-point units, and of a few that miss by round-off.
fn within<'a>(pairs: &[Pair], gap: f32, scene: &Scene, picks: &'a mut Vec<u32>, ahead: &mut Prefetcher) -> &'a [u32] {
    picks.resize(picks.len().max(pairs.len() + LANES), 0);
    let count = dispatch!(simd => pick_within(simd, pairs, gap, scene, picks, ahead));
    &picks[..count]
}

#[inline(always)]
fn pick_within<S: Simd>(
    simd: S,
    pairs: &[Pair],
    gap: f32,
    scene: &Scene,
    picks: &mut [u32],
    ahead: &mut Prefetcher,
) -> usize {
    let Scene { packed_states, space, .. } = *scene;
    let (mut rows, mut count) = ([[0; 4]; ROWS], 0);
    for (chunk, pairs) in pairs.chunks(ROWS).enumerate() {
        for (row, pair) in rows.iter_mut().zip(pairs) {
            *row = separation(
                &packed_states[pair.first as usize],
                &packed_states[pair.second as usize],
                pair.image,
                space,
            );
        }
        ahead.fetch(24);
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
