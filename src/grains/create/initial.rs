//! Creates the grains of each group, from a table, by filling a region, or as a stream.

use super::fill::Fill;
use super::new_grain::NewGrain;
use super::pack::pack;
use super::table::read_table;
use crate::geometry::Vec3;
use crate::grains::data::spheres::Spheres;
use crate::grains::settings::inputs::{Settings, Surroundings};
use crate::grains::settings::tables::GroupSettings;
use crate::grains::walls::surfaces::Walls;
use crate::input::units::vector;
use crate::input::{InputError, require};

/// The grains of the groups that are new, in the order of the case. All fills are packed together, around all other grains.
pub(crate) fn initial_grains(
    settings: &Settings,
    surroundings: &Surroundings,
    present: &Spheres,
    walls: &Walls,
    is_new: impl Fn(&str) -> bool,
) -> Result<Vec<NewGrain>, InputError> {
    let (groups, mut new_grains, mut fills) = (present.groups, Vec::new(), Vec::new());
    for (index, (name, group)) in settings.groups.iter().enumerate().filter(|(_, (name, _))| is_new(name)) {
        let key = format!("particles.{name}");
        validate(group).map_err(|error| error.under(&key))?;
        if let Some(file) = &group.file {
            new_grains.extend(
                read_table(index, &groups[index], group, file, surroundings).map_err(|error| error.under(&key))?,
            );
        } else if let Some(region) = &group.fill {
            fills.push(
                Fill::new(index, &groups[index], group, region, surroundings, walls)
                    .map_err(|error| error.under(&key))?,
            );
        }
    }
    let mut spheres = present.len() + new_grains.iter().map(|own| groups[own.group].spheres_per_grain()).sum::<usize>();
    for fill in &fills {
        spheres += fill.diameters.len() * groups[fill.group].spheres_per_grain();
        let most = surroundings.most_spheres.max(0.0);
        let message = format!("brings the grains to {spheres}, and there is memory for about {most:.0}");
        require(spheres as f64 <= most, &fill.key, &message)?;
    }
    let obstacles = present.bodies.iter().map(|body| (body.position, body.radius));
    let envelope = |seed: &NewGrain| (seed.position, seed.diameter / 2.0 * groups[seed.group].envelope());
    let obstacles: Vec<_> = obstacles.chain(new_grains.iter().map(envelope)).collect();
    for (fill, packed) in fills.iter().zip(pack(&fills, &obstacles, walls, surroundings)?) {
        let (group, spin) = (fill.group, Vec3::zeros());
        let velocity = vector(&settings.groups[group].velocity.unwrap_or_default());
        new_grains.extend(packed.into_iter().map(|(position, diameter)| NewGrain {
            group,
            position,
            diameter: diameter / groups[group].envelope(),
            velocity,
            spin,
        }));
    }
    new_grains.sort_by_key(|seed| seed.group);
    Ok(new_grains)
}

fn validate(group: &GroupSettings) -> Result<(), InputError> {
    let is_placed = group.fill.is_some() || group.file.is_some();
    require(
        is_placed || group.inject.is_some(),
        "fill",
        "is missing: a group needs a region to fill, a `file` or `inject`",
    )?;
    require(is_placed || group.velocity.is_none(), "velocity", "of a stream belongs in `inject`")?;
    require(group.fill.is_none() || group.file.is_none(), "file", "cannot be given together with `fill`")?;
    require(group.file.is_some() || group.file_units.is_none(), "file_units", "applies only to a `file`")?;
    for (key, given) in [("solid_fraction", group.solid_fraction.is_some()), ("count", group.count.is_some())] {
        require(!given || group.fill.is_some(), key, "applies only to a `fill`")?;
    }
    Ok(())
}
