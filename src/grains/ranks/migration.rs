//! Hands each grain that has left its rank's box to the rank of its new one, with all that it remembers.

use crate::geometry::{Cuts, Vec3};
use crate::grains::Grains;
use crate::grains::batch::separation;
use crate::grains::clumps::Clump;
use crate::grains::memory::Memory;
use crate::grains::search::Pair;
use crate::grains::sleep::Rest;
use crate::grains::store::Tag;
use crate::grains::ties::{Namer, Ties};
use crate::parallel::{self, Halo};
use serde::{Deserialize, Serialize};

/// The work on a grain that cannot move, and on each contact or bond, over that on a lone grain.
const STILL_LOAD: f64 = 0.2;
const CONTACT_LOAD: f64 = 0.3;
/// The boxes are drawn anew once the heaviest rank's share of the load has grown by this factor.
const MOST_DRIFT: f64 = 1.06;
/// The rank of a grain that leaves the domain.
const NOWHERE: u32 = u32::MAX;

/// What a migration leaves for the rest of the sort to do.
#[derive(Default)]
pub(in crate::grains) struct Arrival {
    has_gone: Vec<bool>,
    /// Those with an end that has arrived, or that is another rank's.
    pub(super) ties: Vec<Ties<'static>>,
    pub(super) longest_bond: f64,
    pub bonds_left: usize,
}

#[derive(Default, Serialize, Deserialize)]
struct Parcel {
    ties: Ties<'static>,
    clumps: Vec<Clump>,
}

impl Arrival {
    pub fn has_gone(&self, grain: u32) -> bool {
        self.has_gone.get(grain as usize) == Some(&true)
    }
}

impl Grains {
    /// Appends the grains that arrive. `memory` keeps only what is wholly among those that stay.
    pub(in crate::grains) fn migrate(&mut self, memory: &mut Memory, wraps: &mut Vec<[i32; 3]>) -> Arrival {
        let (ranks, count) = (self.ranks(), self.len());
        if !ranks.are_several() {
            return Arrival::default();
        }
        let mut homes = self.homes();
        self.extend_to_ghosts(&mut homes);
        self.extend_to_ghosts(wraps);
        let is_elsewhere = |grain: u32| grain as usize >= count || homes[grain as usize] as usize != ranks.rank;
        let crossing = memory.split_off(is_elsewhere);
        let (mut parcels, bonds_left, longest_bond) = self.pack(crossing, &homes, wraps);

        let mut emigrants = vec![Vec::new(); ranks.count];
        let has_gone: Vec<bool> =
            homes[..count].iter().map(|&home| home != NOWHERE && home as usize != ranks.rank).collect();
        for grain in (0..count).filter(|&grain| has_gone[grain]) {
            emigrants[homes[grain] as usize].push(grain as u32);
            let clump = self.clumps.find(&self.tags[grain]).filter(|_| self.tags[grain].member == 0);
            clump.into_iter().for_each(|own| {
                parcels[homes[grain] as usize].get_or_insert_default().clumps.push(self.clumps.all[own])
            });
        }
        let mut gone: Vec<u64> = parcels.iter().flatten().flat_map(|own| &own.clumps).map(|clump| clump.id).collect();
        gone.sort_unstable();
        self.clumps.all.retain(|clump| gone.binary_search(&clump.id).is_err());
        let (ties, clumps): (_, Vec<_>) =
            ranks.exchange_values(parcels).into_iter().map(|own| (own.ties, own.clumps)).unzip();
        self.clumps.all.extend(clumps.into_iter().flatten());
        self.clumps.all.sort_by_key(|clump| clump.id);

        self.admit(&Halo::offering(ranks, emigrants));
        wraps.truncate(count);
        self.sharing.migrations += 1;
        Arrival { has_gone, ties, longest_bond, bonds_left }
    }

    /// The rank of each grain from now on. A clump goes by its centre.
    fn homes(&mut self) -> Vec<u32> {
        let (ranks, share_of_mean) = (self.ranks(), |loads: &[f64]| {
            loads.iter().copied().fold(0.0, f64::max) * loads.len() as f64
                / loads.iter().sum::<f64>().max(f64::MIN_POSITIVE)
        });
        let points = parallel::collect(self.len(), |grain| {
            let centre =
                self.clumps.find(&self.tags[grain]).map(|clump| self.space.wrapped(&self.clumps.all[clump].centre).0);
            let moving = 1.0 + CONTACT_LOAD * f64::from(self.loads[grain].torque[3]);
            (
                centre.unwrap_or(self.bodies[grain].position),
                if self.bodies[grain].is_mobile() { moving } else { STILL_LOAD },
            )
        });
        let assign = |cuts: &Cuts| {
            let (homes, mut loads) =
                (parallel::collect(points.len(), |n| cuts.owner(&points[n].0) as u32), vec![0.0; ranks.count]);
            homes.iter().zip(&points).for_each(|(&home, point)| loads[home as usize] += point.1);
            ranks.sum_each(&mut loads);
            (homes, share_of_mean(&loads))
        };
        let sharing = &mut self.sharing;
        let kept = sharing.cuts.as_ref().map(assign).filter(|own| own.1 <= MOST_DRIFT * sharing.unevenness);
        let (homes, _) = kept.unwrap_or_else(|| {
            sharing.rebalances += u64::from(sharing.cuts.is_some());
            let new = assign(sharing.cuts.insert(Cuts::new(ranks, &points)));
            // A few grains cannot be even, and must not excuse the many that follow them.
            sharing.unevenness = new.1.min(MOST_DRIFT);
            new
        });
        homes.into_iter().zip(&self.tags).map(|(home, tag)| if tag.leaving { NOWHERE } else { home }).collect()
    }

    /// A parcel for the rank of each end. Also returns the bonds that leave the domain, and the longest that joins two ranks.
    fn pack(&self, crossing: Memory, homes: &[u32], wraps: &[[i32; 3]]) -> (Vec<Option<Parcel>>, usize, f64) {
        let (name, mut parcels) = (Namer(|grain: u32| self.id(grain as usize)), Vec::new());
        parcels.resize_with(self.ranks().count, || None::<Parcel>);
        let mut post = |ends: [u32; 2], put: &dyn Fn(&mut Ties)| {
            let [first, second] = ends.map(|end| homes[end as usize]);
            let homes = [first, second].into_iter().take(if first.max(second) == NOWHERE {
                0
            } else {
                1 + usize::from(first != second)
            });
            homes.for_each(|home| put(&mut parcels[home as usize].get_or_insert_default().ties));
        };
        let ends = |pair: &Pair| [pair.first, pair.second];
        for (pair, history) in
            crossing.pairs.into_iter().flatten().filter_map(|own| Some((own.0.wrapped(wraps)?, own.1)))
        {
            post(ends(&pair), &|ties| ties.contacts.to_mut().push(name.contact((pair, history))));
        }
        for pair in crossing.bridges.into_iter().flatten().filter_map(|own| own.wrapped(wraps)) {
            post(ends(&pair), &|ties| ties.bridges.to_mut().push(name.bridge(pair)));
        }
        for own in crossing.walls {
            post([own.grain; 2], &|ties| ties.wall_contacts.to_mut().push(name.wall_contact(own)));
        }
        for own in crossing.wall_bridges {
            post([own.grain; 2], &|ties| ties.wall_bridges.to_mut().push(name.wall_bridge(own)));
        }
        let (mut left, mut longest) = (0, 0.0_f64);
        for mut bond in crossing.bonds.into_iter().flatten() {
            let stays = |pair: &Pair| ends(pair).iter().all(|&end| homes[end as usize] != NOWHERE);
            let Some(pair) = bond.pair.wrapped(wraps).filter(stays) else {
                left += 1;
                continue;
            };
            let [first, second] = ends(&pair).map(|end| &self.probes[end as usize]);
            let [x, y, z, _] = separation(first, second, bond.pair.image, &self.space).map(f64::from);
            (longest, bond.pair) = (longest.max(Vec3::new(x, y, z).norm() * self.space.quantum), pair);
            post(ends(&pair), &|ties| ties.bonds.to_mut().push(name.bond(bond)));
        }
        (parcels, left, longest)
    }

    fn admit(&mut self, moves: &Halo) {
        let (bodies, loads) = (moves.copies(|grain| self.bodies[grain]), moves.copies(|grain| self.loads[grain]));
        let tags = moves.copies(|grain| self.tags[grain].packed());
        self.bodies.extend(bodies);
        self.loads.extend(loads);
        self.tags.extend(tags.into_iter().map(Tag::unpacked));
        if self.is_wet {
            let fluid_loads = moves.copies(|grain| self.fluid_loads[grain]);
            self.fluid_loads.extend(fluid_loads);
        }
        if self.sleep {
            let rest = moves.copies(|grain| self.rest[grain].packed());
            self.rest.extend(rest.into_iter().map(Rest::unpacked));
        }
    }

    /// Every rank has added the same new grains after so many grains and clumps. The first keeps them, for the next sort to
    /// send on, and its ghosts make way.
    pub(in crate::grains) fn keep_new_once(&mut self, [grains, clumps]: [usize; 2], memory: &mut Memory) {
        let added = self.len() - grains;
        if !self.ranks().is_first() {
            self.bodies.truncate(grains);
            self.tags.truncate(grains);
            self.loads.truncate(grains);
            self.fluid_loads.truncate(grains);
            self.rest.truncate(grains);
            self.clumps.all.truncate(clumps);
        } else if self.ranks().are_several() {
            let shifted = |end: u32| if end as usize >= grains { end + added as u32 } else { end };
            memory.each_pair(|pair| (pair.first, pair.second) = (shifted(pair.first), shifted(pair.second)));
            self.probes.splice(grains..grains, std::iter::repeat_n(Default::default(), added));
            self.sharing.ghosts.first += added;
        }
    }
}
