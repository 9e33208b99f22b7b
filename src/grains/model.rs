//! The grains of a run, and what others may read of them.

use super::bonds::bond::{Bond, BondCounts};
use super::bridges::liquid::Liquid;
use super::contact::scene::Drift;
use super::create::inserter::Inserter;
use super::data::budget::Amount;
use super::data::fluid_load::FluidLoad;
use super::data::group::{Group, Substance};
use super::data::materials::Materials;
use super::data::pair::Pair;
use super::data::partition::Partition;
use super::data::space::Space;
use super::data::spheres::Spheres;
use super::data::store::{Body, Load, PackedState, Tag, VerletSkin};
use super::integrate::block::Block;
use super::integrate::clumps::Clumps;
use super::integrate::sleep::SleepState;
use super::walls::servo::Servo;
use super::walls::surfaces::Walls;
use crate::geometry::Vec3;
use crate::parallel;
use crate::parallel::Ranks;

/// The spheres, kept in k-d order, and cut into blocks that own their contacts. Indices past the last block are ghosts
/// of other ranks' grains.
pub(crate) struct Grains {
    pub(super) bodies: Vec<Body>,
    pub(super) tags: Vec<Tag>,
    pub(super) verlet_skins: Vec<VerletSkin>,
    /// The contacts of the last step in which each grain could move.
    pub(super) loads: Vec<Load>,
    /// Each grain's material.
    pub(super) material_ids: Vec<u8>,
    /// A step reads the first, and writes the second.
    pub(super) packed_states: Vec<PackedState>,
    pub(super) next_packed_states: Vec<PackedState>,
    /// Empty in a dry run.
    pub(super) fluid_loads: Vec<FluidLoad>,
    /// Empty unless grains may sleep.
    pub(super) rest: Vec<SleepState>,
    pub(super) sleep: bool,
    pub(super) has_fluid: bool,
    /// Each grain's `FluidLoad::viscosity`, for its neighbours to read. Empty without lubrication.
    pub(super) viscosities: Vec<f32>,
    pub(super) lubrication: Option<f64>,
    pub(super) liquid: Option<Liquid>,
    pub(super) servo: Option<Servo>,
    pub(super) clumps: Clumps,
    pub(super) bond_counts: BondCounts,
    /// On walls, since they were last taken.
    pub(super) impacts: Vec<crate::wear::Impact>,
    pub(super) inserters: Vec<Inserter>,
    pub(super) seed: u64,
    pub(super) blocks: Vec<Block>,
    /// With other ranks.
    pub(super) partition: Partition,
    /// Each block's `drift`, for its neighbours to read.
    pub(super) drifts: Vec<Drift>,
    /// For each block, the grains of other blocks that it may touch.
    pub(super) halos: Vec<Vec<u32>>,
    pub(super) groups: Vec<Group>,
    pub(super) materials: Materials,
    /// That of every two grains, if all are of one material.
    pub(super) common_pairing: Option<u16>,
    pub(super) walls: Walls,
    pub(super) space: Space,
    pub(super) gravity: Vec3,
    pub(super) conditions: u32,
    pub(super) steps: u64,
    pub(super) largest_diameter: f64,
    /// A speed that no grain has lately been seen, or is expected, to pass.
    pub(super) top_speed: f64,
    pub(super) any_leaving: bool,
    pub(super) initial: Amount,
    pub(super) injected: Amount,
    pub(super) left: Amount,
    /// How many grains of each group lay outside the domain at set-up.
    pub(super) outside: Vec<usize>,
}

impl Grains {
    #[inline(always)]
    pub(super) fn spheres(&self) -> Spheres<'_> {
        let Self { bodies, tags, groups, space, .. } = self;
        Spheres { bodies, tags, ghosts: &self.partition.ghosts, groups, space, largest_diameter: self.largest_diameter }
    }

    /// Of a grain or a ghost.
    #[inline(always)]
    pub(super) fn body(&self, index: usize) -> &Body {
        self.spheres().body(index)
    }

    #[inline(always)]
    fn tag(&self, index: usize) -> &Tag {
        self.spheres().tag(index)
    }

    /// From the second centre to the first.
    #[inline]
    pub(super) fn apart(&self, pair: &Pair) -> Vec3 {
        self.spheres().apart(pair)
    }

    /// The ranks among which the grains are divided.
    #[inline]
    pub fn ranks(&self) -> Ranks {
        self.partition.ranks
    }

    /// The number of grains on all ranks.
    pub fn total(&self) -> usize {
        if self.ranks().are_several() { self.partition.total } else { self.len() }
    }

    pub fn has_bonds(&self) -> bool {
        self.groups.iter().any(|group| group.rod.is_some())
    }

    /// Whether the grain's group has bonds, though its own may all be broken.
    #[inline]
    pub fn is_bonded(&self, index: usize) -> bool {
        self.groups[self.group(index)].rod.is_some()
    }

    pub(super) fn bonds(&self) -> impl Iterator<Item = Bond> {
        self.blocks.iter().flat_map(|block| block.bonds.own())
    }

    /// Of the rank's own.
    pub fn len(&self) -> usize {
        self.bodies.len()
    }

    #[inline]
    pub fn id(&self, index: usize) -> u64 {
        self.tag(index).id
    }

    /// The id of the first sphere of its clump, or else its own.
    #[inline]
    pub fn clump_id(&self, index: usize) -> u64 {
        self.tag(index).whole()
    }

    pub fn has_clumps(&self) -> bool {
        self.groups.iter().any(|group| group.shape.is_some())
    }

    pub fn has_insertion(&self) -> bool {
        !self.inserters.is_empty()
    }

    #[inline]
    pub fn substance(&self, index: usize) -> Substance {
        self.groups[self.group(index)].substance(self.tags[index].member, self.diameter(index))
    }

    /// The place of the grain's group among those of the case.
    #[inline]
    pub fn group(&self, index: usize) -> usize {
        self.tag(index).group as usize
    }

    /// Always between the periodic faces.
    #[inline]
    pub fn position(&self, index: usize) -> Vec3 {
        self.space.origin.world(&self.local_position(index))
    }

    /// The same, from the origin of the grains' `Space`.
    #[inline]
    pub(super) fn local_position(&self, index: usize) -> Vec3 {
        self.space.wrapped(&self.body(index).position).0
    }

    #[inline]
    pub fn velocity(&self, index: usize) -> Vec3 {
        self.bodies[index].velocity
    }

    #[inline]
    pub fn spin(&self, index: usize) -> Vec3 {
        self.bodies[index].spin
    }

    #[inline]
    pub fn diameter(&self, index: usize) -> f64 {
        2.0 * self.body(index).radius
    }

    #[inline]
    pub fn mass(&self, index: usize) -> f64 {
        self.tag(index).mass
    }

    #[inline]
    pub fn is_fixed(&self, index: usize) -> bool {
        self.spheres().is_fixed(index)
    }

    /// Whether the grain had a contact or a bond in the last step in which it could move, or else at the start.
    #[inline]
    pub fn is_touching(&self, index: usize) -> bool {
        self.loads[index].is_touching()
    }

    /// Constant over a run. Zero if there never was a grain.
    pub fn largest_diameter(&self) -> f64 {
        self.largest_diameter
    }

    /// Of a group's spheres, over the whole run. None if it never has one.
    pub fn smallest_diameter(&self, group: usize) -> Option<f64> {
        Some(self.groups[group].smallest_diameter).filter(|&diameter| diameter > 0.0)
    }

    /// Gives each grain an `FluidLoad`, unless it has one.
    pub fn immerse(&mut self) {
        self.has_fluid = true;
        self.fluid_loads.resize(self.len(), FluidLoad::default());
    }

    /// Empty in a dry run.
    pub fn fluid_loads(&self) -> &[FluidLoad] {
        &self.fluid_loads
    }

    /// Sets `results` to `change(grains, index, fluid_loads)` for each grain. Meanwhile `fluid_loads()` is empty.
    pub fn update_fluid_loads<R: Send>(
        &mut self,
        results: &mut [R],
        change: impl Fn(&Self, usize, &mut FluidLoad) -> R + Sync,
    ) {
        let mut fluid_loads = std::mem::take(&mut self.fluid_loads);
        parallel::update_pair(&mut fluid_loads, results, |index, fluid, result| *result = change(self, index, fluid));
        self.fluid_loads = fluid_loads;
    }

    /// Adds `impulse(index)` to the momentum of each grain that is neither fixed nor asleep.
    pub fn kick(&mut self, impulse: impl Fn(usize) -> Vec3 + Sync) {
        parallel::update(&mut self.bodies, |index, body| {
            if body.is_mobile() {
                let scaling_mass = self.fluid_loads.get(index).map_or(0.0, |fluid| f64::from(fluid.scaling_mass));
                let inverse_mass = body.inverse_mass;
                body.velocity += impulse(index)
                    * if scaling_mass > 0.0 {
                        inverse_mass / (1.0 + scaling_mass * inverse_mass)
                    } else {
                        inverse_mass
                    };
            }
        });
        self.move_clumps(0.0);
        self.refresh_ghosts();
    }

    /// Adds its `change` to the spin of each grain that is neither fixed nor asleep.
    pub fn add_spin(&mut self, change: &[Vec3]) {
        parallel::update(&mut self.bodies, |index, body| {
            if body.is_mobile() {
                body.spin += change[index];
            }
        });
        self.move_clumps(0.0);
    }
}
