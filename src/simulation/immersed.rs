//! Whether finite volumes suit the bodies that are immersed in them: what is refused, and what is warned of.

use super::words::number;
use super::{Plan, Settings, Simulation};
use crate::fluid::{BoundaryKind, Fluid, Obstacle, Obstacles};
use crate::geometry::Vec3;
use crate::grains::{Grains, WallSettings};
use crate::input::units::vector;
use crate::input::{InputError, require};
use crate::mesh::Mesh;

/// The value below which a case is warned of, and that below which it is refused.
const CELLS_PER_DIAMETER: [f64; 2] = [4.5, 1.5];
const COARSE_IN_A_RUN: f64 = 3.0;
/// In diameters of an unresolved grain.
const MOST_OVERHANG: f64 = 0.8;

/// For each wall, its shape if the fluid meets it.
pub(super) fn obstacles(plan: &Plan, settings: &Settings) -> Result<Vec<Option<Obstacle>>, InputError> {
    let obstacle = |(name, wall): (&String, &WallSettings)| {
        let key = format!("wall.{name}");
        require(!wall.immersed || settings.fluid.is_some(), &format!("{key}.immersed"), "needs a [fluid]")?;
        let is_met = if settings.is_on_lattice() { !wall.permeable } else { wall.immersed };
        if !is_met || !wall.active {
            return Ok(None);
        }
        let mut staged = plan.phases().filter_map(|stage| plan.settings(stage).wall.get(name));
        // A lattice has a message of its own.
        let is_still = staged.all(|own| vector(&own.velocity) == Vec3::zeros()) || settings.is_on_lattice();
        require(
            is_still,
            &format!("{key}.velocity"),
            "cannot be given to a wall that is `immersed`, which stands still in every stage",
        )?;
        require(!wall.permeable, &format!("{key}.permeable"), "cannot be given together with `immersed`")?;
        Ok(Some(Obstacle::new(&wall.triangles(&plan.folder).map_err(|error| error.under(&key))?, wall.hollow)))
    };
    settings.wall.iter().map(obstacle).collect()
}

/// The widest gap in which lubrication acts. Resolved grains keep a film of one cell, whose resistance the fluid gives.
pub(super) fn widest_film(settings: &Settings, mesh: &Mesh) -> f64 {
    match (settings.resolves_in_volumes(), settings.domain.follows_grains()) {
        (false, _) => f64::INFINITY,
        (true, false) => mesh.cell_volume.iter().copied().fold(f64::INFINITY, f64::min).cbrt(),
        // The grains' own bound is a cell's width at eight cells per diameter.
        (true, true) => f64::MAX,
    }
}

/// The fewest and the most cells in the diameter of a group's grains.
pub(super) fn cells_per_diameter(fluid: &Fluid, grains: &Grains, group: usize) -> Option<[f64; 2]> {
    let members = (0..grains.len()).filter(|&grain| grains.group(grain) == group);
    let cells = members.map(|grain| grains.diameter(grain) / fluid.surroundings(grain).cell_width);
    cells.filter(|cells| cells.is_finite()).map(|cells| [cells; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn coarse_grains(settings: &Settings, fluid: &Fluid, grains: &Grains, least: f64) -> Option<String> {
    settings.particles.keys().enumerate().find_map(|(group, name)| {
        let cells = cells_per_diameter(fluid, grains, group).filter(|cells| cells[0] < least)?[0];
        Some(format!(
            "grains of `{name}` have {} cells per diameter, and resolved ones need 8; \
             add a [domain.refinement.NAME] with `cells_per_diameter = 8`, or use the unresolved scheme",
            number(cells)
        ))
    })
}

/// Of resolved grains. `new` is given at the start: grains that move into coarse cells later do not stop a run.
pub(super) fn refuse_unsound(
    settings: &Settings,
    mesh: &Mesh,
    new: Option<(&Fluid, &Grains)>,
) -> Result<(), InputError> {
    let is_solid = mesh.flat_directions().next().is_none();
    require(is_solid, "coupling.scheme", "resolves grains in three dimensions, and the mesh is one cell across")?;
    for (name, group) in &settings.particles {
        let is_real = group.coarse_graining.is_none_or(|coarseness| coarseness.0 == 1.0);
        require(is_real, &format!("particles.{name}.coarse_graining"), "makes parcels, which cannot be resolved")?;
    }
    let coarse = new.and_then(|(fluid, grains)| coarse_grains(settings, fluid, grains, CELLS_PER_DIAMETER[1]));
    coarse.map_or(Ok(()), |message| Err(InputError::at_key("coupling.scheme", message)))
}

/// Grains that started in fine cells may leave them, or be fed in elsewhere.
pub(super) fn coarsened(simulation: &Simulation) -> Option<String> {
    let (settings, time) = (simulation.settings(), number(simulation.time()));
    let can_change = settings.resolves_in_volumes() && settings.particles.values().any(|group| !group.fixed);
    let (fluid, grains) = simulation.fluid().zip(simulation.grains()).filter(|_| can_change)?;
    coarse_grains(settings, fluid, grains, COARSE_IN_A_RUN)
        .map(|cause| format!("grains were in coarse cells at time {time} s: {cause}"))
}

pub(super) fn warnings(simulation: &Simulation) -> Vec<String> {
    let Some(fluid) = simulation.fluid() else { return Vec::new() };
    let (settings, mesh, models) = (simulation.settings(), simulation.mesh(), &simulation.models);
    let resolved = simulation.grains().filter(|_| settings.resolves_in_volumes());
    let coarse = resolved.and_then(|grains| coarse_grains(settings, fluid, grains, CELLS_PER_DIAMETER[0]));
    let (obstacles, mut warnings) = (Obstacles::new(mesh, &models.walls), Vec::from_iter(coarse));
    for (index, name) in
        settings.wall.keys().enumerate().filter(|own| models.walls.get(own.0).is_some_and(Option::is_some))
    {
        let is_in = |cell: usize| obstacles.wall_in(cell) == Some(index);
        let inlets = mesh.patches.iter().zip(&models.boundaries).filter(|own| own.1.1.kind == BoundaryKind::Inlet);
        let mut entries = inlets.flat_map(|own| &mesh.owner[own.0.faces.clone()]);
        // The solid cells stand out of a solid by up to half their width, and out of a sheet by all of it.
        let any = |holds: bool| mesh.ranks().any(holds);
        let overhang = mesh.ranks().max(obstacles.coarsest_at(index))
            * if matches!(models.walls[index], Some(Obstacle::Solid(_))) { 0.5 } else { 1.0 };
        let mut sand = simulation.grains().filter(|grains| models.coupling.is_some() && grains.total() > 0).into_iter();
        let fault = if !any((0..mesh.cells()).any(is_in)) {
            "holds the centre of no cell, so the fluid does not meet it; check its place and `scale`"
        } else if !any(!(0..mesh.cells()).all(is_in)) {
            "holds every cell; check its `scale`, or set `hollow = true` if the fluid is inside it"
        } else if any(entries.any(|&cell| is_in(cell as usize))) {
            "covers a part of an inlet, whose flow is forced through it; cut the inlet out with `domain.patch`"
        } else if sand.any(|grains| overhang > MOST_OVERHANG * grains.largest_diameter()) {
            "has cells so much larger than the grains that a bed on it seems too dense, and may boil; refine them"
        } else {
            continue;
        };
        warnings.push(format!("`wall.{name}` {fault}"));
    }
    warnings
}
