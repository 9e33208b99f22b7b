//! Spheres that touch one another and walls: the discrete element method.

mod advance;
mod batch;
mod bonds;
mod bridges;
mod build;
mod clumps;
mod compaction;
mod create;
mod fabric;
mod flight;
mod group;
mod impacts;
mod lanes;
mod law;
mod lubrication;
mod materials;
mod memory;
mod motion;
mod neighbours;
mod pairs;
mod prefetch;
pub(crate) mod random;
mod ranks;
mod report;
mod search;
mod settings;
mod shape;
mod sleep;
mod space;
mod state;
mod store;
mod sweep;

#[cfg(test)]
mod tests;
mod ties;
mod time_step;
mod treatment;
mod wall_contacts;
mod walls;

pub(crate) use advance::Failure;
pub(crate) use bonds::{BondBudget, BondLine, Damage};
pub(crate) use bridges::{BridgeLine, CapillarySettings};
pub(crate) use compaction::CompactionSettings;
pub(crate) use fabric::Fabric;
pub(crate) use flight::{Hit, Target, TrackedParticle, Trajectories};
pub(crate) use group::Substance;
pub(crate) use ranks::CouplingGhosts;
pub(crate) use report::{Amount, Budget, ContactLine};
pub(crate) use settings::{ContactSettings, GroupSettings, MaterialSettings, WallSettings};
pub(crate) use state::State;
pub(crate) use store::FluidLoad;

use crate::geometry::{Triangle, Vec3};
use crate::parallel;
use group::Group;
use indexmap::IndexMap;
use std::path::Path;

/// The tables of a case that concern grains.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub materials: &'a IndexMap<String, MaterialSettings>,
    pub contact: &'a ContactSettings,
    pub groups: &'a IndexMap<String, GroupSettings>,
    pub walls: &'a IndexMap<String, WallSettings>,
    pub capillary: Option<&'a CapillarySettings>,
    pub compaction: Option<&'a CompactionSettings>,
}

/// The domain, as the grains see it.
pub(crate) struct Surroundings<'a> {
    /// Every boundary but the periodic ones.
    pub barriers: Vec<Barrier>,
    /// The STL walls that wear has moved, by name. They take the place of their files.
    pub receded: Vec<(&'a str, &'a [Triangle])>,
    pub bounds: (Vec3, Vec3),
    pub periodic: [bool; 3],
    pub gravity: Vec3,
    pub seed: u64,
    /// If films of fluid resist the grains' approach: the widest gap that they may span.
    pub lubrication: Option<f64>,
    /// Where the case's files are found from.
    pub folder: &'a Path,
    /// Whether a point lies in the domain.
    pub contains: &'a (dyn Fn(&Vec3) -> bool + Sync),
}

#[derive(Debug, Clone)]
pub(crate) struct Barrier {
    pub name: String,
    /// With normals out of the domain.
    pub triangles: Vec<Triangle>,
    pub kind: BarrierKind,
}

#[derive(Debug, Clone)]
pub(crate) enum BarrierKind {
    /// Without a material, each grain meets its own. The wall slides along itself at `velocity`.
    Wall { material: Option<String>, velocity: Vec3 },
    /// A wall without friction.
    Slip,
    /// Grains leave through it, and are counted.
    Open,
}

/// The spheres, kept in k-d order, and cut into blocks that own their contacts. Indices past the last block are ghosts
/// of other ranks' grains.
pub(crate) struct Grains {
    bodies: Vec<store::Body>,
    tags: Vec<store::Tag>,
    tethers: Vec<store::Tether>,
    /// The contacts of the last step in which each grain could move.
    loads: Vec<store::Load>,
    /// Each grain's material.
    kinds: Vec<u8>,
    /// A step reads the first, and writes the second.
    probes: Vec<store::Probe>,
    next_probes: Vec<store::Probe>,
    /// Empty in a dry run.
    fluid_loads: Vec<FluidLoad>,
    /// Empty unless grains may sleep.
    rest: Vec<sleep::Rest>,
    sleep: bool,
    is_wet: bool,
    /// Each grain's `FluidLoad::viscosity`, for its neighbours to read. Empty without lubrication.
    films: Vec<f32>,
    lubrication: Option<f64>,
    liquid: Option<bridges::Liquid>,
    press: Option<compaction::Press>,
    clumps: clumps::Clumps,
    ledger: bonds::Ledger,
    /// On walls, since they were last taken.
    impacts: Vec<crate::wear::Impact>,
    streams: Vec<create::Stream>,
    seed: u64,
    blocks: Vec<sweep::Block>,
    /// With other ranks.
    sharing: ranks::Sharing,
    /// Each block's `drift`, for its neighbours to read.
    drifts: Vec<pairs::Drift>,
    /// For each block, the grains of other blocks that it may touch.
    halos: Vec<Vec<u32>>,
    groups: Vec<Group>,
    materials: materials::Materials,
    /// That of every two grains, if all are of one material.
    common_pairing: Option<u16>,
    walls: walls::Walls,
    space: space::Space,
    gravity: Vec3,
    conditions: u32,
    steps: u64,
    largest_diameter: f64,
    /// A speed that no grain has lately been seen, or is expected, to pass.
    top_speed: f64,
    any_leaving: bool,
    initial: Amount,
    injected: Amount,
    left: Amount,
    /// How many grains of each group lay outside the domain at set-up.
    outside: Vec<usize>,
}

impl Grains {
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
        !self.streams.is_empty()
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
        self.tag(index).held || self.groups[self.group(index)].fixed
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
        self.is_wet = true;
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
        parallel::update_pair(&mut fluid_loads, results, |index, wet, result| *result = change(self, index, wet));
        self.fluid_loads = fluid_loads;
    }

    /// Adds `impulse(index)` to the momentum of each grain that is neither fixed nor asleep.
    pub fn kick(&mut self, impulse: impl Fn(usize) -> Vec3 + Sync) {
        parallel::update(&mut self.bodies, |index, body| {
            if body.is_mobile() {
                let scaling_mass = self.fluid_loads.get(index).map_or(0.0, |wet| f64::from(wet.scaling_mass));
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
