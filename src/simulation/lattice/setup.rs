//! Builds the lattice of a stage, and chooses its step.

use super::{review, sides};
use crate::fluid::{BoundarySettings, FluidSettings, Turbulence};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::input::units::vector;
use crate::input::{InputError, require};
use crate::lattice::{self, Grid, Lattice, Scales, Side, Sides};
use crate::mesh::{DomainSettings, Mesh};
use crate::parallel::Ranks;
use crate::simulation::Settings;
use std::path::Path;

/// A step is chosen for this share of the Courant number, to leave the flow room to grow.
pub(super) const AIM: f64 = 0.6;
/// Beyond this the fluid is too compressible.
const MOST_COURANT: f64 = 0.2;

/// Refuses what only the other method of the fluid has. Leaves a table `[lattice]` if there is a lattice, and else none.
pub(in crate::simulation) fn complete(settings: &mut Settings) -> Result<(), InputError> {
    let turbulence = settings.fluid.as_ref().map(|fluid| fluid.turbulence).unwrap_or_default();
    let Some(fluid) = settings.fluid.as_ref().filter(|_| settings.is_on_lattice()) else {
        let ramps = settings.boundary.iter().filter(|(_, own)| own.ramp.or(own.ramp_start).is_some());
        let ramps = ramps
            .map(|(name, own)| format!("boundary.{name}.{}", if own.ramp.is_some() { "ramp" } else { "ramp_start" }));
        let tables =
            [("lattice", settings.lattice.is_some()), ("fluid.turbulence", turbulence == Turbulence::Smagorinsky)];
        let mut keys = tables.iter().filter(|own| own.1).map(|own| own.0.to_owned()).chain(ramps);
        return keys.try_for_each(|key| require(false, &key, "needs `fluid.method = \"lattice-boltzmann\"`"));
    };
    let domain = &settings.domain;
    let of_volumes = [
        ("domain.mesh", domain.mesh.is_some()),
        ("domain.block", !domain.block.is_empty()),
        ("domain.grading", domain.grading.is_some()),
        ("domain.patch", !domain.patch.is_empty()),
        ("domain.refinement", !domain.refinement.is_empty()),
        ("free_surface", settings.free_surface.is_some()),
        ("dilute", settings.dilute.is_some()),
        ("wear.recede", settings.wear.as_ref().is_some_and(|wear| wear.recede)),
        ("fluid.flow_rate", fluid.flow_rate.is_some()),
        ("fluid.correctors", fluid.correctors.is_some()),
    ];
    let message = "needs `fluid.method = \"finite-volume\"`; a lattice is one fluid in a box of cubes, with [wall] for its shapes";
    of_volumes.iter().try_for_each(|(key, given)| require(!given, key, message))?;
    let is_known = matches!(turbulence, Turbulence::Laminar | Turbulence::Smagorinsky);
    require(is_known, "fluid.turbulence", "must be \"laminar\" or \"smagorinsky\" on a lattice")?;
    for (name, group) in &settings.particles {
        let is_real = group.coarse_graining.is_none_or(|coarseness| coarseness.0 == 1.0);
        require(
            is_real,
            &format!("particles.{name}.coarse_graining"),
            "makes parcels, and a lattice resolves real grains",
        )?;
    }
    let message = format!("must be at most {MOST_COURANT} on a lattice, whose sound crosses 0.58 cells in a step");
    require(settings.courant() <= MOST_COURANT, "time.courant", &message)?;
    let own = settings.lattice.get_or_insert_default();
    let is_one = own.relaxation_time.is_none() || settings.time.step.is_none();
    require(is_one, "lattice.relaxation_time", "fixes the step, so give this or `time.step`, not both")?;
    own.check()
}

/// The same box in a few cells: all that the boundaries, the grains and the samples need of a mesh.
pub(in crate::simulation) fn outline(domain: &DomainSettings) -> DomainSettings {
    let refine = domain.refine.filter(|factor| factor.0 <= 0.0);
    DomainSettings { cells: domain.cells.map(|cells| cells.map(|count| count.min(2))), refine, ..domain.clone() }
}

pub(in crate::simulation) fn grid(settings: &Settings, mesh: &Mesh) -> Result<Grid, InputError> {
    let grid = Grid::new(mesh.bounds(), settings.domain.box_cells(), periodic(mesh))?;
    let is_solid = !settings.has_grains() || !grid.cells.contains(&1);
    require(is_solid, "domain.cells", "is one cell across, and a lattice with grains needs three dimensions")?;
    Ok(grid)
}

fn periodic(mesh: &Mesh) -> [bool; 3] {
    [0, 1, 2].map(|axis| mesh.periods.iter().any(|period| period.iamax() == axis))
}

pub(in crate::simulation) fn build(
    (settings, fluid): (&Settings, &FluidSettings),
    (folder, ranks): (&Path, Ranks),
    (mesh, boundaries): (&Mesh, &[(String, BoundarySettings)]),
    grains: Option<&Grains>,
    (state, time): (Option<lattice::State>, f64),
) -> Result<Lattice, InputError> {
    let (grid, [density, viscosity]) = (grid(settings, mesh)?, fluid.properties()?);
    let (gravity, periodic) = (vector(&settings.gravity), periodic(mesh));
    let in_plane =
        |whole: Vec3| Vec3::from_fn(|axis, _| if grid.cells[axis] > 1 || periodic[axis] { whole[axis] } else { 0.0 });
    // Along a periodic axis no floor bears the fluid.
    let borne_gravity = Vec3::from_fn(|axis, _| if periodic[axis] { 0.0 } else { gravity[axis] });
    let barriers = sides::barriers(&grid, settings, folder)?;
    let mut setup = lattice::Setup {
        grid,
        settings: &settings.lattice.clone().unwrap_or_default(),
        scales: Scales { spacing: grid.spacing, step: 0.0, density, viscosity: viscosity / density },
        speed: 0.0,
        has_eddies: fluid.turbulence == Turbulence::Smagorinsky,
        initial_velocity: in_plane(vector(&fluid.initial_velocity)),
        acceleration: in_plane(vector(&fluid.acceleration) + gravity - borne_gravity),
        borne_gravity,
        sides: sides::sides((&grid, &barriers), mesh, boundaries, folder)?,
        barriers,
        ranks,
        batch: if grains.is_some() { super::step::EXCHANGE } else { super::step::BATCH } as usize,
    };
    let state = lattice::State::on_ranks(state, ranks);
    let first_grains = grains.filter(|_| time == 0.0);
    let of_fluid = if state.is_none() { setup.initial_velocity.norm() } else { 0.0 };
    let imposed = imposed_speed(settings, &setup.sides).max(of_fluid).max(first_grains.map_or(0.0, fastest_grain));
    let rest = state.as_ref().map_or_else(|| lattice::rest_pressure(&setup.sides), |state| state.rest_pressure);
    let (span, borne) = (
        pressure_span(&setup.sides, rest),
        first_grains.map_or(0.0, |grains| weight_of_bed(&grid, grains, density, &gravity)),
    );
    let reach = AIM * settings.courant() * grid.spacing;
    let speeds = [
        // Over the steps between two looks at the flow, a body force adds no more speed than the step is chosen for.
        (setup.acceleration.norm() * reach * super::step::BETWEEN_SURVEYS as f64).sqrt(),
        (span.max(borne) / density).sqrt(),
        grains.map_or(0.0, |grains| settling_speed(settings, &setup.scales, &grid, grains)),
        state.as_ref().map_or(0.0, |state| state.speed),
    ];
    setup.speed = speeds.into_iter().fold(imposed, f64::max);
    setup.scales.step = step_for(settings, &setup.scales, setup.speed);
    review::refuse_unsound(settings, &setup, [imposed, span], grains)?;
    Lattice::new(setup, state)
}

/// The one that the case fixes, or else one that suits a speed.
pub(super) fn step_for(settings: &Settings, scales: &Scales, speed: f64) -> f64 {
    let relaxation_time = settings.lattice.as_ref().and_then(|own| own.relaxation_time);
    let fixed = settings.time.step.map(|step| step.0).or(relaxation_time.map(|time| scales.step_for(time.0)));
    let longest = settings.time.max_step.map_or(f64::INFINITY, |most| most.0);
    fixed.unwrap_or_else(|| scales.round_step((AIM * settings.courant() * scales.spacing / speed).min(longest)))
}

/// The highest of the sides, and of the grains that are fed in.
pub(super) fn imposed_speed(settings: &Settings, sides: &Sides) -> f64 {
    let fed = settings.particles.values().filter_map(|group| Some(vector(&group.inject.as_ref()?.velocity).norm()));
    sides.iter().map(Side::top_speed).chain(fed).fold(0.0, f64::max)
}

/// Between the sides, and the fluid at `rest`.
pub(super) fn pressure_span(sides: &Sides, rest: f64) -> f64 {
    let pressures = || sides.iter().filter_map(Side::pressure);
    pressures().fold(rest, f64::max) - pressures().fold(rest, f64::min)
}

/// At its surface.
fn fastest_grain(grains: &Grains) -> f64 {
    let speed = |grain: usize| grains.velocity(grain).norm() + grains.spin(grain).norm() * grains.diameter(grain) / 2.0;
    grains.fastest(speed).0
}

/// The pressure with which the fluid would bear all the grains that can move.
fn weight_of_bed(grid: &Grid, grains: &Grains, density: f64, gravity: &Vec3) -> f64 {
    let free = (0..grains.len()).filter(|&grain| !grains.is_fixed(grain));
    let mass: f64 = free.map(|grain| (grains.mass(grain) - density * grains.substance(grain).volume).abs()).sum();
    let lengths = grid.max() - grid.min;
    grains.ranks().sum(mass) * gravity.abs().dot(&lengths) / lengths.product()
}

/// Of the largest grain, in the material that is furthest from the fluid (Ferguson and Church 2004, for smooth spheres).
pub(super) fn settling_speed(settings: &Settings, scales: &Scales, grid: &Grid, grains: &Grains) -> f64 {
    let free = settings.particles.values().filter(|group| !group.fixed);
    let densities = free.filter_map(|group| Some(settings.material.get(&group.material)?.density.0));
    let excess = densities.map(|density| (density / scales.density - 1.0).abs()).fold(0.0, f64::max);
    let (gravity, diameter) = (vector(&settings.gravity).norm(), grains.largest_diameter());
    let pull = excess * gravity * diameter.powi(2);
    (pull / (18.0 * scales.viscosity + (0.3 * pull * diameter).sqrt()))
        .min((2.0 * gravity * (grid.max() - grid.min).max()).sqrt())
}
