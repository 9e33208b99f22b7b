//! Puts quiet grains to sleep, and wakes those that are disturbed.

use crate::geometry::Vec3;
use crate::grains::bonds::bond::groups_with_bonds;
use crate::grains::data::pair::Pair;
use crate::grains::integrate::sleep::{SleepState, may_sleep};
use crate::grains::model::Grains;
use crate::parallel;

/// Steps between reviews, counted from the start of the run.
pub(crate) const REVIEW_STEPS: u64 = 64;
/// In diameters.
const MOVE_THRESHOLD: f64 = 0.01;
/// In units of √(d/g).
const QUIET_TIME: f64 = 2.0;
/// The change in the fluid's force that wakes a grain, as a fraction of the load that its contacts bore when it fell asleep.
const WAKING_FORCE: f64 = 0.25;

impl Grains {
    pub(in crate::grains) fn update_sleep(&mut self, step: f64) {
        if !self.sleep {
            return;
        }
        self.refresh_ghosts();
        let (gravity, space) = (self.gravity.norm(), &self.space);
        let fluid_force =
            |grain: usize| self.fluid_loads.get(grain).map_or_else(Vec3::zeros, |fluid| fluid.force_at_rest());
        let watch = |grain: usize, rest: &mut SleepState| {
            let (body, tag) = (&self.bodies[grain], &self.tags[grain]);
            let (place, diameter) = (space.wrapped(&body.position).0, 2.0 * body.radius);
            let has_moved = if rest.asleep {
                let borne = rest.force + self.gravity * tag.mass;
                (fluid_force(grain) - rest.force).norm_squared() > WAKING_FORCE.powi(2) * borne.norm_squared()
            } else {
                (place - rest.place).norm_squared() > (MOVE_THRESHOLD * diameter).powi(2)
            };
            (rest.place, rest.quiet_time) =
                if has_moved { (place, 0.0) } else { (rest.place, rest.quiet_time + step * REVIEW_STEPS as f64) };
            rest.quiet_time.powi(2) * gravity > QUIET_TIME.powi(2) * diameter
        };
        let mut quiet = vec![0_u8; self.rest.len()];
        parallel::update_pair(&mut self.rest, &mut quiet, |grain, rest, quiet| *quiet = watch(grain, rest).into());
        self.extend_to_ghosts(&mut quiet);
        let spheres = self.spheres();
        let sleepy =
            parallel::map(&self.blocks, |block| may_sleep(&spheres, &self.walls, &self.gravity, block, &quiet));

        let has_bonds = groups_with_bonds(&self.spheres());
        let mut changed = vec![0_u8; self.len()];
        for (grain, &sleepy) in sleepy.iter().flatten().enumerate().take(self.tags.len()) {
            let (body, rest, tag) = (&mut self.bodies[grain], &mut self.rest[grain], &self.tags[grain]);
            let group = &self.groups[tag.group as usize];
            if sleepy != rest.asleep
                && !group.fixed
                && !tag.held
                && group.shape.is_none()
                && !has_bonds[tag.group as usize]
            {
                (rest.asleep, rest.force, changed[grain]) = (sleepy, fluid_force(grain), 1);
                if sleepy {
                    body.hold()
                } else {
                    body.release(tag.mass)
                }
                (self.packed_states[grain], self.next_packed_states[grain]) =
                    (body.packed_state(space), body.packed_state(space));
            }
        }
        self.extend_to_ghosts(&mut changed);
        self.pack_ghost_states();
        parallel::for_each(&mut self.blocks, |block| {
            let involves = |pair: &Pair| changed[pair.first as usize] | changed[pair.second as usize] == 1;
            if changed[block.grains.clone()].contains(&1) || block.pairs.candidates.iter().any(involves) {
                block.update_mobile(&self.bodies);
            }
        });
    }
}
