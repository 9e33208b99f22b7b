//! Copies of grains on the ranks that hold the fluid round them.

use crate::grains::Grains;
use crate::grains::store::{Body, FluidLoad, Load, Tag};
use crate::parallel::Halo;

#[derive(Default)]
pub(crate) struct CouplingGhosts {
    /// From the grains to the guests.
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
        visits.forward(|grain| grains.tags[grain].packed(), |guest, tag| self.tags[guest] = Tag::unpacked(tag));
        visits.forward(|grain| grains.loads[grain], |guest, load| self.loads[guest] = load);
        visits.forward(|grain| grains.fluid_loads[grain], |guest, wet| self.fluid_loads[guest] = wet);
        self.follow(grains);
    }

    /// Takes up the grains' new velocities.
    pub fn follow(&mut self, grains: &Grains) {
        self.visits.forward(|grain| grains.bodies[grain], |guest, body| self.bodies[guest] = body);
    }

    /// Gives the grains the fluid_loads of their guests.
    pub fn report(&self, grains: &mut Grains) {
        self.visits.backward(|guest| self.fluid_loads[guest], |grain, wet| grains.fluid_loads[grain] = wet);
    }

    /// Shows `work` the guests in place of the grains. It may read each of them, and change their fluid_loads, but not move them.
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
