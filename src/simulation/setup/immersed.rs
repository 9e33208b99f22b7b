//! Sets up the walls that are immersed in finite volumes, and refuses resolved grains that the cells do not suit.

use super::threshold::Threshold;
use crate::fluid::{Fluid, Obstacle};
use crate::grains::{Grains, WallSettings};
use crate::input::{InputError, require};
use crate::mesh::Mesh;
use crate::simulation::format::number;
use crate::simulation::{Plan, Settings};

pub(crate) const CELLS_PER_DIAMETER: Threshold = Threshold { warning: 4.5, refusal: 1.5 };

/// For each wall, its shape if the fluid meets it.
pub(crate) fn obstacles(plan: &Plan, settings: &Settings) -> Result<Vec<Option<Obstacle>>, InputError> {
    let obstacle = |(name, wall): (&String, &WallSettings)| {
        let key = format!("wall.{name}");
        require(!wall.immersed || settings.fluid.is_some(), &format!("{key}.immersed"), "needs a [fluid]")?;
        let is_met = if settings.is_on_lattice() { !wall.permeable } else { wall.immersed };
        if !is_met || !wall.active {
            return Ok(None);
        }
        // A lattice has a message of its own.
        let is_still = !plan.overview.moving_walls.contains(name) || settings.is_on_lattice();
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

/// The widest gap in which lubrication acts. Between resolved grains that is one cell, since the fluid resolves wider gaps.
pub(crate) fn lubrication_cutoff(settings: &Settings, mesh: &Mesh) -> f64 {
    match (settings.resolves_in_volumes(), settings.domain.follows_grains()) {
        (false, _) => f64::INFINITY,
        (true, false) => mesh.cell_volume.iter().copied().fold(f64::INFINITY, f64::min).cbrt(),
        // The grains' own bound is a cell's width at eight cells per diameter.
        (true, true) => f64::MAX,
    }
}

/// The fewest and the most cells in the diameter of a group's grains.
pub(crate) fn cells_per_diameter(fluid: &Fluid, grains: &Grains, group: usize) -> Option<[f64; 2]> {
    let members = (0..grains.len()).filter(|&grain| grains.group(grain) == group);
    let cells = members.map(|grain| grains.diameter(grain) / fluid.surroundings(grain).cell_width);
    cells.filter(|cells| cells.is_finite()).map(|cells| [cells; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

pub(crate) fn coarse_grains(settings: &Settings, fluid: &Fluid, grains: &Grains, least: f64) -> Option<String> {
    settings.particles.keys().enumerate().find_map(|(group, name)| {
        let cells = cells_per_diameter(fluid, grains, group).filter(|cells| cells[0] < least)?[0];
        Some(format!(
            "grains of `{name}` have {} cells per diameter, and resolved ones need 8; \
             add a [domain.refinement.NAME] with `cells_per_diameter = 8`, or use the unresolved scheme",
            number(cells)
        ))
    })
}

/// Refuses a mesh or a group with which grains cannot be resolved.
pub(crate) fn refuse_unsound(settings: &Settings, mesh: &Mesh) -> Result<(), InputError> {
    let is_solid = mesh.flat_directions().next().is_none();
    require(is_solid, "coupling.scheme", "resolves grains in three dimensions, and the mesh is one cell across")?;
    for (name, group) in &settings.particles {
        let is_real = group.coarse_graining.is_none_or(|factor| factor.0 == 1.0);
        require(is_real, &format!("particles.{name}.coarse_graining"), "makes parcels, which cannot be resolved")?;
    }
    Ok(())
}

/// Applies only at the start: grains that move into coarse cells later do not stop a run.
pub(crate) fn refuse_coarse(settings: &Settings, fluid: &Fluid, grains: &Grains) -> Result<(), InputError> {
    let coarse = coarse_grains(settings, fluid, grains, CELLS_PER_DIAMETER.refusal);
    coarse.map_or(Ok(()), |message| Err(InputError::at_key("coupling.scheme", message)))
}
