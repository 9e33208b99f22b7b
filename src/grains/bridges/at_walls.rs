//! The bridges between one block's grains and walls. Like a contact, a bridge follows its normal from facet to facet.

use super::law::first_step_weight;
use super::liquid::Liquid;
use crate::geometry::Vec3;
use crate::grains::contact::batch::{Batch, ROWS, unstamped};
use crate::grains::data::store::{Body, quad};
use crate::grains::walls::contacts::{ContactPoint, SAME_NORMAL_COSINE, WallScene, add_contact_points};
use crate::grains::walls::surfaces::WallCandidate;

/// A grain that a table puts on a wall touches it, whatever the round-off. In radii.
const TOUCHING: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub(crate) struct WallBridge {
    pub grain: u32,
    /// From the wall to the grain.
    pub normal: [f32; 3],
}

#[derive(Default)]
pub(crate) struct WallBridges {
    /// Both in the order of the grains.
    intact: Vec<WallBridge>,
    previous: Vec<WallBridge>,
    /// The points of the walls that may be bridged in this step, each with the fraction of its force that counts.
    spans: Vec<(ContactPoint, f64)>,
    touches: Vec<ContactPoint>,
}

impl WallBridges {
    pub fn new(mut intact: Vec<WallBridge>) -> Self {
        intact.sort_by_key(|bridge| bridge.grain);
        Self { intact, ..Self::default() }
    }

    pub fn intact(&self) -> &[WallBridge] {
        &self.intact
    }

    /// Takes one step for the grains of `entries`, and calls `apply(touch, force, share)` for each of their bridges. Grains
    /// that are at rest keep theirs. `bodies` start at grain `first`.
    pub fn evaluate(
        &mut self,
        &WallScene { first, bodies, walls, scene }: &WallScene,
        entries: &[WallCandidate],
        liquid: &Liquid,
        batch: &mut Batch,
        mut apply: impl FnMut(&ContactPoint, &[f32; 4], f64),
    ) {
        let body = |grain: u32| &bodies[grain as usize - first];
        let velocity = |touch: &ContactPoint| {
            body(touch.grain).velocity - walls.surfaces[touch.surface as usize].velocity_at(&touch.normal)
        };
        std::mem::swap(&mut self.intact, &mut self.previous);
        self.intact.clear();
        self.spans.clear();
        if !liquid.wets_walls || (entries.is_empty() && self.previous.is_empty()) {
            return;
        }
        let mut previous = &self.previous[..];
        for entries in entries.chunk_by(|a, b| a.grain == b.grain) {
            let (grain, own) = (entries[0].grain, body(entries[0].grain));
            previous = &previous[previous.iter().take_while(|bridge| bridge.grain < grain).count()..];
            let earlier = &previous[..previous.iter().take_while(|bridge| bridge.grain == grain).count()];
            let touching = (own.radius * (1.0 + TOUCHING)).max(own.radius + scene.space.round_off);
            let radius = if earlier.is_empty() { touching } else { touching + liquid.widest_gap(own.radius) };
            self.touches.clear();
            add_contact_points(&Body { radius, ..*own }, entries, walls, scene.space, &mut self.touches);
            for touch in self.touches.iter().filter(|touch| !walls.surfaces[touch.surface as usize].is_platen) {
                if earlier
                    .iter()
                    .any(|bridge| Vec3::from(bridge.normal.map(f64::from)).dot(&touch.normal) > SAME_NORMAL_COSINE)
                {
                    self.spans.push((*touch, 1.0));
                } else if touch.distance < touching {
                    let closing = -velocity(touch).dot(&touch.normal);
                    self.spans
                        .push((*touch, first_step_weight(own.radius - touch.distance, closing, scene.terms.step)));
                }
            }
        }
        for spans in self.spans.chunks(ROWS) {
            for (row, (touch, _)) in spans.iter().enumerate() {
                let (radius, kind) = (body(touch.grain).radius, scene.material_ids[touch.grain as usize]);
                let material = walls.surfaces[touch.surface as usize].finish.material(kind).unwrap_or(kind);
                batch.separation[row] = scene.space.fixed(&(touch.normal * touch.distance), radius);
                batch.linear[row] = quad(&velocity(touch), radius);
                batch.pairing[row] = scene.terms.materials.pairing(kind, material);
            }
            let broken = liquid.evaluate(batch, spans.len(), scene.terms.quantum, true);
            for (row, (touch, weight)) in spans.iter().enumerate().filter(|(row, _)| broken >> row & 1 == 0) {
                apply(touch, &batch.linear[row], *weight);
                self.intact.push(WallBridge { grain: touch.grain, normal: unstamped(quad(&touch.normal, 0.0)) });
            }
        }
        let moving = self.intact.len();
        self.intact.extend(self.previous.iter().filter(|bridge| !body(bridge.grain).is_mobile()));
        if self.intact.len() > moving {
            self.intact.sort_by_key(|bridge| bridge.grain);
        }
    }
}
