//! What the bonds tell about themselves: their number, their energy and their loads.

use super::summary::ContactLine;
use crate::geometry::Vec3;
use crate::grains::bonds::bond::{Bond, Strain, rod_of};
use crate::grains::data::spheres::Spheres;
use crate::grains::model::Grains;
use crate::parallel;
use serde::Serialize;

/// Together, all the bonds that were made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct BondBudget {
    pub intact: u64,
    pub broken: u64,
    /// With one of their grains, through an open boundary.
    pub left: u64,
}

/// A bond, drawn from one centre to the other. Its loads are the elastic ones.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BondLine {
    pub line: ContactLine,
    /// The highest normal and shear stress, which are what break it.
    pub stresses: [f64; 2],
}

impl Grains {
    /// The budget, and the elastic energy.
    pub fn bond_totals(&self) -> (BondBudget, f64) {
        let energy = |bond: Bond| {
            let (rod, Deformation { stretch, shear, bend, twist, .. }) =
                (rod_of(&self.spheres(), &bond), strains(&self.spheres(), &bond));
            let axial = rod.youngs_modulus * (stretch * stretch + bend.norm_squared() / 4.0);
            0.5 * rod.area() * bond.rest * (axial + rod.shear_modulus * (shear.norm_squared() + twist * twist / 2.0))
        };
        let add = |sum: (u64, f64), more: (u64, f64)| (sum.0 + more.0, sum.1 + more.1);
        let in_blocks =
            parallel::map(&self.blocks, |block| block.bonds.own().map(|own| (1, energy(own))).fold((0, 0.0), add));
        let (intact, energy) = in_blocks.into_iter().fold((0, 0.0), add);
        let (intact, energy) = (self.ranks().total(intact as usize) as u64, self.ranks().sum(energy));
        let left = self.bond_counts.left;
        (BondBudget { intact, broken: self.bond_counts.made.saturating_sub(intact + left), left }, energy)
    }

    /// The bonded pair that overlaps most, if by more than a tenth of the stretch that breaks its bond.
    pub(in crate::grains) fn squeezed_pair(&self) -> Option<[u64; 2]> {
        let squeeze = |bond: Bond| {
            let ends = [bond.pair.first as usize, bond.pair.second as usize];
            let overlap = ends.iter().map(|&end| self.diameter(end) / 2.0).sum::<f64>() / bond.rest - 1.0;
            (overlap / f64::from(rod_of(&self.spheres(), &bond).breaking_strains[0]), ends.map(|end| self.id(end)))
        };
        self.bonds().map(squeeze).filter(|own| own.0 > 0.1).max_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
    }

    pub fn bond_lines(&self) -> Vec<BondLine> {
        let line = |bond: Bond| {
            let (rod, Deformation { apart, stretch, shear, bend, twist }) =
                (rod_of(&self.spheres(), &bond), strains(&self.spheres(), &bond));
            let [youngs, lateral] = [rod.youngs_modulus, rod.shear_modulus];
            let force = (apart.normalize() * (youngs * stretch) + shear * lateral) * -rod.area();
            BondLine {
                line: self.line_between(&bond.pair, force),
                stresses: [youngs * (stretch.abs() + bend.norm()), lateral * (shear.norm() + twist.abs())],
            }
        };
        self.bonds().map(line).collect()
    }
}

fn strains(grains: &Spheres, bond: &Bond) -> Deformation {
    let (apart, Strain { shear, bend, twist }) = (grains.apart(&bond.pair), bond.strain);
    let [shear, bend] = [shear, bend].map(|strain| Vec3::from(strain.map(f64::from)));
    Deformation { apart, stretch: apart.norm() / bond.rest - 1.0, shear, bend, twist: twist.into() }
}

/// The strains of a bond.
struct Deformation {
    /// From the second centre to the first.
    apart: Vec3,
    stretch: f64,
    shear: Vec3,
    bend: Vec3,
    twist: f64,
}
