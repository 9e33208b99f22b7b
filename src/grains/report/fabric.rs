//! Each grain's part in the network of forces, from which a mean stress follows (Love 1927; Weber 1966):
//!
//! ```text
//! σ V = Σ over the grains, Σ over their contacts, bonds and bridges, of -a ⊗ F
//! ```
//! The arm a reaches from the centre to the wall, or to the point that parts a link in the ratio of the radii. Pressure is positive.

use super::summary::ContactLine;
use crate::geometry::Mat3;
use crate::grains::model::Grains;
use bytemuck::{Pod, Zeroable};

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Fabric {
    /// The grain's term of the outer sum.
    pub moment: Mat3,
    /// With other grains, and with walls.
    pub contacts: [u32; 2],
    pub bridges: [u32; 2],
}

impl Grains {
    pub fn fabric(&self) -> Vec<Fabric> {
        let mut fabric = vec![Fabric::default(); self.packed_states.len()];
        let mut add = |line: &ContactLine, count: fn(&mut Fabric, usize)| {
            let radii: f64 = line.grains().map(|grain| self.body(grain).radius).sum();
            let moment = (line.ends[0] - line.ends[1]) * line.force.transpose();
            for grain in line.grains() {
                fabric[grain].moment += moment * (self.body(grain).radius / radii);
                count(&mut fabric[grain], usize::from(line.other.is_none()));
            }
        };
        self.contacts().iter().for_each(|line| add(line, |own, kind| own.contacts[kind] += 1));
        self.bridge_lines().iter().for_each(|bridge| add(&bridge.line, |own, kind| own.bridges[kind] += 1));
        self.bond_lines().iter().for_each(|bond| add(&bond.line, |_, _| ()));
        self.return_from_ghosts(&mut fabric, |own, more| {
            own.moment += more.moment;
            (own.contacts[0], own.bridges[0]) = (own.contacts[0] + more.contacts[0], own.bridges[0] + more.bridges[0]);
        });
        fabric
    }
}
