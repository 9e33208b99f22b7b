//! The time loop of the grains.

use super::sleep::REVIEW_STEPS;
use crate::geometry::Vec3;
use crate::grains::contact::batch::BatchParameters;
use crate::grains::contact::scene::Scene;
use crate::grains::integrate::block::BlockSlice;
use crate::grains::integrate::sweep::{Events, Phase, Sweep};
use crate::grains::lubrication::Lubrication;
use crate::grains::model::Grains;
use crate::grains::walls::servo::SERVO_STEPS;
use serde::{Deserialize, Serialize};

/// Taking out a grain costs a search. For each this many grains, those that have left may wait one more step.
const GRAINS_PER_STEP_OF_DELAY: usize = 32_768;
/// A large body sheds grains at nearly every step once it breaks up. For each so many bonds, they may wait so many more.
const BONDS_AND_STEPS_OF_DELAY: (u64, u64) = (131_072, 32);

/// Why the grains cannot go on. They are left in mid-step.
#[derive(Debug, Clone, thiserror::Error, Serialize, Deserialize)]
#[error("grain {id} of `{group}`, at ({:.4}, {:.4}, {:.4}) m, {cause}", position.x, position.y, position.z)]
pub(crate) struct Failure {
    pub id: u64,
    pub group: String,
    pub position: Vec3,
    /// What happened, and what may help.
    pub cause: String,
}

impl Grains {
    /// Takes `count` steps. Indices may change here and in `insert`, and nowhere else.
    pub fn advance(&mut self, step: f64, count: usize) -> Result<(), Failure> {
        if self.is_frozen() {
            self.sweep(Phase::Open { duration: step * count as f64, reset_impulses: true }, step);
            self.steps += count as u64;
            return Ok(());
        }
        self.gather_viscosities();
        let (mut done, period) = (0, if self.servo.is_some() { SERVO_STEPS } else { REVIEW_STEPS });
        while done < count {
            let until_review = (period - self.steps % period) as usize;
            let span = if !self.sleep && self.servo.is_none() { count } else { until_review }.min(count - done);
            let mut events = self.sweep(Phase::Open { duration: step * span as f64, reset_impulses: done == 0 }, step);
            for remaining in (0..span).rev() {
                self.update_lists(&events, step)?;
                events = self.sweep(if remaining > 0 { Phase::Between } else { Phase::Close }, step);
            }
            if self.steps.is_multiple_of(SERVO_STEPS) {
                self.run_servo(step);
            }
            if self.steps.is_multiple_of(REVIEW_STEPS) {
                self.update_sleep(step);
            }
            done += span;
        }
        self.refresh_ghosts();
        Ok(())
    }

    /// Whether steps would change nothing but the fluid's impulses.
    fn is_frozen(&self) -> bool {
        self.groups.iter().all(|group| group.fixed)
            && self.walls.surfaces.iter().all(|surface| surface.motion() == Vec3::zeros())
            && !self.any_leaving
    }

    /// Brings the walls and the lists up to the positions that a drift has reached.
    fn update_lists(&mut self, events: &Events, step: f64) -> Result<(), Failure> {
        let flags = [events.runaway.is_some(), events.needs_rebuild, !events.left.is_empty()];
        let [has_runaway, is_beyond_skin, has_left] = self.ranks().max(flags.map(f64::from)).map(|flag| flag > 0.0);
        if has_runaway {
            return self.ranks().agree(events.runaway.map_or(Ok(()), |grain| Err(self.failure(grain, step))));
        }
        std::mem::swap(&mut self.packed_states, &mut self.next_packed_states);
        self.drifts.clear();
        self.drifts.extend(self.blocks.iter().map(|block| block.drift));
        self.move_ghosts();
        self.steps += 1;
        events.left.iter().for_each(|&grain| self.tags[grain as usize].leaving = true);
        self.any_leaving |= has_left;
        let for_bonds = self.bond_counts.made / BONDS_AND_STEPS_OF_DELAY.0 * BONDS_AND_STEPS_OF_DELAY.1;
        let delay = (1 + self.total() / GRAINS_PER_STEP_OF_DELAY) as u64 + for_bonds;
        let removal_due = self.any_leaving && self.steps.is_multiple_of(delay);
        if self.walls.travel(step) || is_beyond_skin || removal_due {
            self.rebuild_lists(step);
        }
        Ok(())
    }

    pub(in crate::grains) fn sweep(&mut self, phase: Phase, step: f64) -> Events {
        let terms = BatchParameters::new(&self.materials, self.common_pairing, &self.space, step);
        let scene = Scene {
            packed_states: &self.packed_states,
            material_ids: &self.material_ids,
            drifts: &self.drifts,
            space: &self.space,
            terms,
        };
        let (gravity, backward) = (self.gravity, self.steps % 2 == 1);
        let (walls, verlet_skins, halos) = (&self.walls, &self.verlet_skins[..], &self.halos[..]);
        let wall_speed = walls.surfaces.iter().map(|surface| surface.motion().norm()).fold(0.0, f64::max);
        let groups = &self.groups[..];
        let lubrication = Lubrication { viscosities: &self.viscosities, max_gap: self.lubrication.unwrap_or(0.0) };
        let sweep = Sweep {
            phase,
            step,
            gravity,
            scene,
            groups,
            walls,
            wall_speed,
            verlet_skins,
            halos,
            lubrication,
            liquid: self.liquid.as_ref(),
            backward,
        };
        let mut events = sweep.run(BlockSlice {
            blocks: &mut self.blocks,
            bodies: &mut self.bodies,
            loads: &mut self.loads,
            packed_states: &mut self.next_packed_states,
            fluid_loads: &mut self.fluid_loads,
        });
        self.record_impacts(&mut events.strikes, step);
        if !self.clumps.all.is_empty() && events.runaway.is_none() {
            events.needs_rebuild |= self.move_clumps(if phase == Phase::Close { 0.0 } else { step });
        }
        events
    }

    pub(in crate::grains) fn gather_viscosities(&mut self) {
        self.viscosities.clear();
        self.viscosities
            .extend(self.fluid_loads.iter().take_while(|_| self.lubrication.is_some()).map(|fluid| fluid.viscosity));
        if self.has_fluid && self.lubrication.is_some() {
            let mut viscosities = std::mem::take(&mut self.viscosities);
            self.extend_to_ghosts(&mut viscosities);
            self.viscosities = viscosities;
        }
    }

    fn failure(&self, grain: usize, step: f64) -> Failure {
        let (body, stable) = (&self.bodies[grain], self.stable_step().step);
        let (speed, before) = (body.velocity.norm(), body.position - body.velocity * step);
        let remedy = if step > 1.001 * stable {
            format!("set `time.particle_step` to {stable:.2e} s or less, or leave it out")
        } else {
            "look for grains that overlap at the start or are crushed by a wall, or lower `time.particle_step`"
                .to_owned()
        };
        let cause = if speed.is_finite() {
            format!(
                "has a velocity of {speed:.3e} m/s, and moves further than its radius in a step of {step:.2e} s; {remedy}"
            )
        } else {
            format!("has a velocity that is not a number; {remedy}")
        };
        let position = self.space.wrapped(if speed < 1e6 { &before } else { &self.verlet_skins[grain].anchor }).0;
        let position = self.space.origin.world(&position);
        Failure { id: self.id(grain), group: self.groups[self.group(grain)].name.clone(), position, cause }
    }
}
