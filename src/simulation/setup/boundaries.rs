//! Gives each patch of the mesh its table `[boundary.*]`.

use crate::fluid::{BoundaryKind, BoundarySettings};
use crate::input::{InputError, did_you_mean, require};
use crate::mesh::{Mesh, Patch, SIDE_NAMES};
use crate::simulation::Settings;

const DEFAULT: &str = "default";

/// For each patch, the key of its table and its settings.
pub(crate) fn resolve(settings: &Settings, mesh: &Mesh) -> Result<Vec<(String, BoundarySettings)>, InputError> {
    for (name, boundary) in &settings.boundary {
        let key = format!("boundary.{name}");
        if let Some(material) = boundary.material.as_ref().filter(|&material| !settings.material.contains_key(material))
        {
            let hint = did_you_mean(material, settings.material.keys().map(String::as_str));
            return Err(InputError::at_key(format!("{key}.material"), format!("no material `{material}`; {hint}")));
        }
        if name != DEFAULT {
            let mut named = mesh.patches.iter().filter(|patch| patch.name == *name).peekable();
            named.peek().ok_or_else(|| InputError::at_key(&key, why_unknown(name, mesh)))?;
            let message = "the mesh is one cell across here, so the flow is planar and this can only be a wall or slip";
            require(is_closed(boundary) || named.any(|patch| !patch.planar), &format!("{key}.type"), message)?;
        }
    }
    let resolved: Vec<_> = mesh.patches.iter().map(|patch| table_of(patch, settings)).collect();
    let unnamed = mesh.patches.iter().zip(&resolved).filter(|(_, table)| table.is_none());
    let unnamed: Vec<&str> = unnamed.map(|(patch, _)| patch.name.as_str()).collect();
    let message = format!("gives no type to `{}`; add a table for each, or [boundary.default]", unnamed.join("`, `"));
    require(unnamed.is_empty(), "boundary", &message)?;
    Ok(resolved.into_iter().flatten().collect())
}

fn table_of(patch: &Patch, settings: &Settings) -> Option<(String, BoundarySettings)> {
    let table = |name: &str| {
        let boundary = settings.boundary.get(name).filter(|boundary| is_closed(boundary) || !patch.planar)?;
        Some((format!("boundary.{name}"), boundary.clone()))
    };
    let slip =
        || (format!("boundary.{}", patch.name), BoundarySettings { kind: BoundaryKind::Slip, ..Default::default() });
    table(&patch.name)
        .or_else(|| patch.symmetry.then(slip))
        .or_else(|| table(DEFAULT))
        .or_else(|| patch.planar.then(slip))
}

pub(crate) fn is_closed(boundary: &BoundarySettings) -> bool {
    matches!(boundary.kind, BoundaryKind::Wall | BoundaryKind::Slip)
}

fn why_unknown(name: &str, mesh: &Mesh) -> String {
    let is_periodic = |axis: usize| mesh.periods.iter().any(|period| period.iamax() == axis);
    match SIDE_NAMES.iter().position(|side| *side == name) {
        Some(side) if is_periodic(side / 2) => "the domain is periodic here, and has no such boundary".to_owned(),
        _ => format!(
            "the mesh has no such boundary; {}",
            did_you_mean(name, mesh.patches.iter().map(|patch| patch.name.as_str()))
        ),
    }
}
