//! What the grains tell about themselves: energies, the budget, contacts and walls.

use super::overlaps::Overlaps;
use crate::geometry::{Bounds, Triangle, Vec3};
use crate::grains::bridges::limits::bridge_warnings;
use crate::grains::contact::batch::{Batch, BatchParameters, ROWS};
use crate::grains::contact::scene::Scene;
use crate::grains::data::budget::{Amount, Budget};
use crate::grains::data::pair::Pair;
use crate::grains::data::store::{Body, PackedState, vector};
use crate::grains::model::Grains;
use crate::grains::walls::contacts::{ContactPoint, WallContacts, WallScene};
use crate::parallel;

/// Overlaps beyond this fraction of the smaller diameter are worth a warning.
const DEEP_OVERLAP: f64 = 0.02;

/// In joules.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Energies {
    pub translation: f64,
    pub rotation: f64,
    /// Of gravity, from the origin of the grains' `Space`.
    pub potential: f64,
}

/// From a grain's centre to that of the grain it touches, or to the wall.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ContactLine {
    pub ends: [Vec3; 2],
    /// On the grain at the first end.
    pub force: Vec3,
    pub(in crate::grains) grain: u32,
    /// Absent at a wall.
    pub(in crate::grains) other: Option<u32>,
}

impl ContactLine {
    /// Positive if it pushes.
    pub fn normal_force(&self) -> f64 {
        self.force.dot(&(self.ends[0] - self.ends[1]).try_normalize(0.0).unwrap_or_default())
    }

    pub(in crate::grains) fn grains(&self) -> impl Iterator<Item = usize> {
        [self.grain].into_iter().chain(self.other).map(|grain| grain as usize)
    }
}

impl Grains {
    pub fn energies(&self) -> Energies {
        let sum = parallel::sum(self.len(), |i| {
            let body = &self.bodies[i];
            let rotation = 0.2 * body.radius.powi(2) * body.spin.norm_squared();
            let alone = f64::from(self.groups[self.group(i)].shape.is_none());
            let kinetic = [0.5 * body.velocity.norm_squared(), rotation].map(|energy| alone * energy);
            Vec3::new(kinetic[0], kinetic[1], -self.gravity.dot(&self.local_position(i))) * self.mass(i)
        }) + self.clump_energies();
        let sum = self.ranks().sum(sum);
        Energies { translation: sum.x, rotation: sum.y, potential: sum.z }
    }

    /// The highest `rate(grain)` on any rank, and where, unless it is zero.
    pub fn fastest(&self, rate: impl Fn(usize) -> f64 + Sync) -> (f64, Option<Vec3>) {
        let (rate, grain) = parallel::largest(self.len(), rate);
        let (rate, place) =
            self.ranks().largest(rate.max(0.0), if rate > 0.0 { self.position(grain) } else { Vec3::zeros() });
        (rate, (rate > 0.0).then_some(place))
    }

    pub fn budget(&self) -> Budget {
        let mass = self.ranks().sum(parallel::sum(self.len(), |i| self.mass(i))) + 0.0;
        let held = Amount { count: self.total() as u64, mass };
        Budget { initial: self.initial, injected: self.injected, left: self.left, held }
    }

    pub fn injected(&self) -> Amount {
        self.injected
    }

    /// How many grains are asleep.
    pub fn sleeping(&self) -> usize {
        if self.sleep { self.ranks().total(self.rest.iter().filter(|rest| rest.asleep).count()) } else { 0 }
    }

    pub fn walls(&self) -> Vec<(&str, Vec3, &[Triangle])> {
        self.walls.of_files()
    }

    /// Those of the last step have its middle's velocities.
    pub(in crate::grains) fn present_packed_states(&self) -> Vec<PackedState> {
        let present = |i: usize| {
            Body { inverse_mass: self.packed_states[i].angular[3].into(), ..*self.body(i) }.packed_state(&self.space)
        };
        let mut packed_states = parallel::collect(self.len(), present);
        packed_states.resize(self.packed_states.len(), PackedState::default());
        self.ghosts().for_each(|ghost| packed_states[ghost] = present(ghost));
        packed_states
    }

    /// A scene with a step of zero, which gives the present forces and changes no history.
    pub(in crate::grains) fn still_scene<'a>(&'a self, packed_states: &'a [PackedState]) -> Scene<'a> {
        let terms = BatchParameters::new(&self.materials, None, &self.space, 0.0);
        Scene { packed_states, drifts: &[], material_ids: &self.material_ids, space: &self.space, terms }
    }

    pub(in crate::grains) fn line_between(&self, pair: &Pair, force: Vec3) -> ContactLine {
        let from = self.position(pair.first as usize);
        let ends = [from, from - self.apart(pair)];
        ContactLine { ends, force, grain: pair.first, other: Some(pair.second) }
    }

    pub(in crate::grains) fn line_to_wall(&self, touch: &ContactPoint, force: Vec3) -> ContactLine {
        let from = self.position(touch.grain as usize);
        ContactLine { ends: [from, from - touch.normal * touch.distance], force, grain: touch.grain, other: None }
    }

    pub fn contacts(&self) -> Vec<ContactLine> {
        let packed_states = self.present_packed_states();
        let terms = BatchParameters::new(&self.materials, None, &self.space, 0.0);
        let (mut batch, mut lines) = (Batch::EMPTY, Vec::new());
        for block in &self.blocks {
            let mut remembered: Vec<_> = block.pairs.remembered().collect();
            remembered.sort_by_key(|(pair, _)| (pair.first, pair.second, pair.image.periods()));
            for contacts in remembered.chunks(ROWS) {
                for (row, (pair, history)) in contacts.iter().enumerate() {
                    let (first, second) = (pair.first as usize, pair.second as usize);
                    batch.set_bodies(row, &packed_states[first], &packed_states[second], pair.image, &self.space);
                    batch.set_history(row, history);
                    batch.pairing[row] = self.materials.pairing(self.material_ids[first], self.material_ids[second]);
                }
                batch.evaluate(contacts.len(), &terms);
                for ((pair, _), force) in contacts.iter().zip(&batch.linear) {
                    lines.push(self.line_between(pair, vector(force)));
                }
            }
        }
        self.each_wall_contact(|touch, force| lines.push(self.line_to_wall(touch, vector(force))));
        lines
    }

    /// The force of the grains on each barrier, in the order of `Surroundings`, and then on each STL wall.
    pub fn wall_forces(&self) -> Vec<(&str, Vec3)> {
        let mut forces = vec![Vec3::zeros(); self.walls.surfaces.len()];
        self.each_wall_contact(|touch, force| forces[touch.surface as usize] -= vector(force));
        self.each_wall_bridge(|touch, force| forces[touch.surface as usize] -= force);
        self.ranks().sum_each(&mut forces);
        self.walls.surfaces.iter().map(|own| own.name.as_str()).zip(forces).collect()
    }

    /// Calls `found(touch, force on the grain)`. A fixed grain is part of the wall that it touches.
    fn each_wall_contact(&self, mut found: impl FnMut(&ContactPoint, &[f32; 4])) {
        let (scene, mut batch) = (self.still_scene(&self.packed_states), Batch::EMPTY);
        for block in &self.blocks {
            let mut walls = WallContacts::new(block.walls.nearby.clone(), block.walls.remembered().collect());
            walls.update_mobile(|grain| !self.is_fixed(grain as usize));
            let near = WallScene { first: 0, bodies: &self.bodies, walls: &self.walls, scene: &scene };
            walls.evaluate(&near, &mut batch, |touch, force, _| found(touch, force));
        }
    }

    /// Likely mistakes in the keys that a stage may change.
    pub fn warnings_of_stage(&self) -> Vec<String> {
        let emptied = self.trimmed_away().map(|name| format!("`particles.{name}.cut` leaves no grain"));
        bridge_warnings(self.liquid.as_ref(), &self.groups, &self.materials).into_iter().chain(emptied).collect()
    }

    /// Likely mistakes in the grains and walls as they were set up.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings_of_stage();
        for (group, count) in self.groups.iter().zip(&self.outside).filter(|(_, count)| **count > 0) {
            let name = &group.name;
            warnings.push(format!(
                "`particles.{name}` has grains outside the domain: {count} are dropped, and counted as having left"
            ));
        }
        for (index, group) in self.groups.iter().enumerate().filter(|(_, group)| group.hold.is_some()) {
            if !self.tags.iter().any(|tag| tag.held && tag.group as usize == index) {
                warnings
                    .push(format!("`particles.{}.hold` has no grain's centre in it, so it holds nothing", group.name));
            }
        }
        for damage in self.damage().1.into_iter().filter(|damage| damage.detached.count > 0) {
            let (name, count) = (&self.groups[damage.group].name, damage.detached.count);
            warnings
                .push(format!("`particles.{name}` starts in pieces: no bonds join {count} of its grains to the body"));
        }
        warnings.extend(self.squeezed_pair().map(|[first, second]| {
            format!("grains {first} and {second} are bonded where they overlap, and their contact may break the bond")
        }));
        let Overlaps { largest, between, .. } = self.overlaps();
        if largest > DEEP_OVERLAP {
            warnings.push(format!("{between} overlap by {:.0} % of a diameter, and may fly apart", 100.0 * largest));
        }
        warnings.extend(self.imprecise_groups(largest));
        for (name, offset, triangles) in self.walls() {
            let (bounds, domain) = (
                Bounds::of(triangles.as_flattened().iter().copied()).shifted(&(offset - self.space.origin.point)),
                self.space.bounds,
            );
            if !bounds.meets(&domain.grown(self.space.round_off)) {
                warnings.push(format!(
                    "`wall.{name}` lies outside the domain; if its file is in millimetres, set `scale = \"1 mm\"`"
                ));
            } else if bounds.size().norm() > 100.0 * domain.size().norm() {
                warnings.push(format!(
                    "`wall.{name}` is far larger than the domain; if its file is in millimetres, set `scale = \"1 mm\"`"
                ));
            }
        }
        warnings
    }
}
