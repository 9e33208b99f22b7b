//! Creates the grains of each group, from a table, by filling a region, or as a stream.

mod fill;
mod pack;
mod sizes;
mod stream;
mod table;

use super::settings::GroupSettings;
use super::{Grains, Settings, Surroundings};
use crate::geometry::Vec3;
use crate::input::units::vector;
use crate::input::{InputError, require};
use fill::Fill;
#[cfg(test)]
pub(super) use sizes::Sizes;
pub(super) use stream::{Progress, Stream};

/// Smaller grains would take their contact forces below the range of single precision.
const SMALLEST_DIAMETER: f64 = 1e-7;

/// A grain as it starts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Seed {
    pub group: usize,
    pub position: Vec3,
    pub diameter: f64,
    pub velocity: Vec3,
    pub spin: Vec3,
}

/// The grains of the groups that are new, in the order of the case. All fills are packed together, around all other grains.
pub(super) fn seeds(
    settings: &Settings,
    surroundings: &Surroundings,
    present: &Grains,
    is_new: impl Fn(&str) -> bool,
) -> Result<Vec<Seed>, InputError> {
    let (walls, groups, mut seeds, mut fills) = (&present.walls, &present.groups, Vec::new(), Vec::new());
    for (index, (name, group)) in settings.groups.iter().enumerate().filter(|(_, (name, _))| is_new(name)) {
        let key = format!("particles.{name}");
        validate(group).map_err(|error| error.under(&key))?;
        if let Some(file) = &group.file {
            seeds.extend(
                table::read((index, &groups[index]), group, file, surroundings).map_err(|error| error.under(&key))?,
            );
        } else if let Some(region) = &group.fill {
            fills.push(
                Fill::new((index, &groups[index]), group, region, surroundings, walls)
                    .map_err(|error| error.under(&key))?,
            );
        }
    }
    let obstacles = present.bodies.iter().map(|body| (body.position, body.radius));
    let room = |seed: &Seed| (seed.position, seed.diameter / 2.0 * groups[seed.group].envelope());
    let obstacles: Vec<_> = obstacles.chain(seeds.iter().map(room)).collect();
    for (fill, packed) in fills.iter().zip(pack::pack(&fills, &obstacles, walls, surroundings)?) {
        let (group, spin) = (fill.group, Vec3::zeros());
        let velocity = vector(&settings.groups[group].velocity.unwrap_or_default());
        seeds.extend(packed.into_iter().map(|(position, diameter)| Seed {
            group,
            position,
            diameter: diameter / groups[group].envelope(),
            velocity,
            spin,
        }));
    }
    seeds.sort_by_key(|seed| seed.group);
    Ok(seeds)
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
    for (key, given) in [("solid_fraction", group.solid_fraction.is_some()), ("count", group.count.is_some())] {
        require(!given || group.fill.is_some(), key, "applies only to a `fill`")?;
    }
    Ok(())
}

/// Refuses a largest diameter that does not go with the size of the domain.
pub(super) fn check_room(diameter: f64, surroundings: &Surroundings) -> Result<(), InputError> {
    let size = surroundings.bounds.1 - surroundings.bounds.0;
    let narrow = (0..3).find(|&axis| surroundings.periodic[axis] && diameter > size[axis] * (1.0 + 1e-9));
    let message = if let Some(axis) = narrow {
        let (name, width) = (["x", "y", "z"][axis], size[axis]);
        format!(
            "a grain of {diameter} m is wider than the {width} m between the periodic faces along {name}; check the units"
        )
    } else if diameter > 0.0 && size.max() > 2e6 * diameter {
        format!(
            "the domain is more than two million times as long as the largest grain, of {diameter} m; check the units"
        )
    } else {
        return Ok(());
    };
    Err(InputError { key: None, file: None, line: None, message })
}
