//! Copies of the other ranks' grains that this one's may meet before the next search.

use super::migration::Arrival;
use crate::geometry::{Bounds, Vec3, spatial_order};
use crate::grains::contact::scene::Drift;
use crate::grains::data::group::Group;
use crate::grains::data::lanes::LANES;
use crate::grains::data::pair::Pair;
use crate::grains::data::partition::Ghosts;
use crate::grains::data::store::{BLOCK, Tag};
use crate::grains::history::by_index::ContactHistory;
use crate::grains::model::Grains;
use crate::grains::neighbours::search::Search;
use crate::parallel;
use crate::parallel::Halo;
use bytemuck::Pod;
use std::collections::HashMap;
use std::ops::Range;

impl Grains {
    pub(in crate::grains) fn ghosts(&self) -> Range<usize> {
        let Ghosts { first, bodies, .. } = &self.partition.ghosts;
        *first..first + bodies.len()
    }

    /// Those that are sent in each step.
    pub fn ghost_count(&self) -> usize {
        self.partition.ghosts.halo.copy_count()
    }

    /// Makes an array of the grains' values reach to the last ghost.
    pub(in crate::grains) fn extend_to_ghosts<T: Pod>(&self, values: &mut Vec<T>) {
        if self.ranks().are_several() {
            let ghosts = self.ghosts();
            values.resize(ghosts.end.max(self.len()), T::zeroed());
            let (own, others) = values.split_at_mut(if ghosts.is_empty() { self.len() } else { ghosts.start });
            self.partition.ghosts.halo.forward(|grain| own[grain], |ghost, value| others[ghost] = value);
        }
    }

    /// Adds the ghosts' values to their originals', and leaves only those.
    pub(in crate::grains) fn return_from_ghosts<T: Pod>(&self, values: &mut Vec<T>, add: impl Fn(&mut T, T)) {
        let (Ghosts { first, halo, .. }, others) = (&self.partition.ghosts, values.split_off(self.len()));
        halo.backward(|ghost| others[first - self.len() + ghost], |grain, value| add(&mut values[grain], value));
    }

    pub(in crate::grains) fn refresh_ghosts(&mut self) {
        let Ghosts { bodies, halo, .. } = &mut self.partition.ghosts;
        halo.forward(|grain| self.bodies[grain], |ghost, body| bodies[ghost] = body);
    }

    /// Gives the ghosts both their packed states.
    pub(in crate::grains) fn pack_ghost_states(&mut self) {
        let mut packed_states = std::mem::take(&mut self.packed_states);
        self.extend_to_ghosts(&mut packed_states);
        self.next_packed_states.truncate(self.len());
        self.next_packed_states.extend(&packed_states[self.len()..]);
        self.packed_states = packed_states;
    }

    /// Fetches the packed states of a new step, and adds the ghosts' drifts to those of the blocks.
    pub(in crate::grains) fn move_ghosts(&mut self) {
        if !self.ranks().are_several() {
            return;
        }
        let Ghosts { first, halo, bodies, .. } = &self.partition.ghosts;
        let (own, others) = self.packed_states.split_at_mut(*first);
        let mut moves = vec![[[i32::MAX; 4], [i32::MIN; 4]]; bodies.len().div_ceil(BLOCK)];
        halo.forward(
            |grain| own[grain],
            |ghost, packed_state| {
                let ([low, high], before) = (&mut moves[ghost / BLOCK], &self.next_packed_states[first + ghost].sphere);
                for part in 0..4 {
                    let moved = packed_state.sphere[part].wrapping_sub(before[part]);
                    (low[part], high[part]) = (low[part].min(moved), high[part].max(moved));
                }
                others[ghost] = packed_state;
            },
        );
        let length = |[x, y, z, _]: [i32; 4]| Vec3::new(x.into(), y.into(), z.into()) * self.space.quantum;
        let drift = |[low, high]: [[i32; 4]; 2]| Drift {
            moves: Bounds { min: length(low), max: length(high) },
            has_still: false,
        };
        self.drifts.extend(moves.into_iter().map(drift));
    }

    /// For grains that have just been sorted and anchored. Returns the contact history that came with the `arrival`.
    pub(in crate::grains) fn exchange_ghosts(&mut self, arrival: Arrival) -> ContactHistory {
        if !self.ranks().are_several() {
            return ContactHistory::default();
        }
        let offers = Halo::offering(self.ranks(), self.near_others(arrival.longest_bond));
        let bodies = offers.copies(|grain| self.bodies[grain]);
        let order = spatial_order(bodies.iter().map(|body| body.position), LANES);
        let (mut places, mut leads) = (vec![0; order.len()], vec![false; order.len()]);
        order.iter().zip(0..).for_each(|(&old, new)| places[old as usize] = new);
        let halo = offers.moved([&Some, &|old| Some(places[old as usize])]);
        halo.sources().for_each(|(ghost, rank)| leads[ghost] = rank < self.ranks().rank);
        self.partition.ghosts = Ghosts {
            first: self.len().next_multiple_of(BLOCK),
            bodies: order.iter().map(|&old| bodies[old as usize]).collect(),
            tags: halo.copies(|grain| self.tags[grain].packed()).into_iter().map(Tag::unpacked).collect(),
            reaches: halo.copies(|grain| self.reach(grain, 0.5)),
            leads,
            halo,
        };

        let (index, mut history) = (
            self.index_of(arrival.saved_history.iter().flat_map(|own| own.ids()).collect()),
            ContactHistory::default(),
        );
        arrival.saved_history.iter().for_each(|saved_history| history.append(saved_history.history(&index, Some)));
        history.turn(|pair| self.is_backward(pair));
        history
    }

    /// For each other rank, the grains that may be in reach of one of its own.
    fn near_others(&self, longest_bond: f64) -> Vec<Vec<u32>> {
        let (ranks, space) = (self.ranks(), &self.space);
        let mut near = vec![Vec::new(); ranks.count];
        let Some(cuts) = &self.partition.cuts else { return near };
        let [furthest, longest_bond] =
            ranks.max([parallel::largest(self.len(), |own| self.reach(own, 0.5)).0.max(0.0), longest_bond]);
        // The spheres of a clump may lie outside the box of its centre.
        let clumps = self.groups.iter().filter(|group| group.shape.is_some()).map(Group::envelope_over_member);
        let overhang = clumps.fold(0.0, f64::max) * self.largest_diameter / 2.0;
        let mut region = cuts.region(ranks.rank);
        for axis in (0..3).filter(|&axis| space.period[axis] > 0.0) {
            if region.min[axis].is_finite() || region.max[axis].is_finite() {
                region.min[axis] = region.min[axis].max(space.bounds.min[axis]);
                region.max[axis] = region.max[axis].min(space.bounds.max[axis]);
            }
        }
        for (grain, body) in (0..).zip(&self.bodies) {
            let distance = 1.01 * (self.reach(grain as usize, 0.5) + furthest).max(longest_bond) + overhang;
            if region.grown(-distance).contains(&body.position) {
                continue;
            }
            let around = Bounds::around(&body.position, distance);
            space.images(&around, &space.bounds, |image| {
                cuts.meeting(&around.shifted(&-space.shift(image)), &mut |rank| {
                    if rank != ranks.rank && near[rank].last() != Some(&grain) {
                        near[rank].push(grain);
                    }
                });
            });
        }
        near
    }

    /// The index of each of some `ids`, and of a few others. A sieve spares the map most of the grains.
    fn index_of(&self, ids: Vec<u64>) -> HashMap<u64, u32> {
        let mut sieve = vec![false; (4 * ids.len()).next_power_of_two()];
        let mask = sieve.len() - 1;
        ids.into_iter().for_each(|id| sieve[id as usize & mask] = true);
        let all = (0..self.len()).chain(self.ghosts()).map(|index| (self.id(index), index as u32));
        all.filter(|own| sieve[own.0 as usize & mask]).collect()
    }

    fn is_backward(&self, pair: &Pair) -> bool {
        let Ghosts { first, leads, .. } = &self.partition.ghosts;
        leads.get((pair.second as usize).wrapping_sub(*first)) == Some(&true)
    }

    /// Gives each pair with a ghost the order that it has on the other rank.
    pub(in crate::grains) fn orient(&self, pairs: &mut [Pair]) {
        if !self.ghosts().is_empty() {
            pairs.iter_mut().filter(|pair| self.is_backward(pair)).for_each(|pair| *pair = pair.turned());
        }
    }

    pub(in crate::grains) fn with_ghosts(&self, search: Search) -> Search {
        let Ghosts { first, bodies, reaches, .. } = &self.partition.ghosts;
        match bodies.len() {
            0 => search,
            count => {
                search.with_ghosts(*first, Search::new(count, &self.space, |own| (bodies[own].position, reaches[own])))
            }
        }
    }

    /// Stops the messages of ghosts that are in no list.
    pub(in crate::grains) fn prune_ghosts(&mut self) {
        if !self.ranks().are_several() {
            return;
        }
        let (ghosts, mut is_listed) = (self.ghosts(), vec![false; self.ghosts().len()]);
        let bonded = self.blocks.iter().flat_map(|block| block.bonds.pairs()).map(|pair| pair.first.max(pair.second));
        let listed = self.halos.iter().flatten().copied().chain(bonded);
        listed.filter_map(|index| (index as usize).checked_sub(ghosts.start)).for_each(|ghost| is_listed[ghost] = true);
        self.partition.ghosts.halo.retain(|ghost| is_listed[ghost]);
        self.drifts.extend(ghosts.step_by(BLOCK).map(|_| Drift::NONE));
    }
}
