//! Sets the grains up, from the case alone or from a saved state.

use super::state::State;
use crate::geometry::{LocalOrigin, Vec3};
use crate::grains::bridges::liquid::Liquid;
use crate::grains::create::initial::initial_grains;
use crate::grains::create::inserter::Inserter;
use crate::grains::create::new_grain::{NewGrain, check_domain_size};
use crate::grains::data::fluid_load::FluidLoad;
use crate::grains::data::group::Group;
use crate::grains::data::materials::Materials;
use crate::grains::data::space::Space;
use crate::grains::data::store::{Body, Load, Tag, VerletSkin};
use crate::grains::integrate::clumps::{Clump, Clumps};
use crate::grains::integrate::sleep::SleepState;
use crate::grains::integrate::sweep::Phase;
use crate::grains::model::Grains;
use crate::grains::settings::inputs::{Settings, Surroundings};
use crate::grains::walls::servo::Servo;
use crate::grains::walls::surfaces::Walls;
use crate::input::{InputError, require};

impl Grains {
    /// With a state, the grains go on from it under these settings, and only groups that it lacks are created.
    pub fn new(settings: &Settings, surroundings: &Surroundings, state: Option<State>) -> Result<Self, InputError> {
        let state = state.unwrap_or_default();
        // Saved grains keep their origin, and so their bits.
        let origin = match state.groups.is_empty() {
            true => LocalOrigin::of(&surroundings.domain()),
            false => LocalOrigin { point: state.origin },
        };
        let contains = |point: &Vec3| (surroundings.contains)(&origin.world(point));
        let surroundings = &surroundings.measured_from(origin, &contains);
        let mut grains = Self::restored(settings, surroundings, &state)?;
        let saved = grains.len();
        let saved_group = |name: &str| state.groups.iter().find(|group| group.name == name);
        let new_grains = initial_grains(settings, surroundings, &grains.spheres(), &grains.walls, |name| {
            saved_group(name).is_none()
        })?;
        grains.add(&new_grains, false);
        grains.add_inserters(settings, surroundings, &state)?;
        check_domain_size(grains.largest_diameter, surroundings).map_err(|error| error.under("particles"))?;
        grains.space = Space::new(surroundings, grains.largest_diameter);
        grains.walls.skin = grains.largest_diameter / 4.0;
        grains.liquid.iter().try_for_each(|liquid| liquid.check_size(grains.largest_diameter))?;

        let is_prepared = grains.prepare(|name| saved_group(name).map(|group| group.prepared).unwrap_or_default());
        let has_new = grains.len() > saved;
        let changed = grains.conditions != state.conditions || has_new || is_prepared;
        grains.rest = if changed { Vec::new() } else { state.rest() };
        if grains.sleep {
            grains.rest.resize(grains.len(), SleepState::default());
        }
        grains.bodies.iter_mut().zip(&grains.tags).for_each(|(body, tag)| body.release(tag.mass));
        if has_new {
            // The first forces are found with every grain free, so that a fixed grain knows whether it touches others.
            grains.drop_outside_and_sort(surroundings, &state);
            grains.sweep(Phase::Close, 0.0);
            grains.hold_still_grains();
            grains.pack_states();
            grains.blocks.iter_mut().for_each(|block| block.update_mobile(&grains.bodies));
        } else {
            grains.hold_still_grains();
            if changed {
                grains.drop_outside_and_sort(surroundings, &state)
            } else {
                grains.build_lists(state.history(&grains.groups))
            }
        }
        if is_prepared {
            grains.move_clumps(0.0);
        }
        if changed {
            grains.bond_counts.step = None;
            if grains.has_bonds() {
                grains.make_bonds()?;
            }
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
            let group = Group::new(name, group, settings, surroundings);
            let group = group.map_err(|error| error.under(&format!("particles.{name}")))?;
            let saved = state.groups.iter().find(|saved| saved.name == *name);
            let bonded = saved.and_then(|saved| saved.bonded).filter(|_| group.rod.is_some());
            groups.push(Group {
                smallest_diameter: saved.map_or(0.0, |saved| saved.smallest_diameter),
                bonded,
                ..group
            });
        }
        let liquid = settings.capillary.map(|own| Liquid::new(own, settings)).transpose()?;
        let density = groups.iter().map(|group| group.properties.density.0).fold(0.0, f64::max);
        let servo = settings.compaction.map(|own| Servo::new(own, surroundings, density));
        let servo = servo.transpose().map_err(|error| error.under("compaction"))?;
        let mut walls = Walls::new(settings, surroundings)?;
        walls.surfaces.extend(servo.iter().flat_map(|servo| servo.platens(surroundings)));
        let of_liquid = liquid.iter().flat_map(Liquid::conditions);
        let others: Vec<f64> = of_liquid.chain(servo.iter().flat_map(Servo::conditions)).collect();
        let conditions = conditions(settings, surroundings, &groups, &materials, &walls, &others);
        for wall in walls.surfaces.iter_mut().filter(|surface| !surface.is_boundary()) {
            if let Some(saved) = state.walls.iter().find(|saved| saved.name == wall.name) {
                (wall.offset, wall.anchor) = (saved.offset, saved.anchor);
                wall.velocity = if wall.is_platen { saved.velocity } else { wall.velocity };
            }
        }
        let (bodies, tags, verlet_skins, loads) = state.grains(&groups)?;
        let only_material =
            groups.first().map(|first| first.material).filter(|&own| groups.iter().all(|g| g.material == own));
        let mut grains = Self {
            any_leaving: tags.iter().any(|tag| tag.leaving),
            bodies,
            tags,
            verlet_skins,
            loads,
            drifts: Vec::new(),
            halos: Vec::new(),
            material_ids: Vec::new(),
            packed_states: Vec::new(),
            next_packed_states: Vec::new(),
            fluid_loads: state.fluid_loads.clone(),
            rest: Vec::new(),
            sleep: settings.contact.sleep,
            has_fluid: !state.fluid_loads.is_empty(),
            viscosities: Vec::new(),
            lubrication: surroundings.lubrication,
            clumps: Clumps::new(state.clumps.clone()),
            bond_counts: state.bond_counts(&groups),
            impacts: Vec::new(),
            inserters: Vec::new(),
            seed: surroundings.seed,
            blocks: Vec::new(),
            partition: Default::default(),
            common_pairing: only_material.map(|own| materials.pairing(own, own)),
            conditions,
            liquid,
            servo,
            groups,
            materials,
            walls,
            space: Space::new(surroundings, state.largest_diameter),
            gravity: surroundings.gravity,
            steps: state.steps,
            largest_diameter: state.largest_diameter,
            top_speed: state.top_speed,
            initial: state.budget.initial,
            injected: state.budget.injected,
            left: state.budget.left,
            outside: Vec::new(),
        };
        // A stage may change a density.
        grains.initial.mass += grains.budget().held.mass - state.budget.held.mass;
        Ok(grains)
    }

    pub(in crate::grains) fn add(&mut self, new_grains: &[NewGrain], injected: bool) {
        let id = self.tags.iter().map(|tag| tag.id + 1).fold(self.initial.count + self.injected.count, u64::max);
        let (mut id, before) = (self.ranks().max(id as f64) as u64, self.len());
        for seed in new_grains {
            let NewGrain { group, position, diameter, velocity, spin } = *seed;
            self.allow_size(group, diameter);
            let own = &self.groups[group];
            let clump = own.shape.as_ref().map(|shape| (Clump::new(id, shape, seed, self.seed), shape));
            for member in 0..clump.map_or(1, |(_, shape)| shape.members.len()) {
                let (arm, diameter) = clump.map_or((Vec3::zeros(), diameter), |(clump, shape)| {
                    (clump.arm(shape, member), diameter * shape.members[member].diameter)
                });
                let (position, velocity, member) = (position + arm, velocity + spin.cross(&arm), member as u8);
                let mass = own.properties.density.0 * own.substance(member, diameter).volume;
                if injected { &mut self.injected } else { &mut self.initial }.add(mass);
                let mut body =
                    Body { position, radius: diameter / 2.0, velocity, inverse_mass: 0.0, spin, inverse_inertia: 0.0 };
                body.release(mass);
                self.bodies.push(body);
                self.verlet_skins.push(VerletSkin { anchor: position, skin: 0.0 });
                let held = own.hold.as_ref().is_some_and(|region| region.contains(&position));
                self.tags.push(Tag { id, mass, group: group as u32, leaving: false, held, member });
                self.loads.push(Load::default());
                id += 1;
            }
            self.clumps.all.extend(clump.map(|(clump, _)| clump));
        }
        if self.has_fluid {
            self.immerse();
            self.fluid_loads[before..]
                .iter_mut()
                .filter(|_| injected)
                .for_each(|fluid| fluid.cell = FluidLoad::UNPLACED);
        }
        if self.sleep {
            self.rest.resize(self.len(), SleepState::default());
        }
    }

    /// Lets the step and the search know that a group has, or will have, a grain of this diameter.
    fn allow_size(&mut self, group: usize, diameter: f64) {
        let own = &mut self.groups[group];
        let [least, most] = own.member_sizes().map(|size| size * diameter);
        own.smallest_diameter = if own.smallest_diameter > 0.0 { own.smallest_diameter.min(least) } else { least };
        self.largest_diameter = self.largest_diameter.max(most);
    }

    fn add_inserters(
        &mut self,
        settings: &Settings,
        surroundings: &Surroundings,
        state: &State,
    ) -> Result<(), InputError> {
        for (index, (name, group)) in settings.groups.iter().enumerate() {
            let Some(inject) = &group.inject else { continue };
            let stream = Inserter::new(index, &self.groups[index], group, inject, surroundings);
            let mut stream = stream.map_err(|error| error.under(&format!("particles.{name}")))?;
            stream.progress =
                state.groups.iter().find(|own| own.name == *name).map(|own| own.stream).unwrap_or_default();
            stream.sizes.into_iter().for_each(|diameter| self.allow_size(index, diameter));
            self.inserters.push(stream);
        }
        Ok(())
    }

    fn hold_still_grains(&mut self) {
        for (grain, (body, tag)) in self.bodies.iter_mut().zip(&self.tags).enumerate() {
            if tag.held || self.groups[tag.group as usize].fixed || self.rest.get(grain).is_some_and(|rest| rest.asleep)
            {
                body.hold();
            }
        }
        self.hold_clumps();
    }

    /// Takes out the grains that lie outside the domain, and sorts the others.
    fn drop_outside_and_sort(&mut self, surroundings: &Surroundings, state: &State) {
        self.outside = vec![0; self.groups.len()];
        let inside = crate::parallel::collect(self.len(), |grain| {
            let (position, radius) = (self.local_position(grain), self.bodies[grain].radius);
            // A rough floor may be made of fixed grains sunk into the wall.
            (surroundings.contains)(&position)
                || (self.is_fixed(grain) && self.space.bounds.grown(radius).contains(&position))
        });
        for (tag, _) in self.tags.iter_mut().zip(inside).filter(|(tag, inside)| !inside && !tag.leaving) {
            tag.leaving = true;
            self.outside[tag.group as usize] += 1;
        }
        self.sort(state.history(&self.groups), 0.0);
    }
}

/// A checksum of all that the grains' sleep, and their lists, depend on.
fn conditions(
    settings: &Settings,
    surroundings: &Surroundings,
    groups: &[Group],
    materials: &Materials,
    walls: &Walls,
    others: &[f64],
) -> u32 {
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
    for (index, rod) in groups.iter().enumerate().filter_map(|(index, group)| Some((index, group.rod.as_ref()?))) {
        add(&[index as f64]);
        add(&rod.conditions());
    }
    for inject in settings.groups.values().filter_map(|group| group.inject.as_ref()) {
        add(&inject.velocity.map(|part| part.0));
    }
    for wall in walls.surfaces.iter().filter(|surface| surface.active) {
        add(wall.velocity.as_slice());
        add(&[wall.finish.code(), wall.facets.len() as f64]);
        wall.facets.iter().flat_map(|facet| facet.corners()).for_each(|corner| add(corner.as_slice()));
    }
    add(others);
    checksum.finalize()
}
