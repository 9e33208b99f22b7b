//! Hands each grain that has left its rank's box to the rank of its new one, with all that it remembers.

use crate::geometry::{Cuts, Vec3};
use crate::grains::contact::batch::separation;
use crate::grains::data::pair::Pair;
use crate::grains::data::store::Tag;
use crate::grains::history::by_index::ContactHistory;
use crate::grains::history::saved::{ById, SavedHistory};
use crate::grains::integrate::clumps::Clump;
use crate::grains::integrate::sleep::SleepState;
use crate::grains::model::Grains;
use crate::parallel;
use crate::parallel::Halo;
use serde::{Deserialize, Serialize};

/// The work on a grain that cannot move, and on each contact or bond, over that on an isolated grain.
const STILL_LOAD: f64 = 0.2;
const CONTACT_LOAD: f64 = 0.3;
/// The boxes are drawn anew once the heaviest rank's fraction of the load has grown by this factor.
const MAX_IMBALANCE_GROWTH: f64 = 1.06;
/// The rank of a grain that leaves the domain.
const NOWHERE: u32 = u32::MAX;

/// What a migration leaves for the rest of the sort to do.
#[derive(Default)]
pub(crate) struct Arrival {
    has_gone: Vec<bool>,
    /// Those with an end that has arrived, or that is another rank's.
    pub saved_history: Vec<SavedHistory<'static>>,
    pub longest_bond: f64,
    pub bonds_left: usize,
}

#[derive(Default, Serialize, Deserialize)]
struct Migrants {
    saved_history: SavedHistory<'static>,
    clumps: Vec<Clump>,
}

impl Arrival {
    pub fn has_gone(&self, grain: u32) -> bool {
        self.has_gone.get(grain as usize) == Some(&true)
    }
}

impl Grains {
    /// Appends the grains that arrive. `history` keeps only what is wholly among those that stay.
    pub(in crate::grains) fn migrate(&mut self, history: &mut ContactHistory, wraps: &mut Vec<[i32; 3]>) -> Arrival {
        let (ranks, count) = (self.ranks(), self.len());
        if !ranks.are_several() {
            return Arrival::default();
        }
        let mut owners = self.owners();
        self.extend_to_ghosts(&mut owners);
        self.extend_to_ghosts(wraps);
        let is_elsewhere = |grain: u32| grain as usize >= count || owners[grain as usize] as usize != ranks.rank;
        let crossing = history.split_off(is_elsewhere);
        let (mut parcels, bonds_left, longest_bond) = self.pack(crossing, &owners, wraps);

        let mut emigrants = vec![Vec::new(); ranks.count];
        let has_gone: Vec<bool> =
            owners[..count].iter().map(|&home| home != NOWHERE && home as usize != ranks.rank).collect();
        for grain in (0..count).filter(|&grain| has_gone[grain]) {
            emigrants[owners[grain] as usize].push(grain as u32);
            let clump = self.clumps.find(&self.tags[grain]).filter(|_| self.tags[grain].member == 0);
            clump.into_iter().for_each(|own| {
                parcels[owners[grain] as usize].get_or_insert_default().clumps.push(self.clumps.all[own])
            });
        }
        let mut gone: Vec<u64> = parcels.iter().flatten().flat_map(|own| &own.clumps).map(|clump| clump.id).collect();
        gone.sort_unstable();
        self.clumps.all.retain(|clump| gone.binary_search(&clump.id).is_err());
        let (saved_history, clumps): (_, Vec<_>) =
            ranks.exchange_values(parcels).into_iter().map(|own| (own.saved_history, own.clumps)).unzip();
        self.clumps.all.extend(clumps.into_iter().flatten());
        self.clumps.all.sort_by_key(|clump| clump.id);

        self.admit(&Halo::offering(ranks, emigrants));
        wraps.truncate(count);
        self.partition.migrations += 1;
        Arrival { has_gone, saved_history, longest_bond, bonds_left }
    }

    /// The rank of each grain from now on. A clump goes by its centre.
    fn owners(&mut self) -> Vec<u32> {
        let (ranks, imbalance_of) = (self.ranks(), |loads: &[f64]| {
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
            let (owners, mut loads) =
                (parallel::collect(points.len(), |n| cuts.owner(&points[n].0) as u32), vec![0.0; ranks.count]);
            owners.iter().zip(&points).for_each(|(&home, point)| loads[home as usize] += point.1);
            ranks.sum_each(&mut loads);
            (owners, imbalance_of(&loads))
        };
        let partition = &mut self.partition;
        let kept =
            partition.cuts.as_ref().map(assign).filter(|own| own.1 <= MAX_IMBALANCE_GROWTH * partition.imbalance);
        let (owners, _) = kept.unwrap_or_else(|| {
            partition.rebalances += u64::from(partition.cuts.is_some());
            let new = assign(partition.cuts.insert(Cuts::new(ranks, &points)));
            // A few grains cannot be even, and must not excuse the many that follow them.
            partition.imbalance = new.1.min(MAX_IMBALANCE_GROWTH);
            new
        });
        owners.into_iter().zip(&self.tags).map(|(home, tag)| if tag.leaving { NOWHERE } else { home }).collect()
    }

    /// A message for the rank of each end. Also returns the bonds that leave the domain, and the longest that joins two ranks.
    fn pack(
        &self,
        crossing: ContactHistory,
        owners: &[u32],
        wraps: &[[i32; 3]],
    ) -> (Vec<Option<Migrants>>, usize, f64) {
        let (name, mut parcels) = (ById(|grain: u32| self.id(grain as usize)), Vec::new());
        parcels.resize_with(self.ranks().count, || None::<Migrants>);
        let mut post = |ends: [u32; 2], put: &dyn Fn(&mut SavedHistory)| {
            let [first, second] = ends.map(|end| owners[end as usize]);
            let owners = [first, second].into_iter().take(if first.max(second) == NOWHERE {
                0
            } else {
                1 + usize::from(first != second)
            });
            owners.for_each(|home| put(&mut parcels[home as usize].get_or_insert_default().saved_history));
        };
        let ends = |pair: &Pair| [pair.first, pair.second];
        for (pair, history) in
            crossing.pairs.into_iter().flatten().filter_map(|own| Some((own.0.wrapped(wraps)?, own.1)))
        {
            post(ends(&pair), &|saved_history| saved_history.contacts.to_mut().push(name.contact((pair, history))));
        }
        for pair in crossing.bridges.into_iter().flatten().filter_map(|own| own.wrapped(wraps)) {
            post(ends(&pair), &|saved_history| saved_history.bridges.to_mut().push(name.bridge(pair)));
        }
        for own in crossing.walls {
            post([own.grain; 2], &|saved_history| saved_history.wall_contacts.to_mut().push(name.wall_contact(own)));
        }
        for own in crossing.wall_bridges {
            post([own.grain; 2], &|saved_history| saved_history.wall_bridges.to_mut().push(name.wall_bridge(own)));
        }
        let (mut left, mut longest) = (0, 0.0_f64);
        for mut bond in crossing.bonds.into_iter().flatten() {
            let stays = |pair: &Pair| ends(pair).iter().all(|&end| owners[end as usize] != NOWHERE);
            let Some(pair) = bond.pair.wrapped(wraps).filter(stays) else {
                left += 1;
                continue;
            };
            let [first, second] = ends(&pair).map(|end| &self.packed_states[end as usize]);
            let [x, y, z, _] = separation(first, second, bond.pair.image, &self.space).map(f64::from);
            (longest, bond.pair) = (longest.max(Vec3::new(x, y, z).norm() * self.space.quantum), pair);
            post(ends(&pair), &|saved_history| saved_history.bonds.to_mut().push(name.bond(bond)));
        }
        (parcels, left, longest)
    }

    fn admit(&mut self, moves: &Halo) {
        let (bodies, loads) = (moves.copies(|grain| self.bodies[grain]), moves.copies(|grain| self.loads[grain]));
        let tags = moves.copies(|grain| self.tags[grain].packed());
        self.bodies.extend(bodies);
        self.loads.extend(loads);
        self.tags.extend(tags.into_iter().map(Tag::unpacked));
        if self.has_fluid {
            let fluid_loads = moves.copies(|grain| self.fluid_loads[grain]);
            self.fluid_loads.extend(fluid_loads);
        }
        if self.sleep {
            let rest = moves.copies(|grain| self.rest[grain].packed());
            self.rest.extend(rest.into_iter().map(SleepState::unpacked));
        }
    }

    /// Every rank has added the same new grains after so many grains and clumps. The first keeps them, for the next sort to
    /// send on, and its ghosts make way.
    pub(in crate::grains) fn keep_new_once(&mut self, [grains, clumps]: [usize; 2], history: &mut ContactHistory) {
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
            history.each_pair(|pair| (pair.first, pair.second) = (shifted(pair.first), shifted(pair.second)));
            self.packed_states.splice(grains..grains, std::iter::repeat_n(Default::default(), added));
            self.partition.ghosts.first += added;
        }
    }
}
