//! Bridges of liquid, and those between the grains of one block.
//!
//! A bridge forms when two grains touch, and is all that they remember. Like a contact, one that joins two blocks is worked out
//! by both, from the same numbers, so both see it form and break.

use super::at_walls::WallBridges;
use super::law::first_step_weight;
use super::liquid::Liquid;
use crate::geometry::Vec3;
use crate::grains::contact::batch::{Batch, ROWS, separation};
use crate::grains::contact::scene::{Scene, Sums};
use crate::grains::data::pair::Pair;
use crate::grains::data::store::{BLOCK, vector};
use crate::grains::neighbours::search::PairList;
use crate::parallel::dispatch;
use std::ops::Range;

#[derive(Debug, Clone, Copy)]
struct Bridge {
    pair: Pair,
    /// Its place among the block's candidates for contact.
    candidate: u32,
}

#[derive(Default)]
pub(crate) struct Bridges {
    first_grain: u32,
    /// In the order of the candidates, which sums follow.
    intact: Vec<Bridge>,
    /// One for each candidate.
    is_bridged: Vec<bool>,
    pub at_walls: WallBridges,
}

impl Bridges {
    /// `remembered` holds the bridges that have an end in `range`.
    pub fn new(range: &Range<usize>, found: &PairList, remembered: &[Pair], at_walls: WallBridges) -> Self {
        let mut is_bridged = vec![false; found.pairs.len()];
        remembered.iter().filter_map(|pair| found.place(range, pair)).for_each(|own| is_bridged[own as usize] = true);
        let all = found.pairs.iter().zip(0..).map(|(&pair, candidate)| Bridge { pair, candidate });
        let intact = all.filter(|bridge| is_bridged[bridge.candidate as usize]).collect();
        Self { first_grain: range.start as u32, intact, is_bridged, at_walls }
    }

    /// Those whose first grain is this block's.
    pub fn own(&self) -> impl Iterator<Item = Pair> {
        self.intact
            .iter()
            .map(|bridge| bridge.pair)
            .filter(|pair| pair.first.wrapping_sub(self.first_grain) < BLOCK as u32)
    }

    /// Adds the forces of one step to `sums`. `touching` gives the places of the `candidates` that are in contact.
    pub fn add_forces(
        &mut self,
        liquid: &Liquid,
        scene: &Scene,
        candidates: &[Pair],
        touching: impl Iterator<Item = u32>,
        sums: &mut Sums,
        batch: &mut Batch,
    ) {
        dispatch!(_simd => self.stretch(liquid, scene, sums, batch));
        for candidate in touching {
            if !self.is_bridged[candidate as usize] {
                self.form(Bridge { pair: candidates[candidate as usize], candidate }, liquid, scene, sums, batch);
            }
        }
    }

    #[inline(always)]
    fn stretch(&mut self, liquid: &Liquid, scene: &Scene, sums: &mut Sums, batch: &mut Batch) {
        let (first_grain, mut any_broken) = (self.first_grain, false);
        for bridges in self.intact.chunks(ROWS) {
            let broken = pull(liquid, scene, bridges.iter().map(|bridge| bridge.pair), batch);
            for (bridge, force) in bridges.iter().zip(&batch.linear) {
                add(sums, first_grain, &bridge.pair, force, 1.0);
            }
            if broken != 0 {
                any_broken = true;
                for (_, bridge) in bridges.iter().enumerate().filter(|(row, _)| broken >> row & 1 == 1) {
                    self.is_bridged[bridge.candidate as usize] = false;
                }
            }
        }
        if any_broken {
            self.intact.retain(|bridge| self.is_bridged[bridge.candidate as usize]);
        }
    }

    #[cold]
    fn form(&mut self, bridge: Bridge, liquid: &Liquid, scene: &Scene, sums: &mut Sums, batch: &mut Batch) {
        let Bridge { pair, candidate } = bridge;
        if !liquid.wets(pairing(scene, &pair)) {
            return;
        }
        self.is_bridged[candidate as usize] = true;
        self.intact.insert(self.intact.partition_point(|own| own.candidate < candidate), bridge);
        let (first, second) = (&scene.packed_states[pair.first as usize], &scene.packed_states[pair.second as usize]);
        let [x, y, z, radii] = separation(first, second, pair.image, scene.space).map(f64::from);
        let (apart, velocity) = (Vec3::new(x, y, z), vector(&first.linear) - vector(&second.linear));
        let (overlap, closing) = ((radii - apart.norm()) * scene.space.quantum, -velocity.dot(&apart) / apart.norm());
        pull(liquid, scene, [pair].into_iter(), batch);
        add(sums, self.first_grain, &pair, &batch.linear[0], first_step_weight(overlap, closing, scene.terms.step));
    }
}

#[inline(always)]
fn pairing(scene: &Scene, pair: &Pair) -> u16 {
    scene.terms.materials.pairing(scene.material_ids[pair.first as usize], scene.material_ids[pair.second as usize])
}

/// Leaves the force on the first grain of up to a batch of pairs in `batch.linear`, and returns a bit for each that broke.
#[inline(always)]
pub(crate) fn pull(
    liquid: &Liquid,
    scene: &Scene,
    pairs: impl ExactSizeIterator<Item = Pair> + Clone,
    batch: &mut Batch,
) -> u64 {
    let (count, packed_states, space) = (pairs.len(), scene.packed_states, scene.space);
    if !liquid.is_uniform {
        batch.pairing.iter_mut().zip(pairs.clone()).for_each(|(row, pair)| *row = pairing(scene, &pair));
    }
    for (row, Pair { first, second, image }) in (0..ROWS).zip(pairs) {
        batch.set_motion(row, &packed_states[first as usize], &packed_states[second as usize], image, space);
    }
    liquid.evaluate(batch, count, scene.terms.quantum, false)
}

#[inline(always)]
fn add(sums: &mut Sums, first_grain: u32, pair: &Pair, force: &[f32; 4], weight: f64) {
    let own = |grain: u32| (grain.wrapping_sub(first_grain) as usize).min(BLOCK);
    sums[own(pair.first)].push(force, weight);
    sums[own(pair.second)].push(force, -weight);
}
