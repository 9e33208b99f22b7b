//! One pass over the blocks of grains, in which each finds its contacts, moves its grains and keeps them within the walls.

use super::block::{Block, BlockSlice};
use super::verlet::{Motion, integrate};
use crate::geometry::{Bounds, Vec3};
use crate::grains::bridges::liquid::Liquid;
use crate::grains::contact::batch::Batch;
use crate::grains::contact::pairs::Scratch;
use crate::grains::contact::scene::{Drift, Scene, Sums};
use crate::grains::data::group::Group;
use crate::grains::data::prefetch::Prefetcher;
use crate::grains::data::store::{BLOCK, Body, Load, VerletSkin};
use crate::grains::lubrication::{Lubrication, add_lubrication};
use crate::grains::walls::contacts::{WallImpact, WallScene};
use crate::grains::walls::surfaces::Walls;
use crate::grains::walls::tunnelling::{WallCrossing, guard};
use crate::parallel;
use crate::parallel::dispatch;
use std::cell::RefCell;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    /// Opens the first of several steps, which last `duration`. Impulses start from zero if `reset_impulses`.
    Open {
        duration: f64,
        reset_impulses: bool,
    },
    /// Closes a step and opens the next.
    Between,
    Close,
}

pub(crate) struct Sweep<'a> {
    pub phase: Phase,
    pub step: f64,
    pub gravity: Vec3,
    pub scene: Scene<'a>,
    pub groups: &'a [Group],
    pub walls: &'a Walls,
    /// That of the fastest.
    pub wall_speed: f64,
    pub verlet_skins: &'a [VerletSkin],
    pub halos: &'a [Vec<u32>],
    pub lubrication: Lubrication<'a>,
    pub liquid: Option<&'a Liquid>,
    /// Every other sweep runs backward, and so starts with what is still in the cache.
    pub backward: bool,
}

/// What a drift brought about.
#[derive(Debug, Default)]
pub(crate) struct Events {
    /// Some grain is beyond its Verlet skin.
    pub needs_rebuild: bool,
    pub left: Vec<u32>,
    pub strikes: Vec<WallImpact>,
    /// The first grain that moved too far for its step to mean anything.
    pub runaway: Option<usize>,
}

struct Workspace {
    sums: Sums,
    batch: Batch,
    scratch: Scratch,
}

thread_local! {
    static WORKSPACE: RefCell<Box<Workspace>> = RefCell::new(Box::new(Workspace {
        sums: [Load::default(); BLOCK + 1],
        batch: Batch::EMPTY,
        scratch: Scratch::default(),
    }));
}

impl<'a> Sweep<'a> {
    pub fn run(&self, slice: BlockSlice) -> Events {
        // The first cuts are taken in a fixed order, so that each thread tends to get the same blocks again.
        let threads = rayon::current_num_threads();
        if slice.blocks.is_empty() { Events::default() } else { self.run_slice(slice, threads, Prefetcher::default()) }
    }

    /// `after` is what the thread is likely to work on next.
    fn run_slice(&self, slice: BlockSlice, threads: usize, mut after: Prefetcher<'a>) -> Events {
        if slice.blocks.len() == 1 {
            let events = WORKSPACE.with_borrow_mut(|workspace| self.run_block(slice, workspace, &mut after));
            after.finish();
            return events;
        }
        let ([low, high], threads_each) = (slice.halves(), threads.div_ceil(2));
        let (sooner, later) = if self.backward && threads == 1 { (high, low) } else { (low, high) };
        let between = self.footprint(&later);
        let (mut one, mut other) = parallel::join(
            || self.run_slice(sooner, threads_each, between),
            || self.run_slice(later, threads_each, after),
        );
        one.left.append(&mut other.left);
        one.strikes.append(&mut other.strikes);
        one.needs_rebuild |= other.needs_rebuild;
        one.runaway = one.runaway.into_iter().chain(other.runaway).min();
        one
    }

    /// What the block that a fraction starts with reads first.
    fn footprint(&self, slice: &BlockSlice) -> Prefetcher<'a> {
        let block = &slice.blocks[if self.backward { slice.blocks.len() - 1 } else { 0 }];
        if matches!(self.phase, Phase::Open { .. }) || !block.is_busy() {
            return Prefetcher::default();
        }
        let mut ahead = Prefetcher::scattered(self.scene.packed_states, &self.halos[block.grains.start / BLOCK]);
        ahead.add(&self.scene.packed_states[block.grains.clone()]);
        ahead.add(block.pairs.active());
        ahead.add(&block.mobile);
        ahead
    }

    fn run_block(&self, mut slice: BlockSlice, workspace: &mut Workspace, ahead: &mut Prefetcher) -> Events {
        let (Workspace { sums, batch, scratch }, block) = (workspace, &mut slice.blocks[0]);
        let first = block.grains.start;
        if let Phase::Open { duration, reset_impulses } = self.phase {
            block.set_drags(slice.fluid_loads, slice.bodies, self.step);
            for (fluid, body) in slice.fluid_loads.iter_mut().zip(&*slice.bodies) {
                let earlier = if reset_impulses { Vec3::zeros() } else { fluid.impulse };
                fluid.impulse = if body.is_mobile() { earlier } else { earlier + fluid.force_at_rest() * duration };
            }
        } else {
            if block.is_busy() {
                ahead.add(slice.packed_states);
                ahead.add(&block.drags);
                ahead.add(slice.bodies);
                block.walls.add_footprint(ahead);
                block.pairs.add_footprint(ahead);
            }
            // The sums of grains that cannot move are never read.
            block.mobile.iter().for_each(|&own| sums[usize::from(own) % BLOCK] = Load::default());
            block.pairs.add_forces(&self.scene, sums, batch, scratch, ahead);
            block.bonds.add_forces(&self.scene, self.groups, sums, batch);
            let near = WallScene { first, bodies: slice.bodies, walls: self.walls, scene: &self.scene };
            block.walls.evaluate(&near, batch, |touch, force, torque| {
                sums[touch.grain as usize - first].add(force, 1.0, torque);
            });
            if let Some(liquid) = self.liquid {
                let Block { pairs, bridges, walls, .. } = &mut *block;
                bridges.add_forces(liquid, &self.scene, &pairs.candidates, pairs.touching(scratch), sums, batch);
                bridges.at_walls.evaluate(&near, &walls.active, liquid, batch, |touch, force, weight| {
                    sums[touch.grain as usize - first].push(force, weight);
                });
            }
            if !self.lubrication.viscosities.is_empty() {
                add_lubrication(&self.lubrication, &near, &block.pairs.candidates, &block.walls.active, sums);
            }
        }
        let (dry, slice) = (block.drags.is_empty(), &mut slice);
        let motion = Motion { step: self.step, gravity: self.gravity, space: self.scene.space };
        let velocities = dispatch!(simd => match (self.phase, dry) {
            (Phase::Open { .. }, true) => integrate::<_, false, true, false>(simd, &motion, slice, sums, ahead),
            (Phase::Open { .. }, false) => integrate::<_, false, true, true>(simd, &motion, slice, sums, ahead),
            (Phase::Between, true) => integrate::<_, true, true, false>(simd, &motion, slice, sums, ahead),
            (Phase::Between, false) => integrate::<_, true, true, true>(simd, &motion, slice, sums, ahead),
            (Phase::Close, true) => integrate::<_, true, false, false>(simd, &motion, slice, sums, ahead),
            (Phase::Close, false) => integrate::<_, true, false, true>(simd, &motion, slice, sums, ahead),
        });
        let mut events = Events { strikes: std::mem::take(&mut slice.blocks[0].walls.strikes), ..Events::default() };
        if self.phase == Phase::Close {
            slice.blocks[0].add_fluid_impulses(slice.fluid_loads, slice.bodies);
        } else {
            self.review_drift(slice, sums, velocities, &mut events);
        }
        events
    }

    fn review_drift(&self, slice: &mut BlockSlice, sums: &Sums, [low, high]: [Vec3; 2], events: &mut Events) {
        let block = &mut slice.blocks[0];
        let moves = Bounds { min: low * self.step, max: high * self.step };
        let has_still = block.mobile.len() < block.grains.len();
        block.drift = Drift { moves: if has_still { moves.union(&Drift::NONE.moves) } else { moves }, has_still };
        if block.mobile.is_empty() {
            return;
        }
        let longest = 1.001 * moves.min.abs().sup(&moves.max.abs()).norm();
        let is_too_fast = longest > block.smallest_radius || (low + high).sum().is_nan();
        block.slack -= longest;
        // The contacts just found tell how far the walls are, and mostly that no centre can have reached one.
        let closing = 2.0 * (longest + self.wall_speed * self.step) + 1e-3 * block.smallest_radius;
        if is_too_fast || self.phase != Phase::Between || block.walls.clearance < closing {
            self.guard_walls(slice, sums, is_too_fast, events);
        }

        let block = &mut slice.blocks[0];
        if block.slack <= 0.0 {
            let verlet_skins = &self.verlet_skins[block.grains.clone()];
            let slack = |&own: &u16| verlet_skins[usize::from(own)].slack(&slice.bodies[usize::from(own)]);
            let least = block.mobile.iter().map(slack).fold(f64::INFINITY, |a, b| if b < a { b } else { a });
            // What is held back covers round-off, so a restored run, which starts with no slack, rebuilds its lists at the same step.
            block.slack = least - 1e-4 * block.smallest_radius;
            events.needs_rebuild |= least < 0.0;
        }
    }

    /// `is_too_fast` tells that some grain may have gone further than its radius.
    fn guard_walls(&self, slice: &mut BlockSlice, sums: &Sums, is_too_fast: bool, events: &mut Events) {
        let (Block { grains, mobile, walls, drift, slack, .. }, space) = (&mut slice.blocks[0], self.scene.space);
        let is_within_radius = |body: &Body| body.velocity.norm_squared() * self.step.powi(2) <= body.radius.powi(2);
        let mut guard = |own: usize, body: &mut Body, entries: &[_], events: &mut Events| match guard(
            body, entries, self.walls, space, self.step,
        ) {
            WallCrossing::Clear => {}
            WallCrossing::Left => events.left.push((grains.start + own) as u32),
            WallCrossing::Reflected { moved, impact } => {
                events.strikes.extend((self.scene.terms.materials.wear && !walls.has(&impact.touch)).then_some(impact));
                slice.packed_states[own] = body.packed_state(space);
                (drift.moves, *slack) = (drift.moves.union(&Bounds::of([moved])), 0.0);
            }
        };
        for entries in walls.active.chunk_by(|a, b| a.grain == b.grain) {
            let own = entries[0].grain as usize - grains.start;
            if !is_too_fast || is_within_radius(&slice.bodies[own]) {
                guard(own, &mut slice.bodies[own], entries, events);
            }
        }
        // The lists do not cover so long a path. That is no harm in free flight, if the walls along it are looked up.
        for own in mobile.iter().map(|&own| usize::from(own)).take_while(|_| is_too_fast) {
            let body = &mut slice.bodies[own];
            if is_within_radius(body) {
                continue;
            }
            let load = if self.phase == Phase::Between { &sums[own] } else { &slice.loads[own] };
            let path = (body.position, body.velocity.norm() * self.step * 1.01);
            if load.is_touching() || path.1.is_nan() || path.1 > space.bounds.size().norm() {
                events.runaway = events.runaway.or(Some(grains.start + own));
            } else {
                let bounds = Bounds::around(&path.0, path.1);
                guard(own, body, &self.walls.nearby([(0..1, bounds)].into_iter(), |_| path, space), events);
                events.needs_rebuild = true;
            }
        }
    }
}
