//! Chooses the pairs that are bonded, each at its present length and so free of stress, and the step that they allow.

use super::bond::{Bond, inverse_inertia, inverse_inertias, rod_of};
use crate::geometry::UnionFind;
use crate::grains::data::pair::Pair;
use crate::grains::data::rod::{Reach, Rod};
use crate::grains::data::spheres::Spheres;
use crate::grains::data::store::BLOCK;
use crate::grains::neighbours::search::Search;
use crate::input::{InputError, require};
use crate::parallel;

/// The gap that is bonded by default, over the smallest diameter.
const USUAL_GAP: f64 = 0.01;
/// Over the largest diameter. It leaves a bond room to stretch within `law::LONGEST`.
const WIDEST_GAP: f64 = 2.0;
/// The gaps within which a coordination is sought, in turn, over the largest diameter.
const SEARCHES: [f64; 4] = [0.2, 0.6, 1.2, WIDEST_GAP];
/// A grain with fewer bonds than this is a hinge, or a leaf that the first blow takes off.
const MIN_BONDS: u32 = 3;
/// The fraction of the stable step that is taken: for all the bonds of a grain, and for one bond alone, for its accuracy.
const STEP_FRACTIONS: [f64; 2] = [0.5, 0.15];

pub(crate) fn choose(grains: &Spheres, group: usize, rod: &Rod) -> Result<Vec<Pair>, InputError> {
    let mean = match rod.reach {
        Reach::Coordination(mean) => mean,
        Reach::Gap(gap) => {
            let gap = gap.unwrap_or(USUAL_GAP * grains.groups[group].smallest_diameter);
            let is_near = gap <= WIDEST_GAP * grains.largest_diameter;
            require(is_near, "max_gap", "may be at most two diameters of the largest grain; check its units")?;
            return Ok(pairs_within(grains, gap, group, rod).into_iter().map(|(_, pair)| pair).collect());
        }
    };
    let members = (0..grains.len()).filter(|&grain| grains.group(grain) == group).count();
    let (wanted, mut pairs) = ((mean * members as f64 / 2.0).round() as usize, Vec::new());
    for gap in SEARCHES {
        if pairs.len() < wanted + wanted / 8 {
            pairs = pairs_within(grains, gap * grains.largest_diameter, group, rod);
        }
    }
    let most = 2.0 * pairs.len() as f64 / members as f64;
    let message = format!("cannot be reached: a grain has {most:.1} others within two diameters, on average");
    require(pairs.len() >= wanted, "coordination", &message)?;
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(closest(grains, pairs.into_iter().map(|(_, pair)| pair).collect(), wanted))
}

/// Of `pairs` in the order of their gaps: those that make the body one piece (Kruskal), then those that give each grain
/// its fewest bonds, then any.
fn closest(grains: &Spheres, mut pairs: Vec<Pair>, wanted: usize) -> Vec<Pair> {
    let (mut chosen, mut forest, mut counts) = (Vec::new(), UnionFind::new(grains.len()), vec![0; grains.len()]);
    for round in 0..3 {
        pairs.retain(|pair| {
            let ends = [pair.first as usize, pair.second as usize];
            let is_chosen = chosen.len() < wanted
                && match round {
                    0 => forest.join(pair.first, pair.second),
                    1 => ends.iter().any(|&end| counts[end] < MIN_BONDS),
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
fn pairs_within(grains: &Spheres, gap: f64, group: usize, rod: &Rod) -> Vec<(f64, Pair)> {
    // Two groups that name each other are bonded once, by the first.
    let names_back = |other: usize| grains.groups[other].rod.as_ref().is_some_and(|own| own.partners.contains(&group));
    let takes =
        |other: usize| other == group || (rod.partners.contains(&other) && !(other < group && names_back(other)));
    let gap = gap + (1e-9 * grains.largest_diameter).max(grains.space.round_off);
    let sphere = |grain: usize| (grains.bodies[grain].position, grains.bodies[grain].radius + gap / 2.0);
    let search = Search::new(grains.len(), grains.space, sphere);
    let in_block = |start: usize| {
        let pairs = search.pairs(start..grains.len().min(start + BLOCK), grains.space).pairs.into_iter();
        pairs.filter_map(move |pair| {
            let (first, second) = (pair.first as usize, pair.second as usize);
            let (a, b) = (grains.group(first), grains.group(second));
            let apart = grains.apart(&pair).norm();
            let own = apart - grains.bodies[first].radius - grains.bodies[second].radius;
            let is_wanted = first >= start && first != second && (a == group || b == group) && takes(a) && takes(b);
            (is_wanted && own <= gap).then_some((own, pair))
        })
    };
    parallel::map((0..grains.len()).step_by(BLOCK), |start| in_block(start).collect::<Vec<_>>()).concat()
}

/// Verlet's step is stable while λ Δt² + 2 D Δt < 4, where λ is the highest stiffness per inertia and D the highest
/// damping. Twice the sum over a grain's bonds bounds each.
pub(crate) fn bond_step(grains: &Spheres, bonds: impl Iterator<Item = Bond>) -> f64 {
    let stable = |[stiffness, damping]: [f64; 2]| 4.0 / (damping + (damping * damping + 4.0 * stiffness).sqrt());
    let (mut sums, mut step) = (vec![[0.0; 2]; grains.len()], f64::INFINITY);
    for bond in bonds {
        let (rod, Pair { first, second, .. }) = (rod_of(grains, &bond), bond.pair);
        let modes = [rod.springs(bond.rest), rod.dashpots(bond.rest, inverse_inertias(grains, &bond.pair))];
        let diameters = grains.diameter(first as usize) + grains.diameter(second as usize);
        for grain in [first, second].into_iter().filter(|&grain| !grains.is_fixed(grain as usize)) {
            let [linear, angular] = inverse_inertia(grains, grain);
            let arm = bond.rest * grains.diameter(grain as usize) / diameters;
            let rates = modes.map(|[stretch, shear, twist, bend]| {
                let sliding = shear * (linear + arm * arm * angular) + bend * angular;
                2.0 * (stretch * linear).max(twist * angular).max(sliding)
            });
            step = step.min(STEP_FRACTIONS[1] * stable(rates));
            (0..2).for_each(|part| sums[grain as usize][part] += rates[part]);
        }
    }
    sums.into_iter().map(|sum| STEP_FRACTIONS[0] * stable(sum)).fold(step, f64::min)
}
