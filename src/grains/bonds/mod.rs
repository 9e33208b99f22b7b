//! Bonds between grains, and the bonds of one block of grains.
//!
//! Like a contact, a bond that joins two blocks is worked out by both, from the same numbers, so both see it break.

mod bodies;
mod law;
mod network;
mod report;
mod settings;

pub(crate) use bodies::Damage;
pub(crate) use report::{BondBudget, BondLine};
pub(crate) use settings::BondSettings;
pub(super) use settings::Rod;

use super::batch::Batch;
use super::lanes::LANES;
use super::pairs::Scene;
use super::search::Pair;
use super::space::Image;
use super::store::BLOCK;
use super::sweep::Sums;
use super::{Grains, Group};
use fearless_simd::{Level, dispatch};
use law::{Rows, Sheaf};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy)]
pub(super) struct Bond {
    pub pair: Pair,
    /// Whose settings it has.
    pub group: u32,
    pub rest: f64,
    pub strain: Strain,
}

/// Of the rod's surface. Checkpoints hold it by the order of its parts: shear, bending and twist.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Strain([f32; 3], [f32; 3], f32);

impl Bond {
    /// The same bond between `own` and an image of `other`, turned round if need be.
    pub fn between(self, own: u32, other: u32, image: Image) -> Self {
        let bond = Self { pair: Pair { first: own, second: other, image }, ..self };
        if own < other { bond } else { bond.turned() }
    }

    pub fn turned(self) -> Self {
        let Strain(shear, bend, twist) = self.strain;
        Self {
            pair: self.pair.turned(),
            strain: Strain(shear.map(|part| -part), bend.map(|part| -part), twist),
            ..self
        }
    }
}

/// What is known of the bonds beyond those that are intact.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Ledger {
    pub made: u64,
    /// With a grain, through an open boundary.
    pub left: u64,
    /// The longest stable step. Absent if no bonded grain can move.
    pub step: Option<f64>,
}

#[derive(Default)]
pub(super) struct Bonds {
    first_grain: u32,
    sheaves: Vec<Sheaf>,
    /// For each sheaf, its group and its pairs. Spare lanes repeat the first pair.
    ends: Vec<(u32, [Pair; LANES])>,
    rests: Vec<[f64; LANES]>,
    /// Between two grains that cannot move.
    still: Vec<Bond>,
}

impl Bonds {
    /// `bonds` are those with an end in the block that starts at `first_grain`.
    pub fn new(first_grain: usize, mut bonds: Vec<Bond>, grains: &Grains) -> Self {
        // Sums follow this order, which must not depend on where the bonds came from.
        bonds.sort_unstable_by_key(|bond| (bond.group, bond.pair.first, bond.pair.second, bond.pair.image));
        let is_still = |bond: &mut Bond| grains.inverse_inertias(&bond.pair)[0] == 0.0;
        let still = bonds.extract_if(.., is_still).collect();
        let mut own = Self { first_grain: first_grain as u32, still, ..Self::default() };
        for alike in bonds.chunk_by(|a, b| a.group == b.group).flat_map(|alike| alike.chunks(LANES)) {
            let (mut sheaf, mut pairs, mut rests) = (Sheaf::default(), [alike[0].pair; LANES], [0.0; LANES]);
            for (lane, bond) in alike.iter().enumerate() {
                let dashpots = grains.rod(bond).dashpots(bond.rest, grains.inverse_inertias(&bond.pair));
                let Strain(shear, bend, twist) = bond.strain;
                (pairs[lane], rests[lane]) = (bond.pair, bond.rest);
                sheaf.rest[lane] = (bond.rest * grains.space.per_quantum).round() as i32;
                (sheaf.intact[lane], sheaf.twist[lane]) = (1.0, twist);
                (sheaf.damping[0][lane], sheaf.damping[1][lane]) = (dashpots[0] as f32, dashpots[3] as f32);
                (0..3).for_each(|axis| (sheaf.shear[axis][lane], sheaf.bend[axis][lane]) = (shear[axis], bend[axis]));
            }
            own.sheaves.push(sheaf);
            own.ends.push((alike[0].group, pairs));
            own.rests.push(rests);
        }
        own
    }

    /// The intact bonds whose first grain is this block's.
    pub fn own(&self) -> impl Iterator<Item = Bond> {
        let sheaves = self.sheaves.iter().zip(&self.ends).zip(&self.rests);
        let moving = sheaves.flat_map(|((sheaf, &(group, pairs)), rests)| {
            (0..LANES).filter(|&lane| sheaf.intact[lane] > 0.0).map(move |lane| {
                let part = |columns: &[[f32; LANES]; 3]| columns.each_ref().map(|column| column[lane]);
                let strain = Strain(part(&sheaf.shear), part(&sheaf.bend), sheaf.twist[lane]);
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
        if !self.sheaves.is_empty() {
            dispatch!(Level::new(), simd => self.apply(simd, scene, groups, sums, batch));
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
        for (sheaf, (group, pairs)) in self.sheaves.iter_mut().zip(&self.ends) {
            let Some(rod) = &groups[*group as usize].rod else { continue };
            for (row, &Pair { first, second, image }) in pairs.iter().enumerate() {
                batch.set_bodies(
                    row,
                    &scene.probes[first as usize],
                    &scene.probes[second as usize],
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
            sheaf.respond(simd, rod, rows, [scene.terms.quantum, scene.terms.step]);
            for (row, pair) in pairs.iter().enumerate() {
                sums[own(pair.first)].add(&batch.linear[row], 1.0, &batch.angular[0][row]);
                sums[own(pair.second)].add(&batch.linear[row], -1.0, &batch.angular[1][row]);
            }
        }
    }
}

impl Grains {
    pub fn has_bonds(&self) -> bool {
        self.groups.iter().any(|group| group.rod.is_some())
    }

    /// Whether the grain's group has bonds, though its own may all be broken.
    #[inline]
    pub fn is_bonded(&self, index: usize) -> bool {
        self.groups[self.group(index)].rod.is_some()
    }

    /// For each group, whether a bond may end at its grains.
    pub(super) fn groups_with_bonds(&self) -> Vec<bool> {
        let is_partner =
            |group: usize| self.groups.iter().flat_map(|own| &own.rod).any(|rod| rod.partners.contains(&group));
        (0..self.groups.len()).map(|group| self.groups[group].rod.is_some() || is_partner(group)).collect()
    }

    pub(super) fn bonds(&self) -> impl Iterator<Item = Bond> {
        self.blocks.iter().flat_map(|block| block.bonds.own())
    }

    fn rod(&self, bond: &Bond) -> &Rod {
        self.groups[bond.group as usize].rod.as_ref().expect("a group's bonds go when its table does")
    }

    /// Of a grain's mass and of its moment of inertia. Zero if it is fixed.
    fn inverse_inertia(&self, grain: u32) -> [f64; 2] {
        let inverse_mass = if self.is_fixed(grain as usize) { 0.0 } else { self.mass(grain as usize).recip() };
        [inverse_mass, 10.0 * inverse_mass / self.diameter(grain as usize).powi(2)]
    }

    /// The same, reduced.
    fn inverse_inertias(&self, pair: &Pair) -> [f64; 2] {
        let [first, second] = [pair.first, pair.second].map(|grain| self.inverse_inertia(grain));
        [first[0] + second[0], first[1] + second[1]]
    }
}
