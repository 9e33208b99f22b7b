//! Sorts the grains in space, takes out those that have left, and builds each block's Verlet lists.

use super::{Amount, Grains};

use super::bonds::Bonds;
use super::bridges::{Bridges, WallBridges};
use super::lanes::LANES;
use super::lubrication;
use super::memory::{Heritage, Memory};
use super::pairs::Pairs;
use super::search::Search;

use super::store::{BLOCK, Body, FluidLoad, Tether};
use super::sweep::Block;
use super::wall_contacts::WallContacts;
use crate::geometry::spatial_order;
use crate::parallel;

/// The least and the greatest margin, in mean diameters.
const MARGINS: (f64, f64) = (0.2, 1.0);
/// A fast grain's margin lasts it this many steps, so that a few of them do not call for a search of all.
const FLIGHT_STEPS: f64 = 100.0;

impl Grains {
    pub(super) fn search_again(&mut self, step: f64) {
        self.each_wet_block(|block, fluid_loads, bodies| block.book_holds(fluid_loads, bodies));
        let memory = self.take_memory();
        self.sort(memory, step);
        self.each_wet_block(|block, fluid_loads, bodies| block.take_holds(fluid_loads, bodies, step));
    }

    /// Leaves no blocks, until the next sort.
    pub(super) fn take_memory(&mut self) -> Memory {
        let walls = self.blocks.iter().flat_map(|block| block.walls.remembered()).collect();
        let wall_bridges = self.blocks.iter().flat_map(|block| block.bridges.at_walls.intact()).copied().collect();
        let of_block = |block: Block| {
            (block.pairs.remembered().collect(), (block.bonds.own().collect(), block.bridges.own().collect()))
        };
        let (pairs, (bonds, bridges)) = parallel::map(self.blocks.drain(..), of_block).into_iter().unzip();
        Memory { pairs, bonds, bridges, walls, wall_bridges }
    }

    fn each_wet_block(&mut self, work: impl Fn(&mut Block, &mut [FluidLoad], &[Body]) + Sync) {
        let grains = self.fluid_loads.chunks_mut(BLOCK).zip(self.bodies.chunks(BLOCK));
        parallel::for_each(self.blocks.iter_mut().zip(grains), |(block, (fluid_loads, bodies))| {
            work(block, fluid_loads, bodies)
        });
    }

    pub(super) fn sort(&mut self, mut memory: Memory, step: f64) {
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
        let arrival = self.migrate(&mut memory, &mut wraps);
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
        let bonds_left = memory.rename(&places, &wraps) + arrival.bonds_left;
        let [count, mass, bonds_left, total] =
            self.ranks().sum([left.count as f64, left.mass, bonds_left as f64, order.len() as f64]);
        (self.left.count, self.left.mass) = (self.left.count + count as u64, self.left.mass + mass);
        (self.ledger.left, self.sharing.total) = (self.ledger.left + bonds_left as u64, total as usize);
        permute(&mut self.bodies, &order);
        permute(&mut self.tags, &order);
        permute(&mut self.loads, &order);
        permute(&mut self.fluid_loads, &order);
        permute(&mut self.rest, &order);
        self.any_leaving = false;
        self.anchor(step);
        memory.append(self.summon_ghosts(arrival));
        self.build_lists(memory);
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
            self.space.period.iter().filter(|&&period| period > 0.0).fold(MARGINS.1 * mean, |a, b| a.min(b / 2.0));
        self.tethers = parallel::collect(bodies.len(), |i| Tether {
            anchor: bodies[i].position,
            margin: (bodies[i].velocity.norm() * step * FLIGHT_STEPS).max(MARGINS.0 * mean).min(widest),
        });
        self.walls.anchor(&self.space);
    }

    /// The lists follow from the anchors and margins alone, so a restored run finds the same ones.
    pub(super) fn build_lists(&mut self, memory: Memory) {
        let count = self.len();
        let mut kinds = self.tags.iter().map(|tag| self.groups[tag.group as usize].material).collect();
        self.extend_to_ghosts(&mut kinds);
        self.kinds = kinds;
        self.clumps.index(&self.tags);
        self.gather_films();
        self.publish();
        let sphere = |grain: usize, share: f64| (self.tethers[grain].anchor, self.reach(grain, share));
        let search = self.with_ghosts(Search::new(count, &self.space, |grain| sphere(grain, 0.5)));
        let block = |(block, own): (usize, Heritage)| {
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
            let bonds = Bonds::new(range.start, own.bonds, self);
            Block::new(range, (pairs, bonds, bridges), WallContacts::new(nearby, own.walls), &self.bodies)
        };
        self.blocks = parallel::map(memory.share_out(count.div_ceil(BLOCK)).into_iter().enumerate(), block);
        self.halos = parallel::map(&self.blocks, |block| block.pairs.halo());
        self.drifts = self.blocks.iter().map(|block| block.drift).collect();
        self.dismiss_idle_ghosts();
    }

    fn widest_gap(&self, radius: f64) -> f64 {
        self.liquid.as_ref().map_or(0.0, |liquid| liquid.widest_gap(radius))
    }

    /// From a grain's anchor, with a `share` of a bridge: two grains each reach over half of one, and at a wall one reaches over all.
    #[inline]
    pub(super) fn reach(&self, grain: usize, share: f64) -> f64 {
        let (radius, with_film) =
            (self.bodies[grain].radius, if self.lubrication.is_some() { 1.0 + lubrication::REACH } else { 1.0 });
        radius * with_film + self.tethers[grain].margin + share * self.widest_gap(radius)
    }

    /// Writes both sets of probes, since grains that cannot move do not write their own.
    pub(super) fn publish(&mut self) {
        self.probes.resize(self.bodies.len(), Default::default());
        self.next_probes.resize(self.bodies.len(), Default::default());
        parallel::fill_pair(&mut self.probes, &mut self.next_probes, |i| [self.bodies[i].probe(&self.space); 2].into());
        self.weigh_clumps();
        self.publish_ghosts();
    }
}

fn permute<T: Copy + Send + Sync>(items: &mut Vec<T>, order: &[u32]) {
    if !items.is_empty() {
        *items = parallel::collect(order.len(), |new| items[order[new] as usize]);
    }
}
