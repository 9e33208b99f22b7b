//! Grains listed in a table: x, y, z, diameter, and optionally vx, vy, vz, wx, wy, wz.

use super::new_grain::{NewGrain, SMALLEST_DIAMETER, check_domain_size};
use super::sizes::Sizes;
use crate::geometry::{Bounds, Vec3};
use crate::grains::data::group::Group;
use crate::grains::data::space::Space;
use crate::grains::settings::inputs::Surroundings;
use crate::grains::settings::tables::GroupSettings;
use crate::input::table::Table;
use crate::input::units::{Dimension, vector};
use crate::input::{InputError, require};
use std::path::Path;

pub(crate) fn read_table(
    index: usize,
    own: &Group,
    group: &GroupSettings,
    file: &Path,
    surroundings: &Surroundings,
) -> Result<Vec<NewGrain>, InputError> {
    let in_file = |error: InputError| if error.key.is_none() { error.under("file") } else { error };
    let table = Table::read(&surroundings.folder.join(file)).map_err(in_file)?;
    grains_in(index, own, group, &table, surroundings).map_err(in_file)
}

fn grains_in(
    index: usize,
    own: &Group,
    group: &GroupSettings,
    table: &Table,
    surroundings: &Surroundings,
) -> Result<Vec<NewGrain>, InputError> {
    if !table.has_header() && ![3, 4, 7, 10].contains(&table.width()) {
        let expected = "without a header the columns are x, y, z, diameter, then vx, vy, vz, then wx, wy, wz";
        return Err(table.fault(format!("has {} columns; {expected}", table.width())));
    }
    let mut centres = Vec::new();
    for (position, name) in ["x", "y", "z"].into_iter().enumerate() {
        centres.push(table.column(
            &[name, &format!("position_{name}"), &format!("Points:{position}")],
            position,
            Dimension::LENGTH,
        )?);
    }
    let diameters = diameters(index, own, group, table, surroundings)?;
    let velocities = vectors(table, ["v", "velocity"], 4, Dimension::new(0, 1, -1))?;
    let spins = vectors(table, ["w", "angular_velocity"], 7, Dimension::new(0, 0, -1))?;
    require(
        velocities.is_none() || group.velocity.is_none(),
        "velocity",
        "cannot be given, since the file has velocities",
    )?;
    let seed = |row: usize| NewGrain {
        group: index,
        position: Vec3::from_fn(|axis, _| centres[axis][row]),
        diameter: diameters[row],
        velocity: velocities.as_ref().map_or(vector(&group.velocity.unwrap_or_default()), |column| column[row]),
        spin: spins.as_ref().map_or_else(Vec3::zeros, |column| column[row]),
    };
    let new_grains: Vec<NewGrain> = (0..table.rows()).map(seed).collect();

    let bounds = Bounds { min: surroundings.bounds.0, max: surroundings.bounds.1 };
    let space = Space::new(bounds, surroundings.periodic, 1.0);
    let hint = "if the file is in millimetres, say so in its header, as in `x (mm)`";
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
    table: &Table,
    surroundings: &Surroundings,
) -> Result<Vec<f64>, InputError> {
    let mut listed = table.optional_column(&["diameter", "d", "dia", "diam"], 3, Dimension::LENGTH)?;
    if listed.is_none() {
        let radii = table.optional_column(&["radius", "r"], 3, Dimension::LENGTH)?;
        listed = radii.map(|radii| radii.iter().map(|radius| 2.0 * radius).collect());
    }
    match (listed, &group.diameter) {
        (Some(listed), _) => match listed.iter().position(|&diameter| diameter < SMALLEST_DIAMETER) {
            Some(row) => Err(table.error(row, "the diameter must be positive, and at least 0.1 um")),
            None => Ok(listed),
        },
        (None, Some(given)) => {
            let sizes = Sizes::new(given, surroundings.folder).map_err(|error| error.under("diameter"))?;
            Ok(sizes.scaled(own.coarse_graining).draw(table.rows(), surroundings.seed, index))
        }
        (None, None) => Err(table.missing(&["diameter"], 3)),
    }
}

/// The columns of a vector, of which some may be left out as zero.
fn vectors(
    table: &Table,
    [short, long]: [&str; 2],
    first: usize,
    dimension: Dimension,
) -> Result<Option<Vec<Vec3>>, InputError> {
    let mut vectors = None;
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let names: [&str; 3] = [&format!("{short}{name}"), &format!("{long}_{name}"), &format!("{long}:{axis}")];
        if let Some(column) = table.optional_column(&names, first + axis, dimension)? {
            let vectors = vectors.get_or_insert_with(|| vec![Vec3::zeros(); table.rows()]);
            vectors.iter_mut().zip(column).for_each(|(vector, part)| vector[axis] = part);
        }
    }
    Ok(vectors)
}
