//! Shows the state to the output, gathering only what is due.

use super::{Simulation, models};
use crate::fluid::{BoundaryKind, Fluid, Turbulence};
use crate::geometry::{Triangle, Vec3};
use crate::grains::Grains;
use crate::input::InputError;
use crate::input::units::vector;
use crate::output::{self, ContactLine, FluidView, GrainView, Needs, Output, OutputError, Snapshot};
use crate::parallel;
use std::path::Path;

impl Simulation {
    pub(super) fn plan_output(&self, reference: Option<&Path>) -> Result<output::Plan, InputError> {
        let base = &self.plan.base;
        let staged = || self.plan.phases().map(|stage| self.plan.settings(stage));
        let gravities = staged().map(|settings| vector(&settings.gravity));
        let setup = output::Setup {
            mesh: &self.mesh,
            gravity: gravities
                .fold(vector(&base.gravity), |found, own| if found == Vec3::zeros() { own } else { found }),
            fluid: base.fluid.is_some(),
            free_surface: base.free_surface.is_some(),
            turbulence: staged().flat_map(|settings| &settings.fluid).any(|own| own.turbulence != Turbulence::Laminar),
            grains: base.has_grains(),
            groups: &base.particles.keys().map(String::as_str).collect::<Vec<_>>(),
            walls: &base.wall.keys().map(String::as_str).collect::<Vec<_>>(),
            folder: &self.plan.folder,
            reference,
        };
        output::Plan::new(&self.settings().output, &base.sample, &base.compare, &setup)
    }

    pub(super) fn record(&self, output: &mut Output, last: bool) -> Result<(), OutputError> {
        let needs = output.needs(self.time(), last);
        let pressure = self.fluid().filter(|_| needs.fluid).map_or_else(Vec::new, Fluid::pressure);
        let patches = 0..if needs.forces { self.mesh.patches.len() } else { 0 };
        let patch_force: Vec<Vec3> = patches.filter_map(|patch| Some(self.fluid()?.patch_force(patch))).collect();
        let boundary_stress = self.fluid().filter(|_| needs.stresses).map_or_else(Vec::new, Fluid::boundary_stress);
        let fluid = self.fluid().map(|fluid| FluidView {
            velocity: fluid.velocity(),
            pressure: &pressure,
            porosity: self.grains().map(|_| fluid.porosity()),
            water_fraction: fluid.water_fraction(),
            k: fluid.k(),
            omega: fluid.omega(),
            eddy_viscosity: fluid.eddy_viscosity(),
            patch_force: &patch_force,
            boundary_stress: &boundary_stress,
        });
        let columns = self.grains().map(|grains| Columns::gather(grains, needs));
        let walls = self.grains().filter(|_| needs.frame).map_or_else(Vec::new, |grains| self.walls(grains));
        let grains = columns.as_ref().map(Columns::view);
        output.record(&Snapshot { time: self.time(), mesh: &self.mesh, fluid, grains, walls: &walls }, last)?;
        output.history(self.time(), &self.history_row())
    }

    /// The front and back of a planar mesh are left out, since they would hide all else.
    fn walls(&self, grains: &Grains) -> Vec<Triangle> {
        let patches = self.mesh.patches.iter().zip(&self.models.boundaries);
        let solid = patches.filter(|(patch, (_, boundary))| boundary.kind == BoundaryKind::Wall && !patch.planar);
        let of_mesh = solid.flat_map(|(patch, _)| models::triangles(&self.mesh, patch));
        of_mesh.chain(grains.walls().into_iter().flat_map(|(_, triangles)| triangles)).collect()
    }

    fn history_row(&self) -> Vec<(&'static str, f64)> {
        let mut row = vec![("step", self.clock.step)];
        if let Some(fluid) = self.fluid() {
            let water = fluid.water_budget();
            row.extend([
                ("courant", self.last_step.courant),
                ("pressure_iterations", self.last_step.pressure_iterations as f64),
                ("fluid_kinetic_energy", fluid.kinetic_energy()),
                ("water_volume", water.held),
                ("water_in", water.inflow),
                ("water_out", water.outflow),
            ]);
            let mut staged = self.plan.phases().flat_map(|stage| &self.plan.settings(stage).fluid);
            row.extend(
                staged.any(|own| own.flow_rate.is_some()).then(|| ("acceleration", fluid.driving_acceleration())),
            );
        }
        if let Some(grains) = self.grains() {
            let (energies, budget) = (grains.energies(), grains.budget());
            row.extend([
                ("particle_step", self.last_step.particle_step),
                ("grain_kinetic_energy", energies.translation),
                ("grain_rotational_energy", energies.rotation),
                ("grain_potential_energy", energies.potential),
                ("grains", budget.held.count as f64),
                ("grains_in", (budget.initial.count + budget.injected.count) as f64),
                ("grains_out", budget.left.count as f64),
                ("grains_asleep", grains.sleeping() as f64),
            ]);
        }
        row
    }
}

struct Columns {
    id: Vec<u64>,
    group: Vec<u32>,
    position: Vec<Vec3>,
    diameter: Vec<f64>,
    volume: Vec<f64>,
    mass: Vec<f64>,
    clump: Vec<u64>,
    velocity: Vec<Vec3>,
    angular_velocity: Vec<Vec3>,
    fluid_force: Vec<Vec3>,
    contacts: Vec<ContactLine>,
    patch_force: Vec<Vec3>,
}

impl Columns {
    fn gather(grains: &Grains, needs: Needs) -> Self {
        let count = if needs.grains { grains.len() } else { 0 };
        let in_frame = if needs.frame { grains.len() } else { 0 };
        let contacts = if needs.contacts { grains.contacts() } else { Vec::new() };
        let forces = if needs.forces { grains.wall_forces() } else { Vec::new() };
        Self {
            id: parallel::collect(count, |grain| grains.id(grain)),
            group: parallel::collect(count, |grain| grains.group(grain) as u32),
            position: parallel::collect(count, |grain| grains.position(grain)),
            diameter: parallel::collect(count, |grain| grains.diameter(grain)),
            volume: parallel::collect(count, |grain| grains.substance(grain).volume),
            mass: parallel::collect(count, |grain| grains.mass(grain)),
            clump: parallel::collect(if grains.has_clumps() { in_frame } else { 0 }, |grain| grains.whole(grain)),
            velocity: parallel::collect(count, |grain| grains.velocity(grain)),
            angular_velocity: parallel::collect(in_frame, |grain| grains.spin(grain)),
            fluid_force: parallel::collect(in_frame.min(grains.immersion().len()), |grain| {
                let own = &grains.immersion()[grain];
                own.force + own.drag * (own.fluid_velocity - grains.velocity(grain))
            }),
            contacts: contacts
                .iter()
                .map(|line| ContactLine { ends: [line.from, line.to], force: line.force })
                .collect(),
            patch_force: forces.iter().map(|(_, force)| *force).collect(),
        }
    }

    fn view(&self) -> GrainView<'_> {
        let Self {
            id,
            group,
            position,
            diameter,
            volume,
            mass,
            clump,
            velocity,
            angular_velocity,
            fluid_force,
            contacts,
            patch_force,
        } = self;
        GrainView {
            id,
            group,
            position,
            diameter,
            volume,
            mass,
            clump,
            velocity,
            angular_velocity,
            fluid_force,
            contacts,
            patch_force,
        }
    }
}
