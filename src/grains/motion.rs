//! One block's share of a step: velocity Verlet (Swope et al. 1982), with the fluid's drag taken implicitly.
//!
//! ```text
//! v ← v + a Δt/2        x ← x + v Δt        contacts        v ← v + a Δt/2
//! ```
//! A sweep closes one step and opens the next, with the same arithmetic as if they were apart.

use super::batch::Batch;
use super::pairs::{Pairs, Scene, Scratch, Sums};
use super::store::{BLOCK, Body, Immersion, Load, Probe, vector};
use super::wall_contacts::{Passage, WallContacts, guard};
use super::walls::Walls;
use crate::geometry::{Bounds, Vec3};
use fearless_simd::{Level, dispatch};
use std::cell::RefCell;

pub(super) struct Block {
    /// The index of the first grain.
    pub first: usize,
    /// The grains that are neither fixed nor asleep, counted from the first.
    mobile: Vec<u16>,
    pub pairs: Pairs,
    pub walls: WallContacts,
}

impl Block {
    pub fn new(first: usize, pairs: Pairs, walls: WallContacts, probes: &[Probe]) -> Self {
        let mut block = Self { first, mobile: Vec::new(), pairs, walls };
        block.regroup(probes);
        block
    }

    /// To be called when grains have become able, or unable, to move.
    pub fn regroup(&mut self, probes: &[Probe]) {
        let own = probes[self.first..].iter().zip(0..BLOCK as u16);
        self.mobile = own.filter(|(probe, _)| probe.is_mobile()).map(|(_, index)| index).collect();
        self.pairs.regroup(probes);
        self.walls.regroup(|grain| probes[grain as usize].is_mobile());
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
    pub walls: &'a Walls,
}

/// Whole blocks, and their grains.
pub(super) struct Share<'a> {
    pub blocks: &'a mut [Block],
    pub bodies: &'a mut [Body],
    pub loads: &'a mut [Load],
    /// For the next step.
    pub probes: &'a mut [Probe],
    /// Empty in a dry run.
    pub immersion: &'a mut [Immersion],
}

/// What a drift brought about.
#[derive(Debug, Default)]
pub(super) struct Events {
    /// Some grain is beyond its margin.
    pub strayed: bool,
    pub left: Vec<u32>,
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

impl Sweep<'_> {
    pub fn run(&self, share: Share) -> Events {
        let half = match share.blocks.len() {
            0 => return Events::default(),
            1 => return WORKSPACE.with_borrow_mut(|workspace| self.run_block(share, workspace)),
            count => count / 2,
        };
        let (blocks, bodies) = (share.blocks.split_at_mut(half), share.bodies.split_at_mut(half * BLOCK));
        let (loads, probes) = (share.loads.split_at_mut(half * BLOCK), share.probes.split_at_mut(half * BLOCK));
        let wet = share.immersion.split_at_mut((half * BLOCK).min(share.immersion.len()));
        let (mut low, mut high) = rayon::join(
            || {
                self.run(Share {
                    blocks: blocks.0,
                    bodies: bodies.0,
                    loads: loads.0,
                    probes: probes.0,
                    immersion: wet.0,
                })
            },
            || {
                self.run(Share {
                    blocks: blocks.1,
                    bodies: bodies.1,
                    loads: loads.1,
                    probes: probes.1,
                    immersion: wet.1,
                })
            },
        );
        low.left.append(&mut high.left);
        Events { strayed: low.strayed || high.strayed, left: low.left, runaway: low.runaway.or(high.runaway) }
    }

    fn run_block(&self, mut share: Share, workspace: &mut Workspace) -> Events {
        let (Workspace { sums, batch, scratch }, block) = (workspace, &mut share.blocks[0]);
        if let Phase::Open { duration, afresh } = self.phase {
            for (wet, body) in share.immersion.iter_mut().zip(&*share.bodies) {
                let earlier = if afresh { Vec3::zeros() } else { wet.impulse };
                wet.impulse = if body.is_mobile() { earlier } else { earlier + wet.force_at_rest() * duration };
            }
        } else {
            // The sums of grains that cannot move are never read.
            block.mobile.iter().for_each(|&own| sums[usize::from(own) % BLOCK] = Load::default());
            if !block.pairs.is_idle() {
                block.pairs.add_forces(&self.scene, sums, batch, scratch);
            }
            block.walls.evaluate(
                (block.first, share.bodies),
                self.walls,
                &self.scene,
                batch,
                |touch, force, torque| {
                    sums[touch.grain as usize - block.first].add(force, 1.0, torque);
                },
            );
        }
        let mut events = Events::default();
        let hasty = dispatch!(Level::new(), _simd => match (self.phase, share.immersion.is_empty()) {
            (Phase::Open { .. }, true) => self.integrate::<false, true, false>(&mut share, sums, &mut events),
            (Phase::Open { .. }, false) => self.integrate::<false, true, true>(&mut share, sums, &mut events),
            (Phase::Between, true) => self.integrate::<true, true, false>(&mut share, sums, &mut events),
            (Phase::Between, false) => self.integrate::<true, true, true>(&mut share, sums, &mut events),
            (Phase::Close, true) => self.integrate::<true, false, false>(&mut share, sums, &mut events),
            (Phase::Close, false) => self.integrate::<true, false, true>(&mut share, sums, &mut events),
        });
        if self.phase != Phase::Close {
            self.guard_walls(&mut share, sums, hasty, &mut events);
        }
        events
    }

    /// Tells whether some grain went further than its radius.
    #[inline(always)]
    fn integrate<const CLOSE: bool, const OPEN: bool, const WET: bool>(
        &self,
        share: &mut Share,
        sums: &Sums,
        events: &mut Events,
    ) -> bool {
        let (step, half, gravity, space) = (self.step, self.step / 2.0, self.gravity, self.scene.space);
        let (mut strayed, mut orderly) = (false, true);
        for own in share.blocks[0].mobile.iter().map(|&own| usize::from(own) % BLOCK) {
            let (body, load) = (&mut share.bodies[own], if CLOSE { &sums[own] } else { &share.loads[own] });
            let acceleration = load.force() * body.inverse_mass + gravity;
            let turn = vector(&load.torque) * (body.inverse_inertia * half);
            let kicks = usize::from(CLOSE) + usize::from(OPEN);
            if WET {
                kick_immersed(body, &mut share.immersion[own], &acceleration, half, kicks);
            } else {
                (0..kicks).for_each(|_| body.velocity += acceleration * half);
            }
            (0..kicks).for_each(|_| body.spin += turn);
            if OPEN {
                body.position += body.velocity * step;
                strayed |= (body.position - body.anchor).norm_squared() > body.margin * body.margin;
                orderly &= is_orderly(body, step);
                share.probes[own] = body.probe(space);
            } else {
                share.loads[own] = sums[own];
            }
        }
        events.strayed = strayed;
        !orderly
    }

    fn guard_walls(&self, share: &mut Share, sums: &Sums, hasty: bool, events: &mut Events) {
        let (block, space, step) = (&share.blocks[0], self.scene.space, self.step);
        let mut guard = |own: usize, body: &mut Body, entries: &[_], events: &mut Events| match guard(
            body, entries, self.walls, space, step,
        ) {
            Passage::Clear => {}
            Passage::Left => events.left.push((block.first + own) as u32),
            Passage::TurnedBack => {
                share.probes[own] = body.probe(space);
                events.strayed |= (body.position - body.anchor).norm() > body.margin;
            }
        };
        for entries in block.walls.active.chunk_by(|a, b| a.grain == b.grain) {
            let own = entries[0].grain as usize - block.first;
            if !hasty || is_orderly(&share.bodies[own], step) {
                guard(own, &mut share.bodies[own], entries, events);
            }
        }
        // The lists do not cover so long a path. That is no harm in free flight, if the walls along it are looked up.
        for own in block.mobile.iter().map(|&own| usize::from(own)).take_while(|_| hasty) {
            let body = &mut share.bodies[own];
            if is_orderly(body, step) {
                continue;
            }
            let load = if self.phase == Phase::Between { &sums[own] } else { &share.loads[own] };
            let path = (body.position, body.velocity.norm() * step * 1.01);
            if load.is_touching() || path.1.is_nan() || path.1 > space.bounds.size().norm() {
                events.runaway = events.runaway.or(Some(block.first + own));
            } else {
                let bounds = Bounds::around(&path.0, path.1);
                guard(own, body, &self.walls.nearby([(0..1, &bounds)].into_iter(), |_| path, space), events);
                events.strayed = true;
            }
        }
    }
}

#[inline(always)]
fn is_orderly(body: &Body, step: f64) -> bool {
    body.velocity.norm_squared() * (step * step) <= body.radius * body.radius
}

/// Each kick relaxes the slip by 1/(1 + x + x²/2) in place of exp(-x): second order, and never past the terminal velocity.
#[inline(always)]
fn kick_immersed(body: &mut Body, wet: &mut Immersion, acceleration: &Vec3, half: f64, kicks: usize) {
    let x = wet.drag * body.inverse_mass * half;
    let effective = half * (1.0 + 0.5 * x) / (1.0 + x + 0.5 * x * x);
    let held_back = acceleration * ((half - effective) / body.inverse_mass);
    for _ in 0..kicks {
        let force = wet.force + (wet.fluid_velocity - body.velocity) * wet.drag;
        body.velocity += (acceleration + force * body.inverse_mass) * effective;
        wet.impulse += force * effective - held_back;
    }
}
