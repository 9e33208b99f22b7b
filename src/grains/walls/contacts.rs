//! The contacts of one block of grains with walls.
//!
//! Each facet within a grain's radius offers its nearest point. Taken deepest first, a point is a contact only if it
//! stands in front of the tangent plane of every earlier contact, and faces another way. So a seam, an edge or a vertex
//! gives one contact, and a true corner two. History follows the normal, not the facet.

use super::surfaces::{SurfaceKind, WallCandidate, Walls};
use crate::geometry::Vec3;
use crate::grains::contact::batch::{Batch, BatchParameters, History, ROWS, unstamped};
use crate::grains::contact::scene::Scene;
use crate::grains::data::prefetch::Prefetcher;
use crate::grains::data::space::Space;
use crate::grains::data::store::{Body, quad, vector};

/// Normals within 20 degrees belong to one contact.
pub(crate) const SAME_NORMAL_COSINE: f64 = 0.9397;

#[derive(Debug, Clone, Copy)]
pub(crate) struct WallContact {
    pub grain: u32,
    /// From the wall to the grain.
    pub normal: [f32; 3],
    pub history: History,
}

/// A point of a wall inside a grain.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ContactPoint {
    pub grain: u32,
    pub surface: u32,
    pub normal: Vec3,
    pub distance: f64,
}

/// The first moment of a contact.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WallImpact {
    pub touch: ContactPoint,
    /// Of the grain's centre. The velocity is that past the wall.
    pub position: Vec3,
    pub velocity: Vec3,
}

#[derive(Default)]
pub(crate) struct WallContacts {
    pub nearby: Vec<WallCandidate>,
    /// The entries of `nearby` for grains that can move.
    pub active: Vec<WallCandidate>,
    /// At the last evaluation, no centre was nearer than this to a facet of its entries.
    pub clearance: f64,
    /// Of the last evaluation, if any material wears.
    pub strikes: Vec<WallImpact>,
    /// Both in the order of the grains.
    contacts: Vec<WallContact>,
    still_contacts: Vec<WallContact>,
    touches: Vec<ContactPoint>,
    previous: Vec<WallContact>,
}

impl WallContacts {
    pub fn new(nearby: Vec<WallCandidate>, contacts: Vec<WallContact>) -> Self {
        Self { nearby, contacts, ..Self::default() }
    }

    /// To be called when grains have become able, or unable, to move.
    pub fn update_mobile(&mut self, is_mobile: impl Fn(u32) -> bool) {
        self.active = self.nearby.iter().filter(|entry| is_mobile(entry.grain)).copied().collect();
        let mut all: Vec<WallContact> = self.remembered().collect();
        all.sort_by_key(|contact| contact.grain);
        (self.contacts, self.still_contacts) = all.into_iter().partition(|contact| is_mobile(contact.grain));
    }

    pub fn add_footprint(&self, ahead: &mut Prefetcher) {
        ahead.add(&self.previous);
        ahead.add(&self.contacts);
        ahead.add(&self.touches);
        ahead.add(&self.active);
    }

    pub fn remembered(&self) -> impl Iterator<Item = WallContact> {
        self.contacts.iter().chain(&self.still_contacts).copied()
    }

    /// Those of the last evaluation.
    pub fn touches(&self) -> &[ContactPoint] {
        &self.touches
    }

    /// Whether the last evaluation found the contact that `touch` would be.
    pub fn has(&self, touch: &ContactPoint) -> bool {
        inherited(touch, &self.contacts[self.contacts.partition_point(|own| own.grain < touch.grain)..]).is_some()
    }

    /// Takes one step, and calls `apply(touch, force, torque)` for each contact. `bodies` start at grain `first`.
    pub fn evaluate(
        &mut self,
        &WallScene { first, bodies, walls, scene }: &WallScene,
        batch: &mut Batch,
        mut apply: impl FnMut(&ContactPoint, &[f32; 4], &[f32; 4]),
    ) {
        self.touches.clear();
        self.strikes.clear();
        self.clearance = f64::INFINITY;
        for entries in self.active.chunk_by(|a, b| a.grain == b.grain) {
            let body = &bodies[entries[0].grain as usize - first];
            self.clearance =
                self.clearance.min(add_contact_points(body, entries, walls, scene.space, &mut self.touches));
        }
        std::mem::swap(&mut self.contacts, &mut self.previous);
        self.contacts.clear();
        let (materials, mut previous) = (scene.terms.materials, &self.previous[..]);
        for touches in self.touches.chunks(ROWS) {
            for (row, touch) in touches.iter().enumerate() {
                let (body, surface) = (&bodies[touch.grain as usize - first], &walls.surfaces[touch.surface as usize]);
                let velocity = body.velocity - surface.velocity_at(&touch.normal);
                batch.separation[row] =
                    scene.space.fixed(&(touch.normal * touch.distance.max(1e-3 * body.radius)), body.radius);
                batch.linear[row] = quad(&velocity, body.radius);
                let inverse_mass = scene.packed_states[touch.grain as usize].angular[3];
                (batch.angular[0][row], batch.angular[1][row]) = (quad(&body.spin, inverse_mass.into()), [0.0; 4]);
                let own = scene.material_ids[touch.grain as usize];
                batch.pairing[row] =
                    materials.pairing(own, surface.finish.material(own).unwrap_or(materials.count as u8));
                while previous.first().is_some_and(|contact| contact.grain < touch.grain) {
                    previous = &previous[1..];
                }
                let history = inherited(touch, previous);
                if materials.wear && history.is_none() {
                    self.strikes.push(WallImpact { touch: *touch, position: body.position, velocity });
                }
                batch.set_history(row, &history.unwrap_or_default());
            }
            let alike = batch.pairing[..touches.len()].iter().all(|&pairing| pairing == batch.pairing[0]);
            let terms =
                BatchParameters { pairing: alike.then_some(batch.pairing[0]), walls: true, stamp: 0.0, ..scene.terms };
            batch.evaluate(touches.len(), &terms);
            for (row, touch) in touches.iter().enumerate() {
                apply(touch, &batch.linear[row], &batch.angular[0][row]);
                let history = History { shear: unstamped(batch.shear[row]), roll: unstamped(batch.roll[row]) };
                self.contacts.push(WallContact {
                    grain: touch.grain,
                    normal: unstamped(quad(&touch.normal, 0.0)),
                    history,
                });
            }
        }
    }
}

/// The history of the grain's earlier contact that faces most nearly the same way.
#[inline]
fn inherited(touch: &ContactPoint, previous: &[WallContact]) -> Option<History> {
    let mut best = (SAME_NORMAL_COSINE, None);
    for contact in previous.iter().take_while(|contact| contact.grain == touch.grain) {
        let [x, y, z] = contact.normal;
        let likeness = vector(&[x, y, z, 0.0]).dot(&touch.normal);
        best = if likeness > best.0 { (likeness, Some(contact.history)) } else { best };
    }
    best.1
}

/// Adds the contacts of one grain with the facets of `entries`. Returns a distance within which there is none of them.
#[inline]
pub(crate) fn add_contact_points(
    body: &Body,
    entries: &[WallCandidate],
    walls: &Walls,
    space: &Space,
    touches: &mut Vec<ContactPoint>,
) -> f64 {
    let (start, mut clearance) = (touches.len(), body.radius);
    for entry in entries {
        let (surface, facet, centre) = walls.facet(entry, &body.position, space);
        let height = facet.height(&centre);
        if height.abs() >= body.radius || surface.finish == SurfaceKind::Open {
            clearance = clearance.min(height.abs());
            continue;
        }
        let (mut normal, mut distance) = (if height > 0.0 { facet.normal } else { -facet.normal }, height.abs());
        if !facet.covers(&centre, 1e-9 * body.radius) {
            let offset = facet.offset(&centre);
            distance = offset.norm();
            normal = offset / distance;
        }
        if distance < body.radius {
            clearance = clearance.min(distance);
            touches.push(ContactPoint { grain: entry.grain, surface: entry.surface, normal, distance });
        }
    }
    if touches.len() > start + 1 {
        let rank =
            |touch: &ContactPoint| touch.distance - walls.surfaces[touch.surface as usize].precedence() * body.radius;
        touches[start..].sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        let mut end = start + 1;
        for index in start + 1..touches.len() {
            let touch = touches[index];
            let is_apart = |deeper: &ContactPoint| {
                let likeness = deeper.normal.dot(&touch.normal);
                likeness < SAME_NORMAL_COSINE && deeper.distance - likeness * touch.distance > 1e-3 * body.radius
            };
            if touches[start..end].iter().all(is_apart) {
                touches[end] = touch;
                end += 1;
            }
        }
        touches.truncate(end);
    }
    clearance
}

/// What the forces between one block's grains and the walls depend on.
#[derive(Clone, Copy)]
pub(crate) struct WallScene<'a> {
    /// The index of the grain at which `bodies` start.
    pub first: usize,
    pub bodies: &'a [Body],
    pub walls: &'a Walls,
    pub scene: &'a Scene<'a>,
}
