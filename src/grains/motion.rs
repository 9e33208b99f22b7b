//! Moves one block's grains: velocity Verlet (Swope et al. 1982), with the fluid's drag taken implicitly.
//!
//! ```text
//! v ← v + a Δt/2        x ← x + v Δt        contacts        v ← v + a Δt/2
//! ```
//! Under a drag β, each kick relaxes the slip by 1/(1 + x + x²/2) in place of exp(-x), where x = β Δt/2m: second order,
//! and never past the terminal velocity.

use super::prefetch::Lookahead;
use super::store::{BLOCK, Body, FluidLoad, Probe};
use super::sweep::{Share, Sums, Sweep};
use crate::geometry::Vec3;
use fearless_simd::{f32x4, f64x4, mask64x4, prelude::*, u64x4};

/// The fluid's hold on a grain that can move, per unit of its mass, over a run of equal steps.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Hold {
    /// The acceleration at rest, and the rate of the drag.
    pull: [f64; 4],
    /// The velocity that the fluid has given so far, and the effective duration of a kick.
    gain: [f64; 4],
}

impl Hold {
    #[inline]
    pub fn new(wet: &FluidLoad, body: &Body, step: f64) -> Self {
        // Added mass slows every acceleration alike, as a shorter kick would.
        let (rate, half) = (
            wet.drag * body.inverse_mass,
            step / (2.0 + 2.0 * (wet.added_mass + f64::from(wet.scaling_mass)) * body.inverse_mass),
        );
        let x = rate * half;
        let effective = half * (1.0 + 0.5 * x) / (1.0 + x + 0.5 * x * x);
        Self { pull: (wet.force_at_rest() * body.inverse_mass).push(rate).into(), gain: [0.0, 0.0, 0.0, effective] }
    }

    #[inline]
    pub fn impulse(&self, body: &Body) -> Vec3 {
        Vec3::new(self.gain[0], self.gain[1], self.gain[2]) / body.inverse_mass
    }
}

/// Kicks the grains to `CLOSE` a step, then kicks and drifts them to `OPEN` the next, with the same arithmetic as if the
/// two were apart. Returns the least and the greatest parts of their velocities, which are NaN if any part is.
#[inline(always)]
pub(super) fn integrate<S: Simd, const CLOSE: bool, const OPEN: bool, const WET: bool>(
    simd: S,
    sweep: &Sweep,
    share: &mut Share,
    sums: &Sums,
    ahead: &mut Lookahead,
) -> [Vec3; 2] {
    let (block, space) = (&mut share.blocks[0], sweep.scene.space);
    let (bodies, loads, probes) = (&mut *share.bodies, &mut *share.loads, &mut *share.probes);
    // The last lane of each vector carries a scalar, which these leave alone.
    let spatial = f64x4::load_array(simd, [1.0, 1.0, 1.0, 0.0]);
    let last: mask64x4<S> = spatial.simd_eq(0.0);
    let (step, half) = (spatial * sweep.step, spatial * (sweep.step / 2.0));
    let gravity = f64x4::load_array(simd, sweep.gravity.push(0.0).into());
    let (origin, per_quantum) = (f64x4::load_array(simd, space.bounds.min.push(0.0).into()), space.per_quantum);
    let (mut low, mut high, mut sum) = (f64x4::splat(simd, f64::MAX), f64x4::splat(simd, f64::MIN), spatial);
    let (holds, kicks) = (&mut block.holds[..], usize::from(CLOSE) + usize::from(OPEN));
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
        if WET {
            let hold = &mut holds[place];
            let (pull, effective) = (f64x4::load_array_ref(simd, &hold.pull) + acceleration, spatial * hold.gain[3]);
            let mut gain = f64x4::load_array_ref(simd, &hold.gain);
            for _ in 0..kicks {
                let change = (pull - velocity * hold.pull[3]) * effective;
                (velocity, gain) = (velocity + change, gain + (change - push));
            }
            hold.gain = gain.to_array();
        }
        for _ in 0..kicks {
            (velocity, spin) = (if WET { velocity } else { velocity + push }, spin + turn);
        }
        (quads[1], quads[2]) = (velocity.to_array(), spin.to_array());
        if OPEN {
            let position = f64x4::load_array_ref(simd, &quads[0]) + velocity * step;
            quads[0] = position.to_array();
            (low, high, sum) = (low.min(velocity), high.max(velocity), sum + velocity);
            // The same bits as `Body::probe` gives.
            let counts: u64x4<S> = ((position - origin) * per_quantum + super::space::ROUNDER).bitcast();
            let (counts, motion) =
                (counts.split(), last.select(position, velocity).narrow(last.select(velocity, spin)));
            let [linear, angular] = bytemuck::cast(motion.to_array());
            probes[own] = Probe { sphere: bytemuck::cast(counts.0.narrow(counts.1).to_array()), linear, angular };
        } else {
            loads[own] = sums[own];
        }
    }
    let [low, high] = [(low + sum * 0.0).to_array(), (high + sum * 0.0).to_array()];
    [low, high].map(|[x, y, z, _]| Vec3::new(x, y, z))
}
