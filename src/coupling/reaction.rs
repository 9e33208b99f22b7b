//! Gives the fluid exactly the impulse that the grains took.
//!
//! A grain's reaction is shared by the mass of the fluid under its kernel. Along the surface of a bed, it is shared by the
//! stream above alone: in the pores it would drive the water backward.

use super::averaging::{Averaging, Field};
use super::bed_layer::Role;
use crate::fluid::{Exchange, Fluid};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::parallel;
use nalgebra::SVector;

#[derive(Default)]
pub(super) struct Reaction {
    /// The fluid's velocity before its step, and its mass per volume, by slot.
    before: Vec<(Vec3, f64)>,
    /// That mass, its part in the pores, and its part in the stream.
    masses: Field<3>,
    /// Of each grain, over the mass that bears it: the reaction, its slope, that slope if the grain is held, what the
    /// pores are spared, and the part along the bed.
    pulls: Vec<SVector<f64, 11>>,
    spread: Field<11>,
    /// The fluid's change of momentum.
    change: Field<3>,
}

impl Reaction {
    pub fn spread(
        &mut self,
        averaging: &Averaging,
        (fluid, grains): (&Fluid, &Grains),
        roles: &[Role],
        step: f64,
        exchange: &mut Exchange,
    ) {
        let Exchange { porosity, force, drag, held_drag, .. } = exchange;
        self.before.resize(averaging.cells.len(), Default::default());
        parallel::fill(&mut self.before, |slot| {
            let cell = averaging.cells[slot] as usize;
            porosity
                .get(cell)
                .map_or_else(Default::default, |pores| (fluid.velocity()[cell], fluid.density_in(cell) * pores))
        });
        let masses = |slot: usize, cell: usize| {
            let role = roles.get(cell).copied().unwrap_or_default();
            Vec3::new(1.0, 0.999 * (1.0 - f64::from(role.pores)), role.stream.into()) * self.before[slot].1
        };
        averaging.prepare(&mut self.masses, masses);
        self.pulls.resize(grains.len(), SVector::zeros());
        parallel::fill(&mut self.pulls, |grain| {
            let (wet, mass) = (&grains.fluid_loads()[grain], averaging.gather(&self.masses, grain));
            let is_held = grains.is_fixed(grain) || grains.is_touching(grain);
            // The fluid gives up the stress force by itself, cell by cell.
            let gained = grains.velocity(grain) - Vec3::from(wet.start_velocity.map(f64::from));
            let reaction = wet.force - wet.lift - (wet.impulse + gained * f64::from(wet.scaling_mass)) * step.recip();
            let ([quickening, normal], velocity) =
                (wet.layer.map(|own| Vec3::from(own.map(f64::from))), grains.velocity(grain));
            let along_bed = (velocity * normal.norm_squared() - normal * normal.dot(&velocity) - quickening) * wet.drag;
            let following = wet.added_mass + if is_held { 0.0 } else { wet.drag * step };
            let relaxation = if grains.is_fixed(grain) {
                0.0
            } else {
                following / (grains.mass(grain) + f64::from(wet.scaling_mass))
            };
            let slope = (wet.drag + wet.added_mass / step) / ((1.0 + relaxation) * mass.x);
            let bedded = f64::from(wet.bedded);
            let (plain, along_bed) = ((reaction - along_bed) / (mass.x - bedded * mass.y), along_bed * mass.z.recip());
            let (held, kept) = (if is_held { slope } else { 0.0 }, plain * bedded);
            [plain.x, plain.y, plain.z, slope, held, kept.x, kept.y, kept.z, along_bed.x, along_bed.y, along_bed.z]
                .into()
        });
        averaging.spread(&mut self.spread, |grain| self.pulls[grain]);
        parallel::fill_triple(force, drag, held_drag, |cell| {
            let slot = averaging.slot(cell);
            let Some(pull) = self.spread.values.get(slot) else { return Default::default() };
            let mass = masses(slot, cell);
            (
                pull.xyz() * mass.x - pull.fixed_rows::<3>(5) * mass.y + pull.fixed_rows::<3>(8) * mass.z,
                pull[3] * mass.x,
                pull[4] * mass.x,
            )
        });
    }

    /// Returns the impulse that each grain is owed.
    pub fn settle<'a>(
        &'a mut self,
        averaging: &'a Averaging,
        fluid: &Fluid,
        step: f64,
    ) -> impl Fn(usize) -> Vec3 + Sync + use<'a> {
        let Self { before, change, pulls, .. } = self;
        averaging.prepare(change, |slot, cell| (fluid.velocity()[cell] - before[slot].0) * before[slot].1);
        move |grain| averaging.gather(change, grain) * (pulls[grain][3] * step)
    }
}
