//! All that the grains carry from step to step, in a form that does not depend on how it is laid out for speed.
//!
//! Checkpoints hold these types by the names of their fields. A field may be added, with a default; none may change.

use crate::geometry::Vec3;
use crate::grains::bonds::bond::BondCounts;
use crate::grains::create::inserter::Progress;
use crate::grains::data::budget::{Amount, Budget};
use crate::grains::data::fluid_load::FluidLoad;
use crate::grains::data::group::Group;
use crate::grains::data::preparation::Prepared;
use crate::grains::data::store::{Body, Load, Tag, VerletSkin};
use crate::grains::history::by_index::ContactHistory;
use crate::grains::history::saved::{
    BondState, BridgeState, ById, ContactState, SavedHistory, WallBridgeState, WallContactState,
};
use crate::grains::integrate::clumps::Clump;
use crate::grains::integrate::sleep::SleepState;
use crate::grains::model::Grains;
use crate::grains::walls::surfaces::Surface;
use crate::input::{InputError, require};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct State {
    pub(in crate::grains) steps: u64,
    /// All the places in the state are measured from here.
    pub(in crate::grains) origin: Vec3,
    pub(in crate::grains) budget: Budget,
    pub(in crate::grains) largest_diameter: f64,
    pub(in crate::grains) top_speed: f64,
    /// A checksum of the settings and surroundings. Where it differs, the grains wake and are sorted again.
    pub(in crate::grains) conditions: u32,
    pub(in crate::grains) groups: Vec<GroupState>,
    pub(in crate::grains) walls: Vec<WallState>,
    grains: Columns,
    /// Like the next two, in the order of the grains, or else empty.
    #[serde(rename = "immersion")]
    pub(in crate::grains) fluid_loads: Vec<FluidLoad>,
    sleep: Vec<SleepState>,
    contacts: Vec<ContactState>,
    wall_contacts: Vec<WallContactState>,
    pub(in crate::grains) clumps: Vec<Clump>,
    bonds: Vec<BondState>,
    #[serde(rename = "ledger")]
    bond_counts: BondCounts,
    bridges: Vec<BridgeState>,
    wall_bridges: Vec<WallBridgeState>,
    /// Another run starts from it, and holds the grains that its own case says.
    #[serde(skip)]
    is_start: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct GroupState {
    pub name: String,
    pub smallest_diameter: f64,
    #[serde(default)]
    pub stream: Progress,
    /// The diameters of its clump's spheres, over the clump's.
    #[serde(default)]
    pub members: Vec<f64>,
    /// The grains that there were when its bonds were made.
    #[serde(default)]
    pub bonded: Option<Amount>,
    #[serde(default)]
    #[serde(rename = "treated")]
    pub prepared: Prepared,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct WallState {
    pub name: String,
    pub offset: Vec3,
    pub anchor: Vec3,
    /// Read only for a platen.
    #[serde(default)]
    pub velocity: Vec3,
}

/// The order of the grains is part of the state, since sums follow it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Columns {
    id: Vec<u64>,
    group: Vec<u32>,
    diameter: Vec<f64>,
    position: Vec<Vec3>,
    velocity: Vec<Vec3>,
    spin: Vec<Vec3>,
    contact_force: Vec<Vec3>,
    contact_torque: Vec<[f32; 3]>,
    contact_count: Vec<u32>,
    anchor: Vec<Vec3>,
    #[serde(rename = "margin")]
    skin: Vec<f64>,
    leaving: Vec<bool>,
    /// Empty without clumps.
    member: Vec<u8>,
    /// Empty unless part of a group is fixed.
    held: Vec<bool>,
}

type Arrays = (Vec<Body>, Vec<Tag>, Vec<VerletSkin>, Vec<Load>);

impl State {
    /// The same bed as the start of another run: walls in their first places, a new budget, and no fluid.
    pub fn into_start(mut self) -> Self {
        let budget = Budget { initial: self.budget.held, held: self.budget.held, ..Budget::default() };
        self.groups.iter_mut().for_each(|group| group.stream = Progress::default());
        self.is_start = true;
        self.bond_counts = BondCounts { made: self.bonds.len() as u64, ..BondCounts::default() };
        Self { steps: 0, budget, conditions: 0, walls: Vec::new(), fluid_loads: Vec::new(), sleep: Vec::new(), ..self }
    }

    /// `groups` are those of the case, which may be in another order, or more.
    pub(in crate::grains) fn grains(&self, groups: &[Group]) -> Result<Arrays, InputError> {
        let place = |saved: &GroupState| {
            let missing = format!("the saved grains have a group `{}`, which the case lacks", saved.name);
            groups.iter().position(|group| group.name == saved.name).ok_or(InputError::at_key("particles", missing))
        };
        let places = self.groups.iter().map(place).collect::<Result<Vec<_>, _>>()?;
        for (saved, &place) in self.groups.iter().zip(&places) {
            let key = format!("particles.{}.clump", saved.name);
            let (old, new) = (&saved.members, members(&groups[place]));
            let is_same = old.len() == new.len() && old.iter().zip(new).all(|(old, new)| (old - new).abs() < 1e-9);
            require(is_same, &key, "is not the shape that the saved grains have")?;
        }
        let (saved, count) = (&self.grains, self.grains.id.len());
        let vectors = [&saved.position, &saved.velocity, &saved.spin, &saved.contact_force, &saved.anchor];
        let lengths = [saved.group.len(), saved.diameter.len(), saved.contact_torque.len(), saved.contact_count.len()];
        let whole = lengths.into_iter().chain([saved.skin.len(), saved.leaving.len()]).all(|length| length == count)
            && vectors
                .iter()
                .all(|column| column.len() == count && column.iter().flatten().all(|part| part.is_finite()))
            && [self.fluid_loads.len(), self.sleep.len(), saved.member.len(), saved.held.len()]
                .iter()
                .all(|&length| length == 0 || length == count)
            && saved.group.iter().all(|&group| (group as usize) < places.len())
            && self.bonds.iter().all(|bond| (bond.group as usize) < places.len() && bond.rest > 0.0)
            && saved.diameter.iter().all(|&diameter| diameter > 0.0 && diameter <= self.largest_diameter)
            && saved.skin.iter().all(|&skin| skin >= 0.0 && skin <= 1.001 * self.largest_diameter);
        require(whole, "particles", "the saved grains are damaged")?;
        let grain = |i: usize| {
            let (group, radius) = (places[saved.group[i] as usize], saved.diameter[i] / 2.0);
            let member = saved.member.get(i).copied().unwrap_or(0);
            let mass = groups[group].properties.density.0 * groups[group].substance(member, saved.diameter[i]).volume;
            let (position, velocity, spin) = (saved.position[i], saved.velocity[i], saved.spin[i]);
            let is_in_hold = || groups[group].hold.as_ref().is_some_and(|region| region.contains(&position));
            let held = if self.is_start { is_in_hold() } else { saved.held.get(i) == Some(&true) };
            let [x, y, z] = saved.contact_torque[i];
            (
                Body { position, radius, velocity, inverse_mass: 0.0, spin, inverse_inertia: 0.0 },
                Tag { id: saved.id[i], mass, group: group as u32, leaving: saved.leaving[i], held, member },
                VerletSkin { anchor: saved.anchor[i], skin: saved.skin[i] },
                Load {
                    force: saved.contact_force[i].push(0.0).into(),
                    torque: [x, y, z, saved.contact_count[i] as f32],
                },
            )
        };
        Ok((0..count).map(grain).collect())
    }

    pub(in crate::grains) fn rest(&self) -> Vec<SleepState> {
        self.sleep.clone()
    }

    /// For each saved group, its place among `groups` if it still has bonds.
    fn bonded(&self, groups: &[Group]) -> Vec<Option<u32>> {
        let place = |saved: &GroupState| groups.iter().position(|own| own.name == saved.name && own.rod.is_some());
        self.groups.iter().map(|saved| place(saved).map(|place| place as u32)).collect()
    }

    /// Bonds that the case has taken away were never made.
    pub(in crate::grains) fn bond_counts(&self, groups: &[Group]) -> BondCounts {
        let places = self.bonded(groups);
        let gone = self.bonds.iter().filter(|bond| places[bond.group as usize].is_none()).count();
        BondCounts { made: self.bond_counts.made.saturating_sub(gone as u64), ..self.bond_counts }
    }

    pub(in crate::grains) fn history(&self, groups: &[Group]) -> ContactHistory {
        let Self { contacts, wall_contacts, bonds, bridges, wall_bridges, .. } = self;
        let saved_history = SavedHistory {
            contacts: contacts.into(),
            wall_contacts: wall_contacts.into(),
            bonds: bonds.into(),
            bridges: bridges.into(),
            wall_bridges: wall_bridges.into(),
        };
        let places = self.bonded(groups);
        saved_history.history(&self.grains.id.iter().copied().zip(0..).collect(), |saved| places[saved as usize])
    }

    /// Adds the grains of another rank. A contact, bond or bridge between two ranks is in the state of only one.
    pub fn take_in(&mut self, part: Self) {
        let (own, more) = (&mut self.grains, part.grains);
        let counts = [own.id.len(), more.id.len()];
        extend_sparse(&mut own.member, more.member, counts);
        extend_sparse(&mut own.held, more.held, counts);
        own.id.extend(more.id);
        own.group.extend(more.group);
        own.diameter.extend(more.diameter);
        own.position.extend(more.position);
        own.velocity.extend(more.velocity);
        own.spin.extend(more.spin);
        own.contact_force.extend(more.contact_force);
        own.contact_torque.extend(more.contact_torque);
        own.contact_count.extend(more.contact_count);
        own.anchor.extend(more.anchor);
        own.skin.extend(more.skin);
        own.leaving.extend(more.leaving);
        self.fluid_loads.extend(part.fluid_loads);
        self.sleep.extend(part.sleep);
        self.contacts.extend(part.contacts);
        self.wall_contacts.extend(part.wall_contacts);
        self.bonds.extend(part.bonds);
        self.bridges.extend(part.bridges);
        self.wall_bridges.extend(part.wall_bridges);
        self.clumps.extend(part.clumps);
        self.clumps.sort_by_key(|clump| clump.id);
    }
}

/// Of columns that are empty where all their values are the default.
fn extend_sparse<T: Copy + Default>(own: &mut Vec<T>, more: Vec<T>, counts: [usize; 2]) {
    if !own.is_empty() || !more.is_empty() {
        own.resize(counts[0], T::default());
        own.extend(more);
        own.resize(counts[0] + counts[1], T::default());
    }
}

fn members(group: &Group) -> Vec<f64> {
    group.shape.iter().flat_map(|shape| &shape.members).map(|member| member.diameter).collect()
}

impl Grains {
    pub fn state(&self) -> State {
        let (bodies, tags, loads) = (self.bodies.iter(), self.tags.iter(), self.loads.iter());
        let grains = Columns {
            id: tags.clone().map(|tag| tag.id).collect(),
            group: tags.clone().map(|tag| tag.group).collect(),
            diameter: bodies.clone().map(|body| 2.0 * body.radius).collect(),
            position: bodies.clone().map(|body| body.position).collect(),
            velocity: bodies.clone().map(|body| body.velocity).collect(),
            spin: bodies.clone().map(|body| body.spin).collect(),
            contact_force: loads.clone().map(Load::force).collect(),
            contact_torque: loads.clone().map(|load| [load.torque[0], load.torque[1], load.torque[2]]).collect(),
            contact_count: loads.map(|load| load.torque[3] as u32).collect(),
            anchor: self.verlet_skins.iter().map(|verlet| verlet.anchor).collect(),
            skin: self.verlet_skins.iter().map(|verlet| verlet.skin).collect(),
            leaving: tags.clone().map(|tag| tag.leaving).collect(),
            held: if tags.clone().any(|tag| tag.held) {
                tags.clone().map(|tag| tag.held).collect()
            } else {
                Vec::new()
            },
            member: tags.take_while(|_| !self.clumps.all.is_empty()).map(|tag| tag.member).collect(),
        };
        let (name, blocks) = (ById(|grain: u32| self.id(grain as usize)), || self.blocks.iter());
        let mut contacts: Vec<ContactState> =
            blocks().flat_map(|block| block.pairs.remembered()).map(|own| name.contact(own)).collect();
        contacts.sort_unstable_by_key(|contact| (contact.first, contact.second, contact.periods));
        State {
            budget: self.budget(),
            grains,
            fluid_loads: self.fluid_loads.clone(),
            sleep: self.rest.clone(),
            clumps: self.clumps.all.clone(),
            contacts,
            wall_contacts: blocks()
                .flat_map(|block| block.walls.remembered())
                .map(|own| name.wall_contact(own))
                .collect(),
            bonds: self.bonds().map(|own| name.bond(own)).collect(),
            bridges: blocks().flat_map(|block| block.bridges.own()).map(|own| name.bridge(own)).collect(),
            wall_bridges: blocks()
                .flat_map(|block| block.bridges.at_walls.intact())
                .map(|own| name.wall_bridge(*own))
                .collect(),
            ..self.state_without_grains()
        }
    }

    /// What all ranks have in common.
    pub fn state_without_grains(&self) -> State {
        let group = |(index, own): (usize, &Group)| GroupState {
            name: own.name.clone(),
            smallest_diameter: own.smallest_diameter,
            stream: self.inserters.iter().find(|own| own.group == index).map(|own| own.progress).unwrap_or_default(),
            members: members(own),
            bonded: own.bonded,
            prepared: own.preparation.done(),
        };
        let wall = |own: &Surface| WallState {
            name: own.name.clone(),
            offset: own.offset,
            anchor: own.anchor,
            velocity: own.velocity,
        };
        State {
            steps: self.steps,
            origin: self.space.origin.point,
            budget: Budget { initial: self.initial, injected: self.injected, left: self.left, held: Amount::default() },
            largest_diameter: self.largest_diameter,
            top_speed: self.top_speed,
            conditions: self.conditions,
            groups: self.groups.iter().enumerate().map(group).collect(),
            walls: self.walls.surfaces.iter().filter(|surface| !surface.is_boundary()).map(wall).collect(),
            bond_counts: self.bond_counts,
            ..State::default()
        }
    }
}
