//! Keeps fast grains from tunnelling through walls, and finds those that leave the domain.

use super::contacts::{ContactPoint, WallImpact};
use super::surfaces::{SurfaceKind, WallCandidate, Walls};
use crate::geometry::Vec3;
use crate::grains::data::space::Space;
use crate::grains::data::store::Body;

/// What became of a grain's centre in its last drift.
#[derive(Debug, Clone, Copy)]
pub(crate) enum WallCrossing {
    Clear,
    Reflected { moved: Vec3, impact: WallImpact },
    Left,
}

/// A centre never passes a wall: a grain too fast for its stiffness is put back, and reflected.
#[inline]
pub(crate) fn guard(
    body: &mut Body,
    entries: &[WallCandidate],
    walls: &Walls,
    space: &Space,
    step: f64,
) -> WallCrossing {
    let mut first: Option<(f64, SurfaceKind, &WallCandidate, Vec3)> = None;
    for entry in entries {
        let (surface, facet, end) = walls.facet(entry, &body.position, space);
        let (motion, boundary) = (surface.motion(), surface.is_boundary());
        // A boundary stops only what goes outward, so its test can reach back to catch a centre that started on it.
        let start = end - body.velocity * (if boundary { 1.000_001 * step } else { step });
        let Some(fraction) = facet.crossing(&start, &(end - motion * step), 1e-6 * body.radius) else { continue };
        if (!boundary || facet.height(&end) > 0.0) && first.is_none_or(|(least, ..)| fraction < least) {
            first = Some((fraction, surface.finish, entry, facet.normal * facet.height(&start).signum()));
        }
    }
    match first {
        None => WallCrossing::Clear,
        Some((_, SurfaceKind::Open, ..)) => WallCrossing::Left,
        Some((fraction, _, &WallCandidate { grain, surface, .. }, normal)) => {
            let (wall, touch) =
                (&walls.surfaces[surface as usize], ContactPoint { grain, surface, normal, distance: 0.0 });
            let (motion, position) = (wall.motion(), body.position - body.velocity * (step * (1.0 - fraction)));
            let impact = WallImpact { touch, position, velocity: body.velocity - wall.velocity_at(&normal) };
            body.position += (motion - body.velocity) * step;
            body.velocity -= normal * (2.0 * (body.velocity - motion).dot(&normal));
            WallCrossing::Reflected { moved: motion * step, impact }
        }
    }
}
