//! Coupling ghosts: copies of grains on the ranks that hold the fluid around them.

use crate::grains::data::fluid_load::FluidLoad;
use crate::grains::data::store::{Body, Load, Tag};
use crate::grains::model::Grains;
use crate::parallel::Halo;

#[derive(Default)]
pub(crate) struct CouplingGhosts {
    /// From the grains to the coupling ghosts.
    pub visits: Halo,
    bodies: Vec<Body>,
    tags: Vec<Tag>,
    loads: Vec<Load>,
    fluid_loads: Vec<FluidLoad>,
}

impl CouplingGhosts {
    /// Sends each rank its list of grains.
    pub fn invite(&mut self, grains: &Grains, lists: Vec<Vec<u32>>) {
        self.visits = Halo::offering(grains.ranks(), lists);
        let (visits, count) = (&self.visits, self.visits.copy_count());
        self.bodies.resize(count, bytemuck::Zeroable::zeroed());
        self.tags.resize(count, Tag::unpacked([0; 3]));
        self.loads.resize(count, Load::default());
        self.fluid_loads.resize(count, FluidLoad::default());
        visits.forward(|grain| grains.tags[grain].packed(), |ghost, tag| self.tags[ghost] = Tag::unpacked(tag));
        visits.forward(|grain| grains.loads[grain], |ghost, load| self.loads[ghost] = load);
        visits.forward(|grain| grains.fluid_loads[grain], |ghost, fluid| self.fluid_loads[ghost] = fluid);
        self.follow(grains);
    }

    /// Takes up the grains' new velocities.
    pub fn follow(&mut self, grains: &Grains) {
        self.visits.forward(|grain| grains.bodies[grain], |ghost, body| self.bodies[ghost] = body);
    }

    /// Gives the grains the fluid loads of their coupling ghosts.
    pub fn report(&self, grains: &mut Grains) {
        self.visits.backward(|ghost| self.fluid_loads[ghost], |grain, fluid| grains.fluid_loads[grain] = fluid);
    }

    /// Calls `work` on the coupling ghosts in place of the grains. It may read each of them, and change their fluid loads, but not move them.
    pub fn stand_in<R>(&mut self, grains: &mut Grains, work: impl FnOnce(&mut Grains) -> R) -> R {
        self.swap(grains);
        let result = work(grains);
        self.swap(grains);
        result
    }

    fn swap(&mut self, grains: &mut Grains) {
        std::mem::swap(&mut self.bodies, &mut grains.bodies);
        std::mem::swap(&mut self.tags, &mut grains.tags);
        std::mem::swap(&mut self.loads, &mut grains.loads);
        std::mem::swap(&mut self.fluid_loads, &mut grains.fluid_loads);
    }
}
