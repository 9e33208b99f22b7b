//! Bonds between grains, and the bonds of one block of grains.
//!
//! Like a contact, a bond that joins two blocks is worked out by both, from the same numbers, so both see it break.

use super::bond::{Bond, Strain, inverse_inertias, rod_of};
use super::law::{BondLanes, Rows};
use crate::grains::contact::batch::Batch;
use crate::grains::contact::scene::{Scene, Sums};
use crate::grains::data::group::Group;
use crate::grains::data::lanes::LANES;
use crate::grains::data::pair::Pair;
use crate::grains::data::spheres::Spheres;
use crate::grains::data::store::BLOCK;
use crate::parallel::dispatch;

#[derive(Default)]
pub(crate) struct Bonds {
    first_grain: u32,
    lane_groups: Vec<BondLanes>,
    /// For each group of lanes, its group and its pairs. Spare lanes repeat the first pair.
    ends: Vec<(u32, [Pair; LANES])>,
    rests: Vec<[f64; LANES]>,
    /// Between two grains that cannot move.
    still: Vec<Bond>,
}

impl Bonds {
    /// `bonds` are those with an end in the block that starts at `first_grain`.
    pub fn new(first_grain: usize, mut bonds: Vec<Bond>, grains: &Spheres) -> Self {
        // Sums follow this order, which must not depend on where the bonds came from.
        bonds.sort_unstable_by_key(|bond| (bond.group, bond.pair.first, bond.pair.second, bond.pair.image));
        let is_still = |bond: &mut Bond| inverse_inertias(grains, &bond.pair)[0] == 0.0;
        let still = bonds.extract_if(.., is_still).collect();
        let mut own = Self { first_grain: first_grain as u32, still, ..Self::default() };
        for alike in bonds.chunk_by(|a, b| a.group == b.group).flat_map(|alike| alike.chunks(LANES)) {
            let (mut lane_group, mut pairs, mut rests) = (BondLanes::default(), [alike[0].pair; LANES], [0.0; LANES]);
            for (lane, bond) in alike.iter().enumerate() {
                let dashpots = rod_of(grains, bond).dashpots(bond.rest, inverse_inertias(grains, &bond.pair));
                let Strain { shear, bend, twist } = bond.strain;
                (pairs[lane], rests[lane]) = (bond.pair, bond.rest);
                lane_group.rest[lane] = (bond.rest * grains.space.per_quantum).round() as i32;
                (lane_group.intact[lane], lane_group.twist[lane]) = (1.0, twist);
                (lane_group.damping[0][lane], lane_group.damping[1][lane]) = (dashpots[0] as f32, dashpots[3] as f32);
                (0..3).for_each(|axis| {
                    (lane_group.shear[axis][lane], lane_group.bend[axis][lane]) = (shear[axis], bend[axis])
                });
            }
            own.lane_groups.push(lane_group);
            own.ends.push((alike[0].group, pairs));
            own.rests.push(rests);
        }
        own
    }

    /// The intact bonds whose first grain is this block's.
    pub fn own(&self) -> impl Iterator<Item = Bond> {
        let lane_groups = self.lane_groups.iter().zip(&self.ends).zip(&self.rests);
        let moving = lane_groups.flat_map(|((lane_group, &(group, pairs)), rests)| {
            (0..LANES).filter(|&lane| lane_group.intact[lane] > 0.0).map(move |lane| {
                let part = |columns: &[[f32; LANES]; 3]| columns.each_ref().map(|column| column[lane]);
                let strain = Strain {
                    shear: part(&lane_group.shear),
                    bend: part(&lane_group.bend),
                    twist: lane_group.twist[lane],
                };
                Bond { pair: pairs[lane], group, rest: rests[lane], strain }
            })
        });
        moving
            .chain(self.still.iter().copied())
            .filter(|bond| bond.pair.first.wrapping_sub(self.first_grain) < BLOCK as u32)
    }

    /// Of all that have an end in the block, and of some that have broken.
    pub fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.ends.iter().flat_map(|own| &own.1).chain(self.still.iter().map(|bond| &bond.pair))
    }

    /// Adds the loads of one step to `sums`.
    pub fn add_forces(&mut self, scene: &Scene, groups: &[Group], sums: &mut Sums, batch: &mut Batch) {
        if !self.lane_groups.is_empty() {
            dispatch!(simd => self.apply(simd, scene, groups, sums, batch));
        }
    }

    #[inline(always)]
    fn apply<S: fearless_simd::Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        groups: &[Group],
        sums: &mut Sums,
        batch: &mut Batch,
    ) {
        let own = |grain: u32| (grain.wrapping_sub(self.first_grain) as usize).min(BLOCK);
        for (lane_group, (group, pairs)) in self.lane_groups.iter_mut().zip(&self.ends) {
            let Some(rod) = &groups[*group as usize].rod else { continue };
            for (row, &Pair { first, second, image }) in pairs.iter().enumerate() {
                batch.set_bodies(
                    row,
                    &scene.packed_states[first as usize],
                    &scene.packed_states[second as usize],
                    image,
                    scene.space,
                );
            }
            let [first_rows, second_rows] = &mut batch.angular;
            let rows = Rows {
                separation: &batch.separation.as_chunks().0[0],
                linear: &mut batch.linear.as_chunks_mut().0[0],
                angular: [&mut first_rows.as_chunks_mut().0[0], &mut second_rows.as_chunks_mut().0[0]],
            };
            lane_group.respond(simd, rod, rows, scene.terms.quantum, scene.terms.step);
            for (row, pair) in pairs.iter().enumerate() {
                sums[own(pair.first)].add(&batch.linear[row], 1.0, &batch.angular[0][row]);
                sums[own(pair.second)].add(&batch.linear[row], -1.0, &batch.angular[1][row]);
            }
        }
    }
}
