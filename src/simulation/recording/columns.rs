//! The grains as the output reads them, with only the arrays that are due.

use crate::coupling::Resolved;
use crate::geometry::Vec3;
use crate::grains::{BondLine, BridgeLine, ContactLine, Damage, Fabric, Grains};
use crate::output::{GrainView, Needs};
use crate::parallel;
use crate::parallel::Ranks;

#[derive(Default)]
pub(crate) struct Columns {
    ranks: Ranks,
    id: Vec<u64>,
    group: Vec<u32>,
    position: Vec<Vec3>,
    diameter: Vec<f64>,
    volume: Vec<f64>,
    mass: Vec<f64>,
    clump: Option<Vec<u64>>,
    velocity: Vec<Vec3>,
    angular_velocity: Vec<Vec3>,
    fluid_force: Vec<Vec3>,
    fluid_torque: Option<Vec<Vec3>>,
    contacts: Vec<ContactLine>,
    patch_force: Vec<Vec3>,
    bonds: Option<Vec<BondLine>>,
    bridges: Option<Vec<BridgeLine>>,
    fabric: Vec<Fabric>,
    detached: Vec<u32>,
    damage: Vec<Damage>,
}

impl Columns {
    pub fn gather(grains: &Grains, resolved: Option<&Resolved>, needs: Needs) -> Self {
        let count = if needs.grains { grains.len() } else { 0 };
        let in_frame = if needs.frame { grains.len() } else { 0 };
        let contacts = if needs.contacts { grains.contacts() } else { Vec::new() };
        let forces = if needs.forces { grains.wall_forces() } else { Vec::new() };
        let (detached, damage) = if grains.has_bonds() && needs.bodies { grains.damage() } else { Default::default() };
        Self {
            ranks: grains.ranks(),
            bonds: (grains.has_bonds() && needs.frame).then(|| grains.bond_lines()),
            bridges: (grains.has_liquid() && needs.frame).then(|| grains.bridge_lines()),
            fabric: if needs.fabric { grains.fabric() } else { Vec::new() },
            detached,
            damage,
            id: parallel::collect(count, |grain| grains.id(grain)),
            group: parallel::collect(count, |grain| grains.group(grain) as u32),
            position: parallel::collect(count, |grain| grains.position(grain)),
            diameter: parallel::collect(count, |grain| grains.diameter(grain)),
            volume: parallel::collect(count, |grain| grains.substance(grain).volume),
            mass: parallel::collect(count, |grain| grains.mass(grain)),
            clump: grains.has_clumps().then(|| parallel::collect(in_frame, |grain| grains.clump_id(grain))),
            velocity: parallel::collect(count, |grain| grains.velocity(grain)),
            angular_velocity: parallel::collect(count, |grain| grains.spin(grain)),
            fluid_torque: resolved.map(|own| parallel::collect(count, |grain| own.torque(grains.id(grain)))),
            fluid_force: parallel::collect(count.min(grains.fluid_loads().len()), |grain| {
                let own = &grains.fluid_loads()[grain];
                own.force + own.drag * (own.fluid_velocity - grains.velocity(grain))
            }),
            contacts,
            patch_force: forces.iter().map(|(_, force)| *force).collect(),
        }
    }

    /// What tells the shape of a bed or a body: of all grains on the first rank, and of none on the others.
    pub fn gathered(&self) -> Self {
        let ranks = self.ranks;
        Self {
            id: ranks.gather(&self.id),
            group: ranks.gather(&self.group),
            position: ranks.gather(&self.position),
            diameter: ranks.gather(&self.diameter),
            volume: ranks.gather(&self.volume),
            velocity: ranks.gather(&self.velocity),
            detached: ranks.gather(&self.detached),
            damage: self.damage.clone(),
            ..Self::default()
        }
    }

    pub fn view(&self) -> GrainView<'_> {
        GrainView {
            ranks: self.ranks,
            id: &self.id,
            group: &self.group,
            position: &self.position,
            diameter: &self.diameter,
            volume: &self.volume,
            mass: &self.mass,
            clump: self.clump.as_deref(),
            velocity: &self.velocity,
            angular_velocity: &self.angular_velocity,
            fluid_force: &self.fluid_force,
            fluid_torque: self.fluid_torque.as_deref(),
            contacts: &self.contacts,
            patch_force: &self.patch_force,
            bonds: self.bonds.as_deref(),
            bridges: self.bridges.as_deref(),
            fabric: &self.fabric,
            detached: &self.detached,
            damage: &self.damage,
        }
    }
}
