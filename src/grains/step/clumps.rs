//! Moves the clumps as rigid bodies, after their spheres have been stepped.

use crate::geometry::Vec3;
use crate::grains::data::shape::Shape;
use crate::grains::data::store::{BLOCK, Body};
use crate::grains::integrate::clumps::Clump;
use crate::grains::model::Grains;
use crate::parallel;

impl Grains {
    /// The shape and the mass of a clump, unless it is fixed.
    fn free_clump(&self, clump: usize) -> Option<(&Shape, f64)> {
        let first = self.clumps.spheres(clump).next()?;
        let shape = self.groups[self.group(first)].shape.as_ref().filter(|_| !self.is_fixed(first))?;
        Some((shape, self.mass(first) / shape.members[0].fraction))
    }

    /// Makes the clumps rigid again after their spheres' kicks, and moves them on by `step`. Tells whether a sphere has
    /// left its Verlet skin.
    pub(in crate::grains) fn move_clumps(&mut self, step: f64) -> bool {
        let mut all = std::mem::take(&mut self.clumps.all);
        let chunk = |first: usize, clumps: &mut [Clump]| {
            let mut placed = Vec::new();
            for (index, clump) in (first..).zip(clumps) {
                let Some((shape, mass)) = self.free_clump(index) else { continue };
                clump.collect(shape, self.clumps.spheres(index).map(|own| &self.bodies[own]));
                let before = *clump;
                if step > 0.0 {
                    clump.drift(shape, step);
                }
                let spin = clump.spin(shape);
                for (member, own) in self.clumps.spheres(index).enumerate() {
                    let (arm, mut body) = (clump.arm(shape, member), self.bodies[own]);
                    let moved = clump.centre + arm - before.centre - before.arm(shape, member);
                    if step > 0.0 {
                        body.position = self.space.copy_near(&(clump.centre + arm), &body.position);
                    }
                    (body.velocity, body.spin) = (clump.velocity + spin.cross(&arm), spin);
                    placed.push((own, body, moved, mass));
                }
            }
            vec![placed]
        };
        let placed = parallel::chunks_reduce(&mut all, 256, chunk, |mut a, mut b| {
            a.append(&mut b);
            a
        });
        self.clumps.all = all;
        let mut needs_rebuild = false;
        for (own, body, moved, mass) in placed.into_iter().flatten() {
            self.bodies[own] = body;
            if step > 0.0 {
                // A contact is damped for the mass of the whole clump.
                self.next_packed_states[own] = Body { inverse_mass: mass.recip(), ..body }.packed_state(&self.space);
                self.blocks[own / BLOCK].allow_for(&moved);
                needs_rebuild |= self.verlet_skins[own].slack(&body) < 0.0;
            }
        }
        needs_rebuild
    }

    /// Gives the packed states of the clumps' spheres the mass of their whole clump.
    pub(in crate::grains) fn use_clump_masses(&mut self) {
        for clump in 0..self.clumps.all.len() {
            let Some((_, mass)) = self.free_clump(clump) else { continue };
            self.clumps.spheres(clump).for_each(|own| self.packed_states[own].angular[3] = mass.recip() as f32);
        }
    }

    /// Stops the clumps of fixed groups.
    pub(in crate::grains) fn hold_clumps(&mut self) {
        for tag in self.tags.iter().filter(|tag| self.groups[tag.group as usize].fixed) {
            if let Some(clump) = self.clumps.find(tag) {
                (self.clumps.all[clump].velocity, self.clumps.all[clump].angular_momentum) = Default::default();
            }
        }
    }

    /// The energies of translation and of rotation.
    pub(in crate::grains) fn clump_energies(&self) -> Vec3 {
        parallel::sum(self.clumps.all.len(), |index| {
            let (clump, Some((shape, mass))) = (&self.clumps.all[index], self.free_clump(index)) else {
                return Vec3::zeros();
            };
            Vec3::new(clump.velocity.norm_squared(), clump.spin(shape).dot(&clump.angular_momentum), 0.0) * (0.5 * mass)
        })
    }
}
