//! Moves one block's grains: velocity Verlet (Swope et al. 1982), with the fluid's drag taken implicitly.
//!
//! ```text
//! v ← v + a Δt/2        x ← x + v Δt        contacts        v ← v + a Δt/2
//! ```
//! Under a drag β, each kick relaxes the slip by 1/(1 + x + x²/2) in place of exp(-x), where x = β Δt/2m: second order,
//! and never past the terminal velocity.

use super::block::BlockSlice;
use crate::geometry::Vec3;
use crate::grains::contact::scene::Sums;
use crate::grains::data::prefetch::Prefetcher;
use crate::grains::data::space::{ROUNDER, Space};
use crate::grains::data::store::{BLOCK, PackedState};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f64x4, mask64x4, u64x4};

/// Kicks the grains to `CLOSE` a step, then kicks and drifts them to `OPEN` the next, with the same arithmetic as if the
/// two were apart. Returns the least and the greatest parts of their velocities, which are NaN if any part is.
#[inline(always)]
pub(crate) fn integrate<S: Simd, const CLOSE: bool, const OPEN: bool, const IN_FLUID: bool>(
    simd: S,
    motion: &Motion,
    slice: &mut BlockSlice,
    sums: &Sums,
    ahead: &mut Prefetcher,
) -> [Vec3; 2] {
    let (block, space) = (&mut slice.blocks[0], motion.space);
    let (bodies, loads, packed_states) = (&mut *slice.bodies, &mut *slice.loads, &mut *slice.packed_states);
    // The last lane of each vector carries a scalar, which these leave alone.
    let spatial = f64x4::load_array(simd, [1.0, 1.0, 1.0, 0.0]);
    let last: mask64x4<S> = spatial.simd_eq(0.0);
    let (step, half) = (spatial * motion.step, spatial * (motion.step / 2.0));
    let gravity = f64x4::load_array(simd, motion.gravity.push(0.0).into());
    let (origin, per_quantum) = (f64x4::load_array(simd, space.bounds.min.push(0.0).into()), space.per_quantum);
    let (mut low, mut high, mut sum) = (f64x4::splat(simd, f64::MAX), f64x4::splat(simd, f64::MIN), spatial);
    let (drags, kicks) = (&mut block.drags[..], usize::from(CLOSE) + usize::from(OPEN));
    for (place, &own) in block.mobile.iter().enumerate() {
        if place % 16 == 0 {
            ahead.fetch(24);
        }
        let own = usize::from(own) % BLOCK;
        let (quads, load) = (bodies[own].quads(), if CLOSE { &sums[own] } else { &loads[own] });
        let (mut velocity, mut spin) = (f64x4::load_array_ref(simd, &quads[1]), f64x4::load_array_ref(simd, &quads[2]));
        let acceleration = f64x4::load_array_ref(simd, &load.force) * quads[1][3] + gravity;
        let (low_torque, high_torque) = f32x4::load_array_ref(simd, &load.torque).widen();
        let (push, turn) = (acceleration * half, low_torque.combine(high_torque) * (half * quads[2][3]));
        if IN_FLUID {
            let drag = &mut drags[place];
            let (pull, effective) = (f64x4::load_array_ref(simd, &drag.pull) + acceleration, spatial * drag.gain[3]);
            let mut gain = f64x4::load_array_ref(simd, &drag.gain);
            for _ in 0..kicks {
                let change = (pull - velocity * drag.pull[3]) * effective;
                (velocity, gain) = (velocity + change, gain + (change - push));
            }
            drag.gain = gain.to_array();
        }
        for _ in 0..kicks {
            (velocity, spin) = (if IN_FLUID { velocity } else { velocity + push }, spin + turn);
        }
        (quads[1], quads[2]) = (velocity.to_array(), spin.to_array());
        if OPEN {
            let position = f64x4::load_array_ref(simd, &quads[0]) + velocity * step;
            quads[0] = position.to_array();
            (low, high, sum) = (low.min(velocity), high.max(velocity), sum + velocity);
            // The same bits as `Body::packed state` gives.
            let counts: u64x4<S> = ((position - origin) * per_quantum + ROUNDER).bitcast();
            let (counts, rates) = (counts.split(), last.select(position, velocity).narrow(last.select(velocity, spin)));
            let [linear, angular] = bytemuck::cast(rates.to_array());
            packed_states[own] =
                PackedState { sphere: bytemuck::cast(counts.0.narrow(counts.1).to_array()), linear, angular };
        } else {
            loads[own] = sums[own];
        }
    }
    let [low, high] = [(low + sum * 0.0).to_array(), (high + sum * 0.0).to_array()];
    [low, high].map(|[x, y, z, _]| Vec3::new(x, y, z))
}

/// What all the grains of a step have in common.
pub(crate) struct Motion<'a> {
    pub step: f64,
    pub gravity: Vec3,
    pub space: &'a Space,
}
