//! Warnings of files whose coordinates are too coarse for what they hold.

use crate::geometry::imprecision_of_surface;
use crate::simulation::{Plan, Simulation};
use indexmap::IndexMap;
use toml::Value;

pub(super) fn warnings(simulation: &Simulation) -> Vec<String> {
    let of_mesh = simulation.whole_mesh().and_then(|mesh| mesh.imprecision.as_ref());
    let mut warnings = Vec::from_iter(of_mesh.map(|own| format!("`domain.mesh` {own}")));
    if simulation.plan.ranks.is_first() {
        warnings.extend(of_surfaces(&simulation.plan));
    }
    warnings
}

fn of_surfaces(plan: &Plan) -> Vec<String> {
    let mut files = IndexMap::new();
    for settings in plan.phases().filter_map(|stage| Value::try_from(plan.settings(stage)).ok()) {
        add_surfaces(&settings, "", &mut files);
    }
    let warning = |(file, (key, unit)): (&String, &(String, f64))| {
        Some(format!("`{key}`: {file} {}", imprecision_of_surface(&plan.folder.join(file), *unit)?))
    };
    files.iter().filter_map(warning).collect()
}

/// Adds the file of each wall and region, with its first key and the length of its unit.
fn add_surfaces(value: &Value, path: &str, files: &mut IndexMap<String, (String, f64)>) {
    if let Some(file) = value.get("stl").and_then(Value::as_str) {
        let unit = value.get("scale").and_then(Value::as_float).unwrap_or(1.0);
        files.entry(file.to_owned()).or_insert((format!("{path}stl"), unit));
    }
    for (key, inner) in value.as_table().into_iter().flatten().filter(|own| !path.is_empty() || own.0 != "stage") {
        add_surfaces(inner, &format!("{path}{key}."), files);
    }
    for (index, inner) in value.as_array().into_iter().flatten().enumerate() {
        add_surfaces(inner, &format!("{path}{index}."), files);
    }
}
