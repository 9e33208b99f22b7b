//! A block of grains with its neighbour lists: the unit of work of one thread.

use super::drag::ImplicitDrag;
use crate::geometry::{Bounds, Vec3};
use crate::grains::bonds::block::Bonds;
use crate::grains::bridges::block::Bridges;
use crate::grains::contact::pairs::Pairs;
use crate::grains::contact::scene::Drift;
use crate::grains::data::fluid_load::FluidLoad;
use crate::grains::data::store::{BLOCK, Body, Load, PackedState};
use crate::grains::walls::contacts::WallContacts;
use std::ops::Range;

pub(crate) struct Block {
    pub grains: Range<usize>,
    /// The grains that are neither fixed nor asleep, counted from the first.
    pub mobile: Vec<u16>,
    /// One for each of them, in a fluid.
    pub drags: Vec<ImplicitDrag>,
    pub pairs: Pairs,
    pub bonds: Bonds,
    pub bridges: Bridges,
    pub walls: WallContacts,
    pub drift: Drift,
    /// Every grain can go at least this much further within its Verlet skin.
    pub slack: f64,
    pub smallest_radius: f64,
}

impl Block {
    pub fn new(
        grains: Range<usize>,
        pairs: Pairs,
        bonds: Bonds,
        bridges: Bridges,
        walls: WallContacts,
        bodies: &[Body],
    ) -> Self {
        let smallest_radius = bodies[grains.clone()].iter().map(|body| body.radius).fold(f64::INFINITY, f64::min);
        let (mobile, drags, drift) = (Vec::new(), Vec::new(), Drift::NONE);
        let mut block =
            Self { grains, mobile, drags, pairs, bonds, bridges, walls, drift, slack: 0.0, smallest_radius };
        block.update_mobile(bodies);
        block.drift.has_still = block.mobile.len() < block.grains.len();
        block
    }

    /// To be called when grains have become able, or unable, to move.
    pub fn update_mobile(&mut self, bodies: &[Body]) {
        self.mobile.clear();
        let own = bodies[self.grains.clone()].iter().zip(0..);
        self.mobile.extend(own.filter(|(body, _)| body.is_mobile()).map(|(_, index)| index));
        self.pairs.update_mobile();
        self.walls.update_mobile(|grain| bodies[grain as usize].is_mobile());
        self.slack = 0.0;
    }

    /// To be called when a grain has made a move that its own velocity does not tell.
    pub fn allow_for(&mut self, moved: &Vec3) {
        (self.drift.moves, self.slack) = (self.drift.moves.union(&Bounds::of([*moved])), 0.0);
    }

    /// Whether so many of its grains move that all its memory is worth asking for.
    pub fn is_busy(&self) -> bool {
        self.mobile.len() > self.grains.len() / 3
    }

    /// Sets the implicit drag from the fluid's loads. Both slices start at the block's first grain.
    pub fn set_drags(&mut self, fluid_loads: &[FluidLoad], bodies: &[Body], step: f64) {
        self.drags.clear();
        if !fluid_loads.is_empty() {
            let own = self.mobile.iter().map(|&own| usize::from(own));
            self.drags.extend(own.map(|own| ImplicitDrag::new(&fluid_loads[own], &bodies[own], step)));
        }
    }

    /// Adds up the impulses that the fluid has given since `set_drags`.
    pub fn add_fluid_impulses(&self, fluid_loads: &mut [FluidLoad], bodies: &[Body]) {
        for (&own, drag) in self.mobile.iter().zip(&self.drags) {
            fluid_loads[usize::from(own)].impulse += drag.impulse(&bodies[usize::from(own)]);
        }
    }
}

/// Whole blocks, and their grains.
pub(crate) struct BlockSlice<'a> {
    pub blocks: &'a mut [Block],
    pub bodies: &'a mut [Body],
    pub loads: &'a mut [Load],
    /// For the next step.
    pub packed_states: &'a mut [PackedState],
    /// Empty in a dry run.
    pub fluid_loads: &'a mut [FluidLoad],
}

impl BlockSlice<'_> {
    pub fn halves(self) -> [Self; 2] {
        let half = self.blocks.len() / 2;
        let (blocks, bodies) = (self.blocks.split_at_mut(half), self.bodies.split_at_mut(half * BLOCK));
        let (loads, packed_states) =
            (self.loads.split_at_mut(half * BLOCK), self.packed_states.split_at_mut(half * BLOCK));
        let fluid = self.fluid_loads.split_at_mut((half * BLOCK).min(self.fluid_loads.len()));
        [
            Self {
                blocks: blocks.0,
                bodies: bodies.0,
                loads: loads.0,
                packed_states: packed_states.0,
                fluid_loads: fluid.0,
            },
            Self {
                blocks: blocks.1,
                bodies: bodies.1,
                loads: loads.1,
                packed_states: packed_states.1,
                fluid_loads: fluid.1,
            },
        ]
    }
}
