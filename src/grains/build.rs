//! Sets the grains up, from the case alone or from a saved state.

use super::create::{self, Seed};
use super::materials::{Materials, index_of};
use super::sleep::Rest;
use super::space::Space;
use super::store::{Body, Load, Tag, Tether, volume};
use super::sweep::Phase;
use super::walls::Walls;
use super::{Grains, Group, Settings, State, Surroundings};
use crate::geometry::{Bounds, Vec3};
use crate::input::{InputError, require};

impl Grains {
    /// With a state, the grains go on from it under these settings, and only groups that it lacks are created.
    pub fn new(settings: &Settings, surroundings: &Surroundings, state: Option<State>) -> Result<Self, InputError> {
        let state = state.unwrap_or_default();
        let mut grains = Self::restored(settings, surroundings, &state)?;
        let saved = grains.len();
        let is_new = |name: &str| !state.groups.iter().any(|group| group.name == name);
        let seeds = create::seeds(settings, surroundings, &grains.walls, &grains.bodies, is_new)?;
        grains.add(&seeds);
        create::check_room(grains.largest_diameter, surroundings).map_err(|error| error.under("particles"))?;
        grains.space = Space::new(grains.space.bounds, surroundings.periodic, grains.largest_diameter);
        grains.walls.margin = grains.largest_diameter / 4.0;

        let changed = grains.conditions != state.conditions || grains.len() > saved;
        grains.rest = if changed { Vec::new() } else { state.rest() };
        if settings.contact.sleep {
            grains.rest.resize(grains.len(), Rest::default());
        }
        grains.bodies.iter_mut().zip(&grains.tags).for_each(|(body, tag)| body.release(tag.mass));
        if grains.len() > saved {
            // The first forces are found with every grain free, so that a fixed grain knows whether it touches others.
            grains.start_afresh(surroundings, &state);
            grains.sweep(Phase::Close, 0.0);
            grains.hold_still_grains();
            grains.publish();
            grains.blocks.iter_mut().for_each(|block| block.regroup(&grains.bodies));
        } else {
            grains.hold_still_grains();
            if changed { grains.start_afresh(surroundings, &state) } else { grains.build_lists(state.memory()) }
        }
        if changed {
            grains.top_speed = grains.expected_speed();
        }
        Ok(grains)
    }

    /// The saved grains, as yet without lists.
    fn restored(settings: &Settings, surroundings: &Surroundings, state: &State) -> Result<Self, InputError> {
        let materials = Materials::new(settings)?;
        let has_gravity = surroundings.gravity != Vec3::zeros();
        require(
            has_gravity || !settings.contact.sleep,
            "contact.sleep",
            "needs `gravity`, to tell which grains are buried",
        )?;
        let mut groups = Vec::new();
        for (name, group) in settings.groups {
            let material = index_of(settings, &group.material, &format!("particles.{name}.material"))?;
            let saved = state.groups.iter().find(|saved| saved.name == *name);
            groups.push(Group {
                name: name.clone(),
                material: material as u8,
                properties: settings.materials[material].clone(),
                fixed: group.fixed,
                smallest_diameter: saved.map_or(0.0, |saved| saved.smallest_diameter),
            });
        }
        let mut walls = Walls::new(settings, surroundings)?;
        for wall in walls.surfaces.iter_mut().filter(|surface| !surface.is_boundary()) {
            if let Some(saved) = state.walls.iter().find(|saved| saved.name == wall.name) {
                (wall.offset, wall.anchor) = (saved.offset, saved.anchor);
            }
        }
        let (bodies, tags, tethers, loads) = state.grains(&groups)?;
        let only_material =
            groups.first().map(|first| first.material).filter(|&own| groups.iter().all(|g| g.material == own));
        let bounds = Bounds { min: surroundings.bounds.0, max: surroundings.bounds.1 };
        let mut grains = Self {
            any_leaving: tags.iter().any(|tag| tag.leaving),
            bodies,
            tags,
            tethers,
            loads,
            drifts: Vec::new(),
            halos: Vec::new(),
            kinds: Vec::new(),
            probes: Vec::new(),
            next_probes: Vec::new(),
            immersion: state.immersion.clone(),
            rest: Vec::new(),
            blocks: Vec::new(),
            common_pairing: only_material.map(|own| materials.pairing(own, own)),
            conditions: conditions(settings, surroundings, &materials, &walls),
            groups,
            materials,
            walls,
            space: Space::new(bounds, surroundings.periodic, state.largest_diameter),
            gravity: surroundings.gravity,
            steps: state.steps,
            largest_diameter: state.largest_diameter,
            top_speed: state.top_speed,
            initial: state.budget.initial,
            left: state.budget.left,
            outside: Vec::new(),
        };
        // A stage may change a density.
        grains.initial.mass += grains.budget().held.mass - state.budget.held.mass;
        Ok(grains)
    }

    fn add(&mut self, seeds: &[Seed]) {
        let first_id = self.tags.iter().map(|tag| tag.id + 1).fold(self.initial.count, u64::max);
        for (id, &Seed { group, position, diameter, velocity, spin }) in (first_id..).zip(seeds) {
            let (own, radius) = (&mut self.groups[group], diameter / 2.0);
            let mass = own.properties.density.0 * volume(diameter);
            own.smallest_diameter =
                if own.smallest_diameter > 0.0 { own.smallest_diameter.min(diameter) } else { diameter };
            self.largest_diameter = self.largest_diameter.max(diameter);
            self.initial.add(mass);
            self.bodies.push(Body { position, radius, velocity, inverse_mass: 0.0, spin, inverse_inertia: 0.0 });
            self.tethers.push(Tether { anchor: position, margin: 0.0 });
            self.tags.push(Tag { id, mass, group: group as u32, leaving: false });
            self.loads.push(Load::default());
        }
        if !self.immersion.is_empty() {
            self.immerse();
        }
    }

    fn hold_still_grains(&mut self) {
        for (grain, (body, tag)) in self.bodies.iter_mut().zip(&self.tags).enumerate() {
            if self.groups[tag.group as usize].fixed || self.rest.get(grain).is_some_and(|rest| rest.asleep) {
                body.hold();
            }
        }
    }

    /// Takes out the grains that lie outside the domain, and sorts the others.
    fn start_afresh(&mut self, surroundings: &Surroundings, state: &State) {
        self.outside = vec![0; self.groups.len()];
        let inside = crate::parallel::collect(self.len(), |grain| {
            let (position, radius) = (self.position(grain), self.bodies[grain].radius);
            // A rough floor may be made of fixed grains sunk into the wall.
            (surroundings.contains)(&position)
                || (self.is_fixed(grain) && self.space.bounds.grown(radius).contains(&position))
        });
        for (tag, _) in self.tags.iter_mut().zip(inside).filter(|(tag, inside)| !inside && !tag.leaving) {
            tag.leaving = true;
            self.outside[tag.group as usize] += 1;
        }
        self.sort(state.memory(), 0.0);
    }
}

/// A checksum of all that the grains' rest, and their lists, depend on.
fn conditions(settings: &Settings, surroundings: &Surroundings, materials: &Materials, walls: &Walls) -> u32 {
    let mut checksum = crc32fast::Hasher::new();
    let mut add = |numbers: &[f64]| numbers.iter().for_each(|number| checksum.update(&number.to_le_bytes()));
    [surroundings.bounds.0, surroundings.bounds.1, surroundings.gravity]
        .iter()
        .for_each(|vector| add(vector.as_slice()));
    add(&surroundings.periodic.map(f64::from));
    add(&[settings.contact.sleep.into()]);
    for own in &materials.pairings {
        add(&[own.stiffness, own.shear_ratio, own.damping, own.friction, own.rolling_friction].map(f64::from));
    }
    for group in settings.groups.values() {
        let material = settings.materials.get_full(&group.material);
        add(&material.map_or([0.0; 3], |(index, _, own)| [index as f64, own.density.0, group.fixed.into()]));
    }
    for wall in walls.surfaces.iter().filter(|surface| surface.active) {
        add(wall.velocity.as_slice());
        add(&[wall.finish.code(), wall.facets.len() as f64]);
        wall.facets.iter().flat_map(|facet| facet.corners()).for_each(|corner| add(corner.as_slice()));
    }
    checksum.finalize()
}
