//! A case that is moved to survey coordinates gives the answer that it gives at the origin.

use super::moving::{SHIFT, moved, vertical};
use crate::project::{GLASS, Project, assert_says, files_under, shipped_under};
use crate::restart::assert_restarts;
use std::fs;

/// Of the largest value of a quantity. The mesh's points are rounded to a nanometre, which is 1e-6 of these cells.
const TOLERANCE: f64 = 1e-3;

/// What the move adds to a column.
fn shift_of(column: &str, vertical: usize) -> f64 {
    let axis = ["", "grain_", "centroid_", "deepest_"]
        .iter()
        .find_map(|stem| ["x", "y", "z"].iter().position(|axis| column.strip_prefix(stem) == Some(axis)));
    match column {
        "water_level" | "elevation" => SHIFT[vertical],
        "front" => SHIFT[0],
        _ => axis.map_or(0.0, |axis| SHIFT[axis]),
    }
}

/// Empty cells are NaN.
fn columns(text: &str) -> Vec<(&str, Vec<f64>)> {
    let values = |column: usize| {
        text.lines().skip(1).map(|row| row.split(',').nth(column).unwrap().parse().unwrap_or(f64::NAN)).collect()
    };
    text.lines().next().unwrap().split(',').enumerate().map(|(column, name)| (name, values(column))).collect()
}

/// The parts of a vector or a tensor are judged by the largest of them.
fn quantity(column: &str) -> &str {
    column.rsplit_once('_').filter(|(_, end)| end.chars().all(|axis| "xyz".contains(axis))).map_or(column, |own| own.0)
}

/// A line for each column of the history and the samples that the move changes.
fn differences(name: &str, near: &Project) -> Vec<String> {
    let (far, vertical, mut found) = (moved(near), vertical(near), Vec::new());
    let warnings = [near, &far].map(|project| project.run("--threads 1").matches("warning").count());
    found.extend((warnings[0] != warnings[1]).then(|| format!("{name}: {warnings:?} warnings")));
    for file in
        files_under(&near.path("results")).iter().filter(|file| file.extension().is_some_and(|end| end == "csv"))
    {
        let file = file.strip_prefix(near.path("")).unwrap().to_str().unwrap();
        let texts = [near.read(file), far.read(file)];
        let (expected, got) = (columns(&texts[0]), columns(&texts[1]));
        for ((column, expected_values), (_, values)) in
            expected.iter().zip(&got).filter(|own| own.0.0 != "pressure_iterations")
        {
            let alike = expected.iter().filter(|other| quantity(other.0) == quantity(column));
            let largest = alike.flat_map(|other| &other.1).fold(0.0, |most: f64, value| most.max(value.abs()));
            let shift = shift_of(column, vertical);
            let agree =
                |(a, b): &(&f64, &f64)| (a.is_nan() && b.is_nan()) || (*b - shift - *a).abs() <= TOLERANCE * largest;
            let apart = expected_values.iter().zip(values).find(|pair| !agree(pair));
            if apart.is_some() || values.len() != expected_values.len() {
                found.push(format!("{name}: {file}: {column}: {apart:?}, of at most {largest:e}"));
            }
        }
    }
    found
}

#[test]
fn a_small_case_of_each_model_agrees() {
    let mut found = Vec::new();
    // The grain of `flutter` is unstable: moved by a nanometre at the origin, it ends with 2 % less energy.
    for folder in shipped_under("tests/data/released").into_iter().filter(|folder| !folder.ends_with("flutter")) {
        let project = Project::new("");
        for file in files_under(&folder) {
            project.write(file.file_name().unwrap().to_str().unwrap(), fs::read(&file).unwrap());
        }
        found.extend(differences(folder.file_name().unwrap().to_str().unwrap(), &project));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

/// Its cells are 0.5 mm long. `up` and `across` are y and z, in some order.
fn tiny_flume(gravity: &str, order: fn([f64; 3]) -> [f64; 3]) -> Project {
    let [size, cells, water, gauge] =
        [[0.006, 0.001, 0.004], [12.0, 1.0, 8.0], [0.003, 0.001, 0.003], [0.003, 0.0005, 0.001]].map(order);
    let (cells, top) = (cells.map(|count| count as u32), if size[2] > size[1] { "z_max" } else { "y_max" });
    Project::new(&format!(
        "gravity = {gravity}
        time = {{ end = 0.005, step = 2.5e-4 }}
        domain = {{ min = [0, 0, 0], max = {size:?}, cells = {cells:?} }}
        boundary.x_min = {{ type = 'inlet', velocity = [0.05, 0, 0], water_level = 0.003 }}
        boundary.x_max = {{ type = 'outlet', water_level = 0.001 }}
        boundary.{top}.type = 'atmosphere'
        boundary.default.type = 'wall'
        fluid = {{ density = 1000, viscosity = 1e-3 }}
        free_surface.water = [{{ box = {{ min = [0, 0, 0], max = {water:?} }} }}]
        sample.point = {{ type = 'point', at = {gauge:?} }}
        sample.gauge = {{ type = 'water-level', at = {gauge:?} }}
        sample.level = {{ type = 'water-level', points = 6 }}"
    ))
}

#[test]
fn a_free_surface_agrees_with_the_northing_upward_and_under_a_tilted_gravity() {
    let upright = tiny_flume("[0, -9.81, 0]", |[x, across, up]| [x, up, across]);
    let tilted = tiny_flume("[0.1, 0, -9.81]", |same| same);
    let found = [differences("upright", &upright), differences("tilted", &tilted)].concat();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

/// In each step it moves by a tenth of the spacing of the doubles at its place.
#[test]
fn a_slow_fine_grain_gets_as_far_as_its_speed_takes_it() {
    let near = Project::new(
        "time = { end = 1e-3, particle_step = 1e-7 }
        domain = { min = [0, 0, 0], max = [0.001, 0.001, 0.001] }
        boundary.default.type = 'wall'
        particles.silt = { material = 'glass', file = 'silt.csv', velocity = [0, 1e-3, 0] }
        sample.mean.type = 'mean'",
    );
    near.write("silt.csv", "x,y,z,diameter\n0.0005,0.0005,0.0005,0.00005\n");
    let far = moved(&near.with(GLASS));
    far.run("");
    assert!((far.last("mean", "grain_y") - 5_000_000.000_501).abs() < 2e-9);
}

#[test]
fn a_moved_run_resumes_bit_for_bit() {
    assert_restarts(&moved(&Project::named("coupled")), "", 0.005, 0.01);
}

#[test]
fn a_flow_is_not_taken_from_a_mesh_that_lies_a_millimetre_away() {
    let far = moved(&tiny_flume("[0, 0, -9.81]", |same| same));
    far.run("--output first --set time.end=5e-4");
    let options = "check . --set start.from=first";
    far.exits(0, options);
    let said = far.exits(2, &format!("{options} --set domain.min.0=500000.001 --set domain.max.0=500000.007"));
    assert_says(&said, &["another mesh"]);
}
