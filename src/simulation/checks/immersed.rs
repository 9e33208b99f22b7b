//! Warnings of walls and resolved grains that are immersed in finite volumes.

use crate::fluid::{BoundaryKind, Obstacle, Obstacles};
use crate::simulation::Simulation;
use crate::simulation::format::number;
use crate::simulation::setup::immersed::{CELLS_PER_DIAMETER, coarse_grains};

const COARSE_IN_A_RUN: f64 = 3.0;
/// In diameters of an unresolved grain.
const MOST_OVERHANG: f64 = 0.8;

/// Grains that started in fine cells may leave them, or be fed in elsewhere.
pub(crate) fn coarsened(simulation: &Simulation) -> Option<String> {
    let (settings, time) = (simulation.settings(), number(simulation.time()));
    let can_change = settings.resolves_in_volumes() && settings.particles.values().any(|group| !group.fixed);
    let (fluid, grains) = simulation.fluid().zip(simulation.grains()).filter(|_| can_change)?;
    coarse_grains(settings, fluid, grains, COARSE_IN_A_RUN)
        .map(|cause| format!("grains were in coarse cells at time {time} s: {cause}"))
}

pub(crate) fn warnings(simulation: &Simulation) -> Vec<String> {
    let Some(fluid) = simulation.fluid() else { return Vec::new() };
    let (settings, mesh, models) = (simulation.settings(), simulation.mesh(), &simulation.models);
    let resolved = simulation.grains().filter(|_| settings.resolves_in_volumes());
    let coarse = resolved.and_then(|grains| coarse_grains(settings, fluid, grains, CELLS_PER_DIAMETER.warning));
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
        let mut sand = simulation
            .grains()
            .filter(|grains| models.system.unresolved_coupling().is_some() && grains.total() > 0)
            .into_iter();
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
