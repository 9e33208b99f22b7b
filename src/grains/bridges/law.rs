//! The force of a pendular bridge of volume V across a gap s, which counts as zero in contact.
//!
//! ```text
//! Willett:      F = 2πσ R_h cos θ/(1 + 1.05 x + 2.5 x²)     x = s √(R_h/V)            (Willett et al. 2000)
//! Exponential:  F = 2πσ R_g cos θ exp(-s/λ)                 λ = 0.9 √(V/(r R_h))      (Richefeu et al. 2008; Vo 2020)
//! Viscous:      F = (3/2) π η R_h² (ds/dt)/(s + s₀)                                   (Reynolds 1886)
//! ```
//! R_h and R_g are the harmonic and the geometric mean of the radii, and r is the larger over the smaller. A wall has
//! R_h = R_g = 2R and r = 1. Both laws are for small bridges: V up to about 0.1 R³.

use super::liquid::Liquid;
use crate::grains::contact::batch::{Batch, ROWS};
use crate::grains::data::lanes::{LANES, Lanes, Vectors, only, whole};
use crate::grains::settings::capillary::Law;
use crate::parallel::dispatch;
use fearless_simd::prelude::*;
use std::f64::consts::PI;

const _: () = assert!(ROWS <= u64::BITS as usize);

impl Liquid {
    /// Turns the `linear` of the first `count` rows into the force on the first body. Returns a bit for each bridge that
    /// has broken. `pairing` is read unless the liquid is uniform.
    pub fn evaluate(&self, batch: &mut Batch, count: usize, quantum: f32, at_walls: bool) -> u64 {
        let mut broken = 0;
        dispatch!(simd => {
            for group in 0..count.div_ceil(LANES).min(ROWS / LANES) {
                broken |= self.evaluate_group(simd, batch, group, quantum, at_walls) << (group * LANES);
            }
        });
        broken & u64::MAX.unbounded_shr((ROWS - count) as u32)
    }

    #[inline(always)]
    fn evaluate_group<S: Simd>(&self, simd: S, batch: &mut Batch, group: usize, quantum: f32, at_walls: bool) -> u64 {
        let (mut pull, mut reach) = ([self.wettings[0].pull; LANES], [self.wettings[0].reach; LANES]);
        if !self.is_uniform {
            for (lane, &pairing) in batch.pairing.as_chunks::<LANES>().0[group].iter().enumerate() {
                let wetting = self.wettings.get(usize::from(pairing)).copied().unwrap_or_default();
                (pull[lane], reach[lane]) = (wetting.pull, wetting.reach);
            }
        }
        let (pull, reach) = (Lanes::load_array(simd, pull), Lanes::load_array(simd, reach));
        let linear = &mut batch.linear.as_chunks_mut::<LANES>().0[group];
        let (apart, radii) = Vectors::load(simd, &batch.separation.as_chunks::<LANES>().0[group]);
        let (velocity, radius_excess) = Vectors::load(simd, linear);
        let (apart, radii) = (Vectors(whole(apart.0), whole(apart.1), whole(apart.2)), whole(radii));
        let (distance, one) = (apart.dot(apart).sqrt().max(1.0), Lanes::splat(simd, 1.0));
        let (normal, gap) = (apart * (one / distance), (distance - radii).max(0.0) * quantum);

        let radii = radii * quantum;
        let smaller = if at_walls { radii } else { (radii - radius_excess.abs()) * 0.5 };
        let ratio = if at_walls { one * 0.0 } else { smaller / (radii - smaller) };
        let harmonic = smaller * 2.0 / (ratio + 1.0);
        let volume = if self.volume[1] > 0.0 {
            smaller * smaller * smaller * self.volume[1] as f32 / (ratio * ratio * ratio + 1.0)
        } else {
            one * self.volume[0] as f32
        };
        let stretch = gap * (harmonic / volume).sqrt();
        let attraction = match self.law {
            Law::Willett => harmonic / ((stretch * 2.5 + 1.05) * stretch + 1.0),
            Law::Exponential if at_walls => harmonic * decay(stretch * (1.0 / 0.9)),
            Law::Exponential => {
                let spread = one / ratio.sqrt();
                smaller * spread * decay(stretch * spread * (1.0 / 0.9))
            }
        };
        let film = gap + smaller * self.roughness[1] as f32 + self.roughness[0] as f32;
        let resistance = harmonic * harmonic * (1.5 * PI * self.viscosity) as f32 / film;
        let holds = (gap * gap * gap).simd_lt(reach * volume);
        let force = only(pull * attraction + resistance * velocity.dot(normal), holds);
        (normal * -force).store(one * 0.0, linear);
        !holds.to_bitmask() & ((1 << LANES) - 1)
    }
}

/// exp(-x) for x ≥ 0, to a few parts in a million where it is not negligible, and with the same bits on every processor.
#[inline(always)]
fn decay<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let y = x.min(60.0) * (1.0 / 16.0);
    let growth = ((((y * (1.0 / 120.0) + 1.0 / 24.0) * y + 1.0 / 6.0) * y + 0.5) * y + 1.0) * y + 1.0;
    let mut fraction = Lanes::splat(x.simd, 1.0) / growth;
    for _ in 0..4 {
        fraction *= fraction;
    }
    fraction
}

/// A step's force stands for half a step on either side of it. So that of a new bridge counts for the time since its bodies
/// met, and half a step. Without this, the energy that it takes would depend on where in a step they meet.
pub(crate) fn first_step_weight(overlap: f64, closing: f64, step: f32) -> f64 {
    let travel = closing * f64::from(step);
    if travel > overlap.max(0.0) { overlap.max(0.0) / travel + 0.5 } else { 1.0 }
}
