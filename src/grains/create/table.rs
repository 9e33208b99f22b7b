//! Creates the grains that a table lists, and checks them against the domain.

use super::new_grain::{NewGrain, SMALLEST_DIAMETER, check_domain_size};
use super::sizes::Sizes;
use crate::geometry::{Bounds, Vec3};
use crate::grains::data::group::Group;
use crate::grains::data::space::Space;
use crate::grains::settings::inputs::Surroundings;
use crate::grains::settings::tables::GroupSettings;
use crate::input::units::vector;
use crate::input::{GrainList, InputError, require};
use std::path::Path;

pub(crate) fn read_table(
    index: usize,
    own: &Group,
    group: &GroupSettings,
    file: &Path,
    surroundings: &Surroundings,
) -> Result<Vec<NewGrain>, InputError> {
    let in_file = |error: InputError| if error.key.is_none() { error.under("file") } else { error };
    let list = GrainList::read(&surroundings.folder.join(file), group.file_units.as_deref()).map_err(in_file)?;
    grains_in(index, own, group, &list, surroundings).map_err(in_file)
}

fn grains_in(
    index: usize,
    own: &Group,
    group: &GroupSettings,
    list: &GrainList,
    surroundings: &Surroundings,
) -> Result<Vec<NewGrain>, InputError> {
    let GrainList { table, centres, velocities, spins, .. } = list;
    let diameters = diameters(index, own, group, list, surroundings)?;
    require(
        velocities.is_none() || group.velocity.is_none(),
        "velocity",
        "cannot be given, since the file has velocities",
    )?;
    let seed = |row: usize| NewGrain {
        group: index,
        position: surroundings.origin.local(&centres[row]),
        diameter: diameters[row],
        velocity: velocities.as_ref().map_or(vector(&group.velocity.unwrap_or_default()), |column| column[row]),
        spin: spins.as_ref().map_or_else(Vec3::zeros, |column| column[row]),
    };
    let new_grains: Vec<NewGrain> = (0..table.rows()).map(seed).collect();

    let bounds = Bounds { min: surroundings.bounds.0, max: surroundings.bounds.1 };
    let space = Space::new(surroundings, 1.0);
    let hint = "if the file is in millimetres, say so in its header, as in `x (mm)`, or set `file_units`";
    if new_grains.len() > 1
        && new_grains.iter().all(|seed| !bounds.grown(seed.diameter / 2.0).contains(&space.wrapped(&seed.position).0))
    {
        return Err(table.fault(format!("every grain lies outside the domain; {hint}")));
    }
    let widest = (0..new_grains.len()).max_by(|&a, &b| diameters[a].total_cmp(&diameters[b])).unwrap_or(0);
    if diameters[widest] > 2.0 * bounds.size().norm() {
        return Err(
            table.error(widest, format!("a grain of {} m is larger than the domain; {hint}", diameters[widest]))
        );
    }
    check_domain_size(diameters[widest] * own.envelope(), surroundings)
        .map_err(|error| table.error(widest, error.message))?;
    Ok(new_grains)
}

fn diameters(
    index: usize,
    own: &Group,
    group: &GroupSettings,
    list: &GrainList,
    surroundings: &Surroundings,
) -> Result<Vec<f64>, InputError> {
    let table = &list.table;
    match (&list.diameters, &group.diameter) {
        (Some(listed), _) => match listed.iter().position(|&diameter| diameter < SMALLEST_DIAMETER) {
            Some(row) => Err(table.error(row, "the diameter must be positive, and at least 0.1 um")),
            None => Ok(listed.clone()),
        },
        (None, Some(given)) => {
            let sizes = Sizes::new(given, surroundings.folder).map_err(|error| error.under("diameter"))?;
            Ok(sizes.scaled(own.coarse_graining).draw(table.rows(), surroundings.seed, index))
        }
        (None, None) => Err(table.missing("diameter", 3)),
    }
}
