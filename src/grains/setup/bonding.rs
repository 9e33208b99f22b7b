//! Makes the bonds of the groups that ask for them.

use crate::grains::bonds::bond::{Bond, Strain};
use crate::grains::bonds::network::{bond_step, choose};
use crate::grains::data::budget::Amount;
use crate::grains::data::pair::Pair;
use crate::grains::model::Grains;
use crate::input::InputError;

impl Grains {
    /// Bonds the groups that have a table for it and no bonds yet. The grains must have just been sorted.
    pub(in crate::grains) fn make_bonds(&mut self) -> Result<(), InputError> {
        let mut history = self.take_history();
        for group in 0..self.groups.len() {
            let own = &self.groups[group];
            let Some(rod) = own.rod.as_ref().filter(|_| own.bonded.is_none()) else { continue };
            let key = format!("particles.{}.bonds", own.name);
            let bond = |pair: Pair| {
                let rest = self.apart(&pair).norm();
                Bond { pair, group: group as u32, rest, strain: Strain::default() }
            };
            let bonds: Vec<Bond> =
                choose(&self.spheres(), group, rod).map_err(|e| e.under(&key))?.into_iter().map(bond).collect();
            if let Some(bond) = bonds.iter().find(|bond| bond.rest < 1e-3 * self.diameter(bond.pair.first as usize)) {
                let [first, second] = [bond.pair.first, bond.pair.second].map(|grain| self.id(grain as usize));
                return Err(InputError::at_key(key, format!("grains {first} and {second} are in the same place")));
            }
            let mut bonded = Amount::default();
            (0..self.len()).filter(|&grain| self.group(grain) == group).for_each(|grain| bonded.add(self.mass(grain)));
            (self.groups[group].bonded, self.bond_counts.made) =
                (Some(bonded), self.bond_counts.made + bonds.len() as u64);
            history.bonds.push(bonds);
        }
        self.build_lists(history);
        self.bond_counts.step = Some(bond_step(&self.spheres(), self.bonds())).filter(|step| step.is_finite());
        Ok(())
    }
}
