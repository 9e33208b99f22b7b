//! One pass over the blocks of grains, in which each finds its contacts, moves its grains and keeps them within the walls.

use super::Group;
use super::batch::Batch;
use super::bonds::Bonds;
use super::bridges::{Bridges, Liquid};
use super::lubrication;
use super::motion::{Hold, integrate};
use super::pairs::{Drift, Pairs, Scene, Scratch};
use super::prefetch::Lookahead;
use super::store::{BLOCK, Body, FluidLoad, Load, Probe, Tether};
use super::wall_contacts::{Passage, Strike, WallContacts, guard};
use super::walls::Walls;
use crate::geometry::{Bounds, Vec3};
use crate::parallel;
use fearless_simd::{Level, dispatch};
use std::cell::RefCell;
use std::ops::Range;

/// The sums of a block's grains, and a last one that takes what falls on other blocks.
pub(super) type Sums = [Load; BLOCK + 1];

pub(super) struct Block {
    pub grains: Range<usize>,
    /// The grains that are neither fixed nor asleep, counted from the first.
    pub mobile: Vec<u16>,
    /// One for each of them, in a fluid.
    pub holds: Vec<Hold>,
    pub pairs: Pairs,
    pub bonds: Bonds,
    pub bridges: Bridges,
    pub walls: WallContacts,
    pub drift: Drift,
    /// Every grain can go at least this much further within its margin.
    slack: f64,
    smallest_radius: f64,
}

impl Block {
    pub fn new(grains: Range<usize>, links: (Pairs, Bonds, Bridges), walls: WallContacts, bodies: &[Body]) -> Self {
        let (pairs, bonds, bridges) = links;
        let smallest_radius = bodies[grains.clone()].iter().map(|body| body.radius).fold(f64::INFINITY, f64::min);
        let (mobile, holds, drift) = (Vec::new(), Vec::new(), Drift::NONE);
        let mut block =
            Self { grains, mobile, holds, pairs, bonds, bridges, walls, drift, slack: 0.0, smallest_radius };
        block.regroup(bodies);
        block.drift.has_still = block.mobile.len() < block.grains.len();
        block
    }

    /// To be called when grains have become able, or unable, to move.
    pub fn regroup(&mut self, bodies: &[Body]) {
        self.mobile.clear();
        let own = bodies[self.grains.clone()].iter().zip(0..);
        self.mobile.extend(own.filter(|(body, _)| body.is_mobile()).map(|(_, index)| index));
        self.pairs.regroup();
        self.walls.regroup(|grain| bodies[grain as usize].is_mobile());
        self.slack = 0.0;
    }

    /// To be called when a grain has made a move that its own velocity does not tell.
    pub fn allow_for(&mut self, moved: &Vec3) {
        (self.drift.moves, self.slack) = (self.drift.moves.union(&Bounds::of([*moved])), 0.0);
    }

    /// Whether so many of its grains move that all its memory is worth asking for.
    fn is_busy(&self) -> bool {
        self.mobile.len() > self.grains.len() / 3
    }

    /// Takes up the fluid's loads. Both slices start at the block's first grain.
    pub fn take_holds(&mut self, fluid_loads: &[FluidLoad], bodies: &[Body], step: f64) {
        self.holds.clear();
        if !fluid_loads.is_empty() {
            let own = self.mobile.iter().map(|&own| usize::from(own));
            self.holds.extend(own.map(|own| Hold::new(&fluid_loads[own], &bodies[own], step)));
        }
    }

    /// Books the impulses that the fluid has given since `take_holds`.
    pub fn book_holds(&self, fluid_loads: &mut [FluidLoad], bodies: &[Body]) {
        for (&own, hold) in self.mobile.iter().zip(&self.holds) {
            fluid_loads[usize::from(own)].impulse += hold.impulse(&bodies[usize::from(own)]);
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Phase {
    /// Opens the first of several steps, which last `duration`. Impulses start from zero if `afresh`.
    Open {
        duration: f64,
        afresh: bool,
    },
    /// Closes a step and opens the next.
    Between,
    Close,
}

pub(super) struct Sweep<'a> {
    pub phase: Phase,
    pub step: f64,
    pub gravity: Vec3,
    pub scene: Scene<'a>,
    pub groups: &'a [Group],
    pub walls: &'a Walls,
    /// That of the fastest.
    pub wall_speed: f64,
    pub tethers: &'a [Tether],
    pub halos: &'a [Vec<u32>],
    /// The viscosity at each grain. Empty without lubrication.
    pub films: &'a [f32],
    pub widest_film: f64,
    pub liquid: Option<&'a Liquid>,
    /// Every other sweep runs backward, and so starts with what is still in the cache.
    pub backward: bool,
}

/// Whole blocks, and their grains.
pub(super) struct Share<'a> {
    pub blocks: &'a mut [Block],
    pub bodies: &'a mut [Body],
    pub loads: &'a mut [Load],
    /// For the next step.
    pub probes: &'a mut [Probe],
    /// Empty in a dry run.
    pub fluid_loads: &'a mut [FluidLoad],
}

impl Share<'_> {
    fn halves(self) -> [Self; 2] {
        let half = self.blocks.len() / 2;
        let (blocks, bodies) = (self.blocks.split_at_mut(half), self.bodies.split_at_mut(half * BLOCK));
        let (loads, probes) = (self.loads.split_at_mut(half * BLOCK), self.probes.split_at_mut(half * BLOCK));
        let wet = self.fluid_loads.split_at_mut((half * BLOCK).min(self.fluid_loads.len()));
        [
            Self { blocks: blocks.0, bodies: bodies.0, loads: loads.0, probes: probes.0, fluid_loads: wet.0 },
            Self { blocks: blocks.1, bodies: bodies.1, loads: loads.1, probes: probes.1, fluid_loads: wet.1 },
        ]
    }
}

/// What a drift brought about.
#[derive(Debug, Default)]
pub(super) struct Events {
    /// Some grain is beyond its margin.
    pub strayed: bool,
    pub left: Vec<u32>,
    pub strikes: Vec<Strike>,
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
    pub fn run(&self, share: Share) -> Events {
        // The first cuts are taken in a fixed order, so that each thread tends to get the same blocks again.
        let threads = rayon::current_num_threads();
        if share.blocks.is_empty() { Events::default() } else { self.run_share(share, threads, Lookahead::default()) }
    }

    /// `after` is what the thread is likely to work on next.
    fn run_share(&self, share: Share, threads: usize, mut after: Lookahead<'a>) -> Events {
        if share.blocks.len() == 1 {
            let events = WORKSPACE.with_borrow_mut(|workspace| self.run_block(share, workspace, &mut after));
            after.finish();
            return events;
        }
        let ([low, high], threads_each) = (share.halves(), threads.div_ceil(2));
        let (sooner, later) = if self.backward && threads == 1 { (high, low) } else { (low, high) };
        let between = self.footprint(&later);
        let (mut one, mut other) = parallel::join(
            || self.run_share(sooner, threads_each, between),
            || self.run_share(later, threads_each, after),
        );
        one.left.append(&mut other.left);
        one.strikes.append(&mut other.strikes);
        one.strayed |= other.strayed;
        one.runaway = one.runaway.into_iter().chain(other.runaway).min();
        one
    }

    /// What the block that a share starts with reads first.
    fn footprint(&self, share: &Share) -> Lookahead<'a> {
        let block = &share.blocks[if self.backward { share.blocks.len() - 1 } else { 0 }];
        if matches!(self.phase, Phase::Open { .. }) || !block.is_busy() {
            return Lookahead::default();
        }
        let mut ahead = Lookahead::scattered(self.scene.probes, &self.halos[block.grains.start / BLOCK]);
        ahead.add(&self.scene.probes[block.grains.clone()]);
        ahead.add(block.pairs.active());
        ahead.add(&block.mobile);
        ahead
    }

    fn run_block(&self, mut share: Share, workspace: &mut Workspace, ahead: &mut Lookahead) -> Events {
        let (Workspace { sums, batch, scratch }, block) = (workspace, &mut share.blocks[0]);
        let first = block.grains.start;
        if let Phase::Open { duration, afresh } = self.phase {
            block.take_holds(share.fluid_loads, share.bodies, self.step);
            for (wet, body) in share.fluid_loads.iter_mut().zip(&*share.bodies) {
                let earlier = if afresh { Vec3::zeros() } else { wet.impulse };
                wet.impulse = if body.is_mobile() { earlier } else { earlier + wet.force_at_rest() * duration };
            }
        } else {
            if block.is_busy() {
                ahead.add(share.probes);
                ahead.add(&block.holds);
                ahead.add(share.bodies);
                block.walls.add_footprint(ahead);
                block.pairs.add_footprint(ahead);
            }
            // The sums of grains that cannot move are never read.
            block.mobile.iter().for_each(|&own| sums[usize::from(own) % BLOCK] = Load::default());
            block.pairs.add_forces(&self.scene, sums, batch, scratch, ahead);
            block.bonds.add_forces(&self.scene, self.groups, sums, batch);
            block.walls.evaluate((first, share.bodies), self.walls, &self.scene, batch, |touch, force, torque| {
                sums[touch.grain as usize - first].add(force, 1.0, torque);
            });
            if let Some(liquid) = self.liquid {
                let (wet, Block { pairs, bridges, walls, .. }) = ((liquid, &self.scene), &mut *block);
                bridges.add_forces(wet, (&pairs.candidates, pairs.touching(scratch)), sums, batch);
                let (grains, near) = ((first, &*share.bodies), (&walls.active[..], self.walls));
                bridges.at_walls.evaluate(grains, near, wet, batch, |touch, force, share| {
                    sums[touch.grain as usize - first].push(force, share);
                });
            }
            if !self.films.is_empty() {
                lubrication::add_forces(self, block, share.bodies, sums);
            }
        }
        let (dry, share) = (block.holds.is_empty(), &mut share);
        let velocities = dispatch!(Level::new(), simd => match (self.phase, dry) {
            (Phase::Open { .. }, true) => integrate::<_, false, true, false>(simd, self, share, sums, ahead),
            (Phase::Open { .. }, false) => integrate::<_, false, true, true>(simd, self, share, sums, ahead),
            (Phase::Between, true) => integrate::<_, true, true, false>(simd, self, share, sums, ahead),
            (Phase::Between, false) => integrate::<_, true, true, true>(simd, self, share, sums, ahead),
            (Phase::Close, true) => integrate::<_, true, false, false>(simd, self, share, sums, ahead),
            (Phase::Close, false) => integrate::<_, true, false, true>(simd, self, share, sums, ahead),
        });
        let mut events = Events { strikes: std::mem::take(&mut share.blocks[0].walls.strikes), ..Events::default() };
        if self.phase == Phase::Close {
            share.blocks[0].book_holds(share.fluid_loads, share.bodies);
        } else {
            self.review_drift(share, sums, velocities, &mut events);
        }
        events
    }

    fn review_drift(&self, share: &mut Share, sums: &Sums, [low, high]: [Vec3; 2], events: &mut Events) {
        let block = &mut share.blocks[0];
        let moves = Bounds { min: low * self.step, max: high * self.step };
        let has_still = block.mobile.len() < block.grains.len();
        block.drift = Drift { moves: if has_still { moves.union(&Drift::NONE.moves) } else { moves }, has_still };
        if block.mobile.is_empty() {
            return;
        }
        let longest = 1.001 * moves.min.abs().sup(&moves.max.abs()).norm();
        let hasty = longest > block.smallest_radius || (low + high).sum().is_nan();
        block.slack -= longest;
        // The contacts just found tell how far the walls are, and mostly that no centre can have reached one.
        let closing = 2.0 * (longest + self.wall_speed * self.step) + 1e-3 * block.smallest_radius;
        if hasty || self.phase != Phase::Between || block.walls.clearance < closing {
            self.guard_walls(share, sums, hasty, events);
        }

        let block = &mut share.blocks[0];
        if block.slack <= 0.0 {
            let tethers = &self.tethers[block.grains.clone()];
            let slack = |&own: &u16| tethers[usize::from(own)].slack(&share.bodies[usize::from(own)]);
            let least = block.mobile.iter().map(slack).fold(f64::INFINITY, |a, b| if b < a { b } else { a });
            // What is held back covers round-off, so a restored run, which starts with no slack, strays at the same step.
            block.slack = least - 1e-4 * block.smallest_radius;
            events.strayed |= least < 0.0;
        }
    }

    /// `hasty` tells that some grain may have gone further than its radius.
    fn guard_walls(&self, share: &mut Share, sums: &Sums, hasty: bool, events: &mut Events) {
        let (Block { grains, mobile, walls, drift, slack, .. }, space) = (&mut share.blocks[0], self.scene.space);
        let is_orderly = |body: &Body| body.velocity.norm_squared() * self.step.powi(2) <= body.radius.powi(2);
        let mut guard = |own: usize, body: &mut Body, entries: &[_], events: &mut Events| match guard(
            body, entries, self.walls, space, self.step,
        ) {
            Passage::Clear => {}
            Passage::Left => events.left.push((grains.start + own) as u32),
            Passage::TurnedBack { moved, strike } => {
                events.strikes.extend((self.scene.terms.materials.wear && !walls.has(&strike.touch)).then_some(strike));
                share.probes[own] = body.probe(space);
                (drift.moves, *slack) = (drift.moves.union(&Bounds::of([moved])), 0.0);
            }
        };
        for entries in walls.active.chunk_by(|a, b| a.grain == b.grain) {
            let own = entries[0].grain as usize - grains.start;
            if !hasty || is_orderly(&share.bodies[own]) {
                guard(own, &mut share.bodies[own], entries, events);
            }
        }
        // The lists do not cover so long a path. That is no harm in free flight, if the walls along it are looked up.
        for own in mobile.iter().map(|&own| usize::from(own)).take_while(|_| hasty) {
            let body = &mut share.bodies[own];
            if is_orderly(body) {
                continue;
            }
            let load = if self.phase == Phase::Between { &sums[own] } else { &share.loads[own] };
            let path = (body.position, body.velocity.norm() * self.step * 1.01);
            if load.is_touching() || path.1.is_nan() || path.1 > space.bounds.size().norm() {
                events.runaway = events.runaway.or(Some(grains.start + own));
            } else {
                let bounds = Bounds::around(&path.0, path.1);
                guard(own, body, &self.walls.nearby([(0..1, bounds)].into_iter(), |_| path, space), events);
                events.strayed = true;
            }
        }
    }
}
