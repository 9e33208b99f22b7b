//! Chooses the pairs that are bonded, each at its present length and so free of stress, and the step that they allow.

use super::settings::{Reach, Rod};
use super::{Bond, Strain};
use crate::geometry::Forest;
use crate::grains::search::{Pair, Search};
use crate::grains::store::BLOCK;
use crate::grains::{Amount, Grains};
use crate::input::{InputError, require};
use crate::parallel;

/// The gap that is bonded by default, over the smallest diameter.
const USUAL_GAP: f64 = 0.01;
/// Over the largest diameter. It leaves a bond room to stretch within `law::LONGEST`.
const WIDEST_GAP: f64 = 2.0;
/// The gaps within which a coordination is sought, in turn, over the largest diameter.
const SEARCHES: [f64; 4] = [0.2, 0.6, 1.2, WIDEST_GAP];
/// A grain with fewer bonds than this is a hinge, or a leaf that the first blow takes off.
const FEWEST: u32 = 3;
/// The share of the stable step that is taken: for all the bonds of a grain, and for one bond alone, for its accuracy.
const STEP_SHARES: [f64; 2] = [0.5, 0.15];

impl Grains {
    /// Bonds the groups that have a table for it and no bonds yet. The grains must have just been sorted.
    pub(in crate::grains) fn make_bonds(&mut self) -> Result<(), InputError> {
        let mut memory = self.take_memory();
        for group in 0..self.groups.len() {
            let own = &self.groups[group];
            let Some(rod) = own.rod.as_ref().filter(|_| own.bonded.is_none()) else { continue };
            let key = format!("particles.{}.bonds", own.name);
            let bond = |pair: Pair| {
                let rest = self.apart(&pair).norm();
                Bond { pair, group: group as u32, rest, strain: Strain::default() }
            };
            let bonds: Vec<Bond> = self.choose(group, rod).map_err(|e| e.under(&key))?.into_iter().map(bond).collect();
            if let Some(bond) = bonds.iter().find(|bond| bond.rest < 1e-3 * self.diameter(bond.pair.first as usize)) {
                let [first, second] = [bond.pair.first, bond.pair.second].map(|grain| self.id(grain as usize));
                return Err(InputError::at_key(key, format!("grains {first} and {second} are in the same place")));
            }
            let mut bonded = Amount::default();
            (0..self.len()).filter(|&grain| self.group(grain) == group).for_each(|grain| bonded.add(self.mass(grain)));
            (self.groups[group].bonded, self.ledger.made) = (Some(bonded), self.ledger.made + bonds.len() as u64);
            memory.bonds.push(bonds);
        }
        self.build_lists(memory);
        self.ledger.step = Some(self.bond_step()).filter(|step| step.is_finite());
        Ok(())
    }

    fn choose(&self, group: usize, rod: &Rod) -> Result<Vec<Pair>, InputError> {
        let mean = match rod.reach {
            Reach::Coordination(mean) => mean,
            Reach::Gap(gap) => {
                let gap = gap.unwrap_or(USUAL_GAP * self.groups[group].smallest_diameter);
                let is_near = gap <= WIDEST_GAP * self.largest_diameter;
                require(is_near, "max_gap", "may be at most two diameters of the largest grain; check its units")?;
                return Ok(self.pairs_within(gap, group, rod).into_iter().map(|(_, pair)| pair).collect());
            }
        };
        let members = (0..self.len()).filter(|&grain| self.group(grain) == group).count();
        let (wanted, mut pairs) = ((mean * members as f64 / 2.0).round() as usize, Vec::new());
        for gap in SEARCHES {
            if pairs.len() < wanted + wanted / 8 {
                pairs = self.pairs_within(gap * self.largest_diameter, group, rod);
            }
        }
        let most = 2.0 * pairs.len() as f64 / members as f64;
        let message = format!("cannot be reached: a grain has {most:.1} others within two diameters, on average");
        require(pairs.len() >= wanted, "coordination", &message)?;
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(self.closest(pairs.into_iter().map(|(_, pair)| pair).collect(), wanted))
    }

    /// Of `pairs` in the order of their gaps: those that make the body one piece (Kruskal), then those that give each grain
    /// its fewest bonds, then any.
    fn closest(&self, mut pairs: Vec<Pair>, wanted: usize) -> Vec<Pair> {
        let (mut chosen, mut forest, mut counts) = (Vec::new(), Forest::new(self.len()), vec![0; self.len()]);
        for round in 0..3 {
            pairs.retain(|pair| {
                let ends = [pair.first as usize, pair.second as usize];
                let is_chosen = chosen.len() < wanted
                    && match round {
                        0 => forest.join(pair.first, pair.second),
                        1 => ends.iter().any(|&end| counts[end] < FEWEST),
                        _ => true,
                    };
                if is_chosen {
                    ends.iter().for_each(|&end| counts[end] += 1);
                    chosen.push(*pair);
                }
                !is_chosen
            });
        }
        chosen
    }

    /// The pairs that a group may bond, with their gaps.
    fn pairs_within(&self, gap: f64, group: usize, rod: &Rod) -> Vec<(f64, Pair)> {
        // Two groups that name each other are bonded once, by the first.
        let names_back =
            |other: usize| self.groups[other].rod.as_ref().is_some_and(|own| own.partners.contains(&group));
        let takes =
            |other: usize| other == group || (rod.partners.contains(&other) && !(other < group && names_back(other)));
        let gap = gap + 1e-9 * self.largest_diameter;
        let sphere = |grain: usize| (self.bodies[grain].position, self.bodies[grain].radius + gap / 2.0);
        let search = Search::new(self.len(), &self.space, sphere);
        let in_block = |start: usize| {
            let pairs = search.pairs(start..self.len().min(start + BLOCK), &self.space).pairs.into_iter();
            pairs.filter_map(move |pair| {
                let (first, second) = (pair.first as usize, pair.second as usize);
                let (a, b) = (self.group(first), self.group(second));
                let apart = self.apart(&pair).norm();
                let own = apart - self.bodies[first].radius - self.bodies[second].radius;
                let is_wanted = first >= start && first != second && (a == group || b == group) && takes(a) && takes(b);
                (is_wanted && own <= gap).then_some((own, pair))
            })
        };
        parallel::map((0..self.len()).step_by(BLOCK), |start| in_block(start).collect::<Vec<_>>()).concat()
    }

    /// Verlet's step is stable while λ Δt² + 2 D Δt < 4, where λ is the highest stiffness per inertia and D the highest
    /// damping. Twice the sum over a grain's bonds bounds each.
    fn bond_step(&self) -> f64 {
        let stable = |[stiffness, damping]: [f64; 2]| 4.0 / (damping + (damping * damping + 4.0 * stiffness).sqrt());
        let (mut sums, mut step) = (vec![[0.0; 2]; self.len()], f64::INFINITY);
        for bond in self.bonds() {
            let (rod, Pair { first, second, .. }) = (self.rod(&bond), bond.pair);
            let modes = [rod.springs(bond.rest), rod.dashpots(bond.rest, self.inverse_inertias(&bond.pair))];
            let diameters = self.diameter(first as usize) + self.diameter(second as usize);
            for grain in [first, second].into_iter().filter(|&grain| !self.is_fixed(grain as usize)) {
                let [linear, angular] = self.inverse_inertia(grain);
                let arm = bond.rest * self.diameter(grain as usize) / diameters;
                let rates = modes.map(|[stretch, shear, twist, bend]| {
                    let sliding = shear * (linear + arm * arm * angular) + bend * angular;
                    2.0 * (stretch * linear).max(twist * angular).max(sliding)
                });
                step = step.min(STEP_SHARES[1] * stable(rates));
                (0..2).for_each(|part| sums[grain as usize][part] += rates[part]);
            }
        }
        sums.into_iter().map(|sum| STEP_SHARES[0] * stable(sum)).fold(step, f64::min)
    }
}
