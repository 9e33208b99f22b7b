//! Sorts the grains in space, takes out those that have left, and builds each block's Verlet lists.

use crate::geometry::spatial_order;
use crate::grains::bonds::block::Bonds;
use crate::grains::bridges::at_walls::WallBridges;
use crate::grains::bridges::block::Bridges;
use crate::grains::contact::pairs::Pairs;
use crate::grains::data::budget::Amount;
use crate::grains::data::fluid_load::FluidLoad;
use crate::grains::data::lanes::LANES;
use crate::grains::data::store::{BLOCK, Body, VerletSkin};
use crate::grains::history::by_index::{BlockHistory, ContactHistory};
use crate::grains::integrate::block::Block;
use crate::grains::lubrication::LUBRICATION_RANGE;
use crate::grains::model::Grains;
use crate::grains::neighbours::search::Search;
use crate::grains::walls::contacts::WallContacts;
use crate::parallel;

/// The least and the greatest Verlet skin, in mean diameters.
const SKIN_RANGE: (f64, f64) = (0.2, 1.0);
/// A fast grain's Verlet skin lasts it this many steps, so that a few of them do not call for a search of all.
const STEPS_PER_SKIN: f64 = 100.0;

impl Grains {
    pub(in crate::grains) fn rebuild_lists(&mut self, step: f64) {
        self.each_block_in_fluid(|block, fluid_loads, bodies| block.add_fluid_impulses(fluid_loads, bodies));
        let history = self.take_history();
        self.sort(history, step);
        self.each_block_in_fluid(|block, fluid_loads, bodies| block.set_drags(fluid_loads, bodies, step));
    }

    /// Takes the contact history out of the blocks, which are gone until the next sort.
    pub(in crate::grains) fn take_history(&mut self) -> ContactHistory {
        let walls = self.blocks.iter().flat_map(|block| block.walls.remembered()).collect();
        let wall_bridges = self.blocks.iter().flat_map(|block| block.bridges.at_walls.intact()).copied().collect();
        let of_block = |block: Block| {
            (block.pairs.remembered().collect(), (block.bonds.own().collect(), block.bridges.own().collect()))
        };
        let (pairs, (bonds, bridges)) = parallel::map(self.blocks.drain(..), of_block).into_iter().unzip();
        ContactHistory { pairs, bonds, bridges, walls, wall_bridges }
    }

    fn each_block_in_fluid(&mut self, work: impl Fn(&mut Block, &mut [FluidLoad], &[Body]) + Sync) {
        let grains = self.fluid_loads.chunks_mut(BLOCK).zip(self.bodies.chunks(BLOCK));
        parallel::for_each(self.blocks.iter_mut().zip(grains), |(block, (fluid_loads, bodies))| {
            work(block, fluid_loads, bodies)
        });
    }

    pub(in crate::grains) fn sort(&mut self, mut history: ContactHistory, step: f64) {
        let space = &self.space;
        let mut wraps = vec![[0; 3]; self.len()];
        let blocks = self.bodies.chunks_mut(BLOCK).zip(wraps.chunks_mut(BLOCK)).zip(self.tags.chunks_mut(BLOCK));
        parallel::for_each(blocks, |((bodies, wraps), tags)| {
            for ((body, wrap), tag) in bodies.iter_mut().zip(wraps).zip(tags) {
                (body.position, *wrap) = space.wrapped(&body.position);
                // Whatever way a grain found out of the domain, it is counted.
                tag.leaving |= !space.bounds.grown(2.0 * body.radius).contains(&body.position);
            }
        });
        if !self.clumps.all.is_empty() {
            self.clumps.leave_together(&mut self.tags);
        }
        let arrival = self.migrate(&mut history, &mut wraps);
        let (mut staying, mut left) = (Vec::with_capacity(self.len()), Amount::default());
        for (index, tag) in (0u32..).zip(&self.tags).filter(|own| !arrival.has_gone(own.0)) {
            if tag.leaving { left.add(tag.mass) } else { staying.push(index) }
        }
        let mut order = spatial_order(staying.iter().map(|&old| self.bodies[old as usize].position), LANES);
        let mut places = vec![None; self.len()];
        for (new, old) in (0u32..).zip(&mut order) {
            *old = staying[*old as usize];
            places[*old as usize] = Some(new);
        }
        let bonds_left = history.rename(&places, &wraps) + arrival.bonds_left;
        let [count, mass, bonds_left, total] =
            self.ranks().sum([left.count as f64, left.mass, bonds_left as f64, order.len() as f64]);
        (self.left.count, self.left.mass) = (self.left.count + count as u64, self.left.mass + mass);
        (self.bond_counts.left, self.partition.total) = (self.bond_counts.left + bonds_left as u64, total as usize);
        permute(&mut self.bodies, &order);
        permute(&mut self.tags, &order);
        permute(&mut self.loads, &order);
        permute(&mut self.fluid_loads, &order);
        permute(&mut self.rest, &order);
        self.any_leaving = false;
        self.anchor(step);
        history.append(self.exchange_ghosts(arrival));
        self.build_lists(history);
    }

    fn anchor(&mut self, step: f64) {
        let bodies = &self.bodies;
        let mean = self.total() as f64 / self.ranks().sum(parallel::sum(bodies.len(), |i| 0.5 / bodies[i].radius));
        let fastest =
            self.ranks().max(parallel::largest(bodies.len(), |i| bodies[i].velocity.norm_squared()).0.max(0.0).sqrt());
        if fastest > self.top_speed {
            self.top_speed = 1.5 * fastest;
        } else {
            // One fast grain must not shorten the step for the rest of the run.
            self.top_speed = (1.5 * self.expected_speed()).max(0.8 * self.top_speed).min(self.top_speed);
        }
        // Images are listed only two periods away.
        let widest =
            self.space.period.iter().filter(|&&period| period > 0.0).fold(SKIN_RANGE.1 * mean, |a, b| a.min(b / 2.0));
        self.verlet_skins = parallel::collect(bodies.len(), |i| VerletSkin {
            anchor: bodies[i].position,
            skin: (bodies[i].velocity.norm() * step * STEPS_PER_SKIN).max(SKIN_RANGE.0 * mean).min(widest),
        });
        self.walls.anchor(&self.space);
    }

    /// The lists follow from the anchors and Verlet skins alone, so a restored run finds the same ones.
    pub(in crate::grains) fn build_lists(&mut self, history: ContactHistory) {
        let count = self.len();
        let mut material_ids = self.tags.iter().map(|tag| self.groups[tag.group as usize].material).collect();
        self.extend_to_ghosts(&mut material_ids);
        self.material_ids = material_ids;
        self.clumps.index(&self.tags);
        self.gather_viscosities();
        self.pack_states();
        let sphere = |grain: usize, fraction: f64| (self.verlet_skins[grain].anchor, self.reach(grain, fraction));
        let search = self.with_ghosts(Search::new(count, &self.space, |grain| sphere(grain, 0.5)));
        let block = |(block, own): (usize, BlockHistory)| {
            let range = block * BLOCK..count.min((block + 1) * BLOCK);
            let mut found = search.pairs(range.clone(), &self.space);
            if !self.clumps.all.is_empty() {
                found.retain(|pair| self.clump_id(pair.first as usize) != self.clump_id(pair.second as usize));
            }
            self.orient(&mut found.pairs);
            let bridges = match self.liquid {
                Some(_) => Bridges::new(&range, &found, &own.bridges, WallBridges::new(own.wall_bridges)),
                None => Bridges::default(),
            };
            let pairs = Pairs::new(range.clone(), found, &own.pairs, self.materials.rolling);
            let beyond = self.widest_gap(self.largest_diameter / 2.0) / 2.0;
            let leaves = search.leaves(range.clone()).map(|(grains, bounds)| (grains, bounds.grown(beyond)));
            let nearby = self.walls.nearby(leaves, |grain| sphere(grain, 1.0), &self.space);
            let bonds = Bonds::new(range.start, own.bonds, &self.spheres());
            Block::new(range, pairs, bonds, bridges, WallContacts::new(nearby, own.walls), &self.bodies)
        };
        self.blocks = parallel::map(history.by_block(count.div_ceil(BLOCK)).into_iter().enumerate(), block);
        self.halos = parallel::map(&self.blocks, |block| block.pairs.halo());
        self.drifts = self.blocks.iter().map(|block| block.drift).collect();
        self.prune_ghosts();
    }

    fn widest_gap(&self, radius: f64) -> f64 {
        self.liquid.as_ref().map_or(0.0, |liquid| liquid.widest_gap(radius))
    }

    /// From a grain's anchor, with a `fraction` of a bridge: two grains each reach over half of one, and at a wall one reaches over all.
    #[inline]
    pub(in crate::grains) fn reach(&self, grain: usize, fraction: f64) -> f64 {
        let (radius, with_film) =
            (self.bodies[grain].radius, if self.lubrication.is_some() { 1.0 + LUBRICATION_RANGE } else { 1.0 });
        radius * with_film + self.verlet_skins[grain].skin + fraction * self.widest_gap(radius)
    }

    /// Writes both sets of packed states, since grains that cannot move do not write their own.
    pub(in crate::grains) fn pack_states(&mut self) {
        self.packed_states.resize(self.bodies.len(), Default::default());
        self.next_packed_states.resize(self.bodies.len(), Default::default());
        parallel::fill_pair(&mut self.packed_states, &mut self.next_packed_states, |i| {
            [self.bodies[i].packed_state(&self.space); 2].into()
        });
        self.use_clump_masses();
        self.pack_ghost_states();
    }
}

fn permute<T: Copy + Send + Sync>(items: &mut Vec<T>, order: &[u32]) {
    if !items.is_empty() {
        *items = parallel::collect(order.len(), |new| items[order[new] as usize]);
    }
}
