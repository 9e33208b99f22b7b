//! Moves a case as its user would: by typing other coordinates.

use crate::project::{Project, files_under};
use std::fs;
use toml::Value;

pub const SHIFT: [f64; 3] = [500_000.0, 5_000_000.0, 300.0];

const POINTS: [&str; 9] = ["min", "max", "centre", "from", "to", "at", "through", "corners", "translation"];

fn typed(value: f64) -> f64 {
    format!("{value:.8}").parse().unwrap()
}

fn move_length(length: &mut Value, axis: usize) {
    let in_millimetres = |text: &str| text.strip_suffix(" mm").unwrap().parse::<f64>().unwrap() / 1000.0;
    let metres = length.as_float().or(length.as_integer().map(|whole| whole as f64));
    *length = typed(metres.or(length.as_str().map(in_millimetres)).unwrap() + SHIFT[axis]).into();
}

fn move_points(points: &mut [Value]) {
    for (axis, part) in points.iter_mut().enumerate() {
        match part {
            Value::Array(point) => move_points(point),
            length => move_length(length, axis),
        }
    }
}

fn move_keys(value: &mut Value, vertical: usize) {
    value.as_array_mut().into_iter().flatten().for_each(|inner| move_keys(inner, vertical));
    let Some(table) = value.as_table_mut() else { return };
    if table.contains_key("stl") {
        table.entry("translation").or_insert(vec![0.0; 3].into());
    }
    for (key, inner) in table.iter_mut() {
        match (key.as_str(), inner) {
            (key, Value::Array(points)) if POINTS.contains(&key) => move_points(points),
            ("water_level" | "bed_level", level) => move_length(level, vertical),
            (axis @ ("x" | "y" | "z"), place) => move_length(place, "xyz".find(axis).unwrap()),
            (_, inner) => move_keys(inner, vertical),
        }
    }
}

/// Its first three columns are x, y and z.
fn moved_table(text: &str) -> String {
    let (header, rows) = text.split_once('\n').unwrap();
    let per_metre = if header.starts_with("x_mm") { 1000.0 } else { 1.0 };
    let row = |row: &str| {
        let cells = row.split(',').enumerate().map(|(axis, cell)| {
            typed(cell.parse::<f64>().unwrap() + SHIFT.get(axis).unwrap_or(&0.0) * per_metre).to_string()
        });
        cells.collect::<Vec<_>>().join(",") + "\n"
    };
    format!("{header}\n{}", rows.lines().map(row).collect::<String>())
}

/// The axis that gravity is nearest to.
pub fn vertical(project: &Project) -> usize {
    let case: toml::Table = project.read("case.toml").parse().unwrap();
    let gravity: [f64; 3] = case.get("gravity").map_or([0.0; 3], |own| own.clone().try_into().unwrap());
    (0..3).max_by(|&a, &b| gravity[a].abs().total_cmp(&gravity[b].abs())).unwrap()
}

/// A copy of the case and its files, moved by `SHIFT`.
pub fn moved(project: &Project) -> Project {
    let mut case = Value::Table(project.read("case.toml").parse().unwrap());
    move_keys(&mut case, vertical(project));
    let copy = Project::new(&toml::to_string(&case).unwrap());
    for file in files_under(&project.path("")).iter().filter(|file| file.parent() == Some(&project.path(""))) {
        let name = file.file_name().unwrap().to_str().unwrap();
        match file.extension().and_then(|end| end.to_str()) {
            Some("csv") => copy.write(name, moved_table(&project.read(name))),
            Some("stl") => copy.write(name, fs::read(file).unwrap()),
            _ => {}
        }
    }
    copy
}

pub type Triangle = [[f64; 3]; 3];

/// A closed, upright prism of so many `sides`, from the middle of its `foot`.
pub fn prism(foot: [f64; 3], radius: f64, height: f64, sides: u32) -> Vec<Triangle> {
    let corner = |side: u32, rise: f64| {
        let (sine, cosine) = (f64::from(side % sides) * std::f64::consts::TAU / f64::from(sides)).sin_cos();
        [foot[0] + radius * cosine, foot[1] + radius * sine, foot[2] + rise]
    };
    let of_side = |side: u32| {
        let [a, b, c, d] = [(0, 0.0), (1, 0.0), (1, height), (0, height)].map(|(on, rise)| corner(side + on, rise));
        [[a, b, c], [a, c, d], [foot, b, a], [[foot[0], foot[1], foot[2] + height], d, c]]
    };
    (0..sides).flat_map(of_side).collect()
}

pub fn ascii_stl(triangles: &[Triangle], number: impl Fn(f64) -> String) -> String {
    let facet = |triangle: &Triangle| {
        let vertices = triangle.map(|corner| format!("vertex {}\n", corner.map(&number).join(" "))).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    format!("solid part\n{}endsolid part\n", triangles.iter().map(facet).collect::<String>())
}
