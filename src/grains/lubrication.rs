//! The lubrication force between two grains, or a grain and a wall (Cox and Brenner 1967; Jeffrey and Onishi 1984):
//!
//! ```text
//! F_n = -6πμ R*² (1/h - 1/h₀) v_n        F_t = -6πμ R₁ A ln(h₀/h) v_t        A = 4κ (2 + κ + 2κ²) / (15 (1 + κ)³)
//! ```
//! h is the gap, no less than the roughness, and κ = R₂/R₁. At a wall A = 8/15. The force starts at h₀, and ends on contact.
//! Cells that resolve the grains lose the film by degrees, so there F_n is also multiplied by 1 - h/h₀.

use super::contact::batch::separation;
use super::contact::scene::Sums;
use super::data::pair::Pair;
use super::data::store::{BLOCK, Body, quad};
use super::walls::contacts::{WallScene, add_contact_points};
use super::walls::surfaces::{SurfaceKind, WallCandidate};
use std::f32::consts::PI;

/// h₀ over the smaller radius, unless the fluid resolves narrower gaps itself.
pub(super) const LUBRICATION_RANGE: f64 = 0.25;
/// The roughness over the smaller radius.
const ROUGHNESS: f32 = 0.002;
/// The most of their relative speed that one film takes from two grains in a step. A grain may have a dozen films.
const MAX_DAMPING: f32 = 0.1;
/// So many pairs are filtered at once, without a branch, for those that are lubricated.
const SIFTED: usize = 128;

struct Film {
    viscosity: f32,
    gap: f32,
    reach: f32,
    /// 1 if the fluid resolves a part of the film, or else 0.
    fading: f32,
    smaller_radius: f32,
    reduced_radius: f32,
    /// R₁ A.
    sliding_radius: f32,
    inverse_mass: f32,
}

/// Plain numbers in single precision, since a dense bed has three films for each grain in every step.
type Triple = [f32; 3];

#[inline(always)]
fn cross([a, b, c]: Triple, [x, y, z]: Triple) -> Triple {
    [b * z - c * y, c * x - a * z, a * y - b * x]
}

/// a u + b v
#[inline(always)]
fn blend(a: f32, u: Triple, b: f32, v: Triple) -> Triple {
    [a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]]
}

#[inline(always)]
fn triple([x, y, z, _]: [f32; 4]) -> Triple {
    [x, y, z]
}

impl Film {
    /// On the first body, whose surface moves at `velocity` past the second's.
    #[inline(always)]
    fn force(&self, normal: Triple, velocity: Triple, step: f32) -> Triple {
        let (gap, scale) = (self.gap.max(ROUGHNESS * self.smaller_radius).min(self.reach), 6.0 * PI * self.viscosity);
        let most = MAX_DAMPING / (self.inverse_mass * step);
        let missing = (gap.recip() - self.reach.recip()) * (1.0 - self.fading * gap / self.reach);
        let squeezing = (scale * self.reduced_radius.powi(2) * missing).min(most);
        let sliding = (scale * self.sliding_radius * (self.reach / gap).ln()).min(most / 3.5);
        let closing = normal[0] * velocity[0] + normal[1] * velocity[1] + normal[2] * velocity[2];
        blend(closing * (sliding - squeezing), normal, -sliding, velocity)
    }
}

/// Adds the films of one block's grains to `sums`.
pub(super) fn add_lubrication(
    lubrication: &Lubrication,
    near: &WallScene,
    pairs: &[Pair],
    at_walls: &[WallCandidate],
    sums: &mut Sums,
) {
    let &WallScene { first, bodies, walls, scene } = near;
    let (packed_states, space, viscosities) = (scene.packed_states, scene.space, lubrication.viscosities);
    let (quantum, step) = (space.quantum as f32, scene.terms.step);
    let reach = |radius: f32| (lubrication.max_gap as f32).min(LUBRICATION_RANGE as f32 * radius);
    let fading = f32::from(lubrication.max_gap.is_finite());
    // The force acts at `arm` along the normal from the grain's centre.
    let mut add = |grain: u32, sign: f64, [x, y, z]: Triple, normal: Triple, arm: f32| {
        let (own, [a, b, c]) = ((grain as usize).wrapping_sub(first).min(BLOCK), cross(normal, [x, y, z]));
        let arm = arm * sign as f32;
        sums[own].add(&[x, y, z, 0.0], sign, &[arm * a, arm * b, arm * c, 0.0]);
    };
    let measure = |pair: &Pair| {
        let (a, b) = (&packed_states[pair.first as usize], &packed_states[pair.second as usize]);
        let [x, y, z, radii] = separation(a, b, pair.image, space);
        let apart = [x as f32 * quantum, y as f32 * quantum, z as f32 * quantum];
        (a, b, apart, apart[0] * apart[0] + apart[1] * apart[1] + apart[2] * apart[2], radii as f32 * quantum)
    };
    for candidates in pairs.chunks(SIFTED) {
        let (mut picks, mut count) = ([0; SIFTED], 0);
        for (place, pair) in candidates.iter().enumerate() {
            let (a, b, _, squared, radii) = measure(pair);
            let outer = radii + reach(a.linear[3].min(b.linear[3]));
            picks[count % SIFTED] = place as u8;
            count +=
                usize::from((squared > radii * radii) & (squared < outer * outer) & (a.is_mobile() | b.is_mobile()));
        }
        for pair in picks[..count].iter().map(|&place| &candidates[usize::from(place)]) {
            let (a, b, apart, squared, radii) = measure(pair);
            let (r, s, distance) = (a.linear[3], b.linear[3], squared.sqrt());
            let (fraction, other) = (r / (r + s), s / (r + s));
            let film = Film {
                viscosity: viscosities[pair.first as usize].min(viscosities[pair.second as usize]),
                gap: distance - radii,
                reach: reach(r.min(s)),
                fading,
                smaller_radius: r.min(s),
                reduced_radius: r * other,
                sliding_radius: 4.0 / 15.0
                    * r
                    * other
                    * (2.0 * fraction * fraction + fraction * other + 2.0 * other * other),
                inverse_mass: a.angular[3] + b.angular[3],
            };
            let rolling = cross(apart, blend(fraction, triple(a.angular), other, triple(b.angular)));
            let velocity = blend(1.0, blend(1.0, triple(a.linear), -1.0, triple(b.linear)), 1.0, rolling);
            let normal = blend(distance.recip(), apart, 0.0, apart);
            let force = film.force(normal, velocity, step);
            add(pair.first, 1.0, force, normal, -fraction * distance);
            add(pair.second, -1.0, force, normal, other * distance);
        }
    }

    let mut touches = Vec::new();
    for entries in at_walls.chunk_by(|a, b| a.grain == b.grain) {
        let body = bodies[entries[0].grain as usize - first];
        let radius = body.radius + f64::from(reach(body.radius as f32));
        add_contact_points(&Body { radius, ..body }, entries, walls, space, &mut touches);
    }
    for touch in touches {
        let (packed_state, wall) = (&packed_states[touch.grain as usize], &walls.surfaces[touch.surface as usize]);
        let (radius, gap) = (packed_state.linear[3], touch.distance - bodies[touch.grain as usize - first].radius);
        let film = Film {
            viscosity: viscosities[touch.grain as usize],
            gap: gap as f32,
            reach: reach(radius),
            fading,
            smaller_radius: radius,
            reduced_radius: radius,
            sliding_radius: if wall.finish == SurfaceKind::Slip { 0.0 } else { 8.0 / 15.0 * radius },
            inverse_mass: packed_state.angular[3],
        };
        if gap > 0.0 && packed_state.is_mobile() && !wall.permeable {
            let (normal, distance) = (triple(quad(&touch.normal, 0.0)), touch.distance as f32);
            let sliding = blend(1.0, triple(packed_state.linear), -1.0, triple(quad(&wall.velocity, 0.0)));
            let velocity = blend(1.0, sliding, distance, cross(normal, triple(packed_state.angular)));
            add(touch.grain, 1.0, film.force(normal, velocity, step), normal, -distance);
        }
    }
}

pub(super) struct Lubrication<'a> {
    /// Of the fluid at each grain. Empty without lubrication.
    pub viscosities: &'a [f32],
    /// The widest gap that is lubricated.
    pub max_gap: f64,
}
