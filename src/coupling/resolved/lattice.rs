//! Grains on a lattice. The fluid takes a step or two past grains that stand still, and the grains then take its impulse:
//!
//! ```text
//! F Δt = −Σ J + Δ(ρ V v + ½ J_last) − ρ V a Δt        J = Σ B Σ c Ω
//! ```
//! J is what a grain's cells gave the fluid in a step. The fluid inside the grain must be carried along, and the second
//! term gives that back (Feng and Michaelides 2009); with its half of the last J, the sum is the trapezoidal rule, in which
//! the force's oscillation from step to step cancels. The third is the buoyancy: a is gravity and all else that drives the
//! fluid. The torque follows likewise. So the momentum of the grains and the fluid between them is conserved.

use super::history::{Exchanged, Resolved};
use super::sphere::{gyration, load_as_isolated};
use crate::grains::Grains;
use crate::lattice::{Lattice, Sphere, Wrench};
use crate::parallel;

/// The lattice misses the lubrication in a gap that is narrower than so many cells (Nguyen and Ladd 2002).
pub(crate) const LUBRICATION_CELLS: f64 = 2.0 / 3.0;

impl Resolved {
    /// To be called whenever the grains have moved, come or gone.
    pub fn locate(&mut self, lattice: &mut Lattice, grains: &Grains) {
        self.follow(grains);
        lattice.place((0..grains.len()).map(|grain| Sphere {
            centre: grains.position(grain),
            radius: grains.diameter(grain) / 2.0,
            velocity: grains.velocity(grain),
            spin: grains.spin(grain),
        }));
    }

    /// Takes `count` steps of the lattice from `time`, and loads the grains for as long.
    pub fn exchange(&mut self, lattice: &mut Lattice, grains: &mut Grains, time: f64, count: usize) {
        let scales = lattice.scales();
        let (duration, displaced) = (scales.step * count as f64, |grains: &Grains, grain: usize| {
            scales.density * grains.substance(grain).volume
        });
        let new: Vec<usize> = (0..grains.len()).filter(|&grain| self.find(grains.id(grain)).is_none()).collect();
        let mut before = parallel::collect(grains.len(), |grain| {
            self.find(grains.id(grain)).map_or_else(Wrench::zeros, |own| own.enclosed)
        });
        let bare = lattice.bare_velocities(&Vec::from_iter(new.iter().map(|&grain| grains.position(grain))));
        new.into_iter()
            .zip(bare)
            .for_each(|(grain, velocity)| before[grain].set_column(0, &(velocity * displaced(grains, grain))));
        let given = lattice.advance(time, count);

        let (lift, viscosity) =
            (-lattice.acceleration - lattice.hydrostatic_gravity, scales.density * scales.viscosity);
        self.grains.resize(grains.len(), Exchanged::default());
        grains.update_fluid_loads(&mut self.grains, |grains, grain, load| {
            let [all, last] = given[grain];
            let mass = displaced(grains, grain);
            let motion = Wrench::from_columns(&[grains.velocity(grain), grains.spin(grain) * gyration(grains, grain)]);
            let enclosed = motion * mass + last / 2.0;
            let wrench = (enclosed - before[grain] - all) / duration;
            (load.force, load.drag, load.viscosity) = (wrench.column(0) + lift * mass, 0.0, viscosity as f32);
            Exchanged { id: grains.id(grain), enclosed, torque: wrench.column(1).into(), ..Exchanged::default() }
        });
        let turn =
            |grain: usize| self.grains[grain].torque * (duration / (grains.mass(grain) * gyration(grains, grain)));
        grains.add_spin(&parallel::collect(grains.len(), turn));
        self.grains.sort_unstable_by_key(|own| own.id);
    }

    /// Loads the grains as if each were alone in a still fluid, and leaves the lattice as it is.
    pub fn load_as_isolated(lattice: &Lattice, grains: &mut Grains) {
        let scales = lattice.scales();
        grains.update_fluid_loads(&mut vec![(); grains.len()], |grains, grain, load| {
            load_as_isolated(
                grains,
                grain,
                load,
                scales.density,
                scales.density * scales.viscosity,
                &lattice.hydrostatic_gravity,
            );
        });
    }
}
