//! Fills far from the origin, of STL regions, and of regions that take little of their box.

use super::moving::{ascii_stl, moved, prism};
use crate::project::{GLASS, Project, assert_near, assert_says};
use std::f64::consts::PI;

fn filled(size: &str, fill: &str, fraction: f64) -> Project {
    let case = format!(
        "time.end = 0
        domain = {{ min = [0, 0, 0], max = {size} }}
        boundary.default.type = 'wall'
        particles.bed = {{ material = 'glass', diameter = '4 mm', fill = {fill}, solid_fraction = {fraction} }}"
    );
    Project::new(&case).with(GLASS)
}

fn solid_volume(project: &Project) -> f64 {
    assert_says(&project.exits(0, "check ."), &["overlaps: none"]);
    project.run("");
    project.figure("/grains/held/mass") / 2500.0
}

#[test]
fn a_bed_between_walls_fits_at_survey_coordinates() {
    let near = filled("[0.12, 0.024, 0.06]", "{ box = { min = [0, 0, 0], max = [0.12, 0.024, 0.016] } }", 0.55);
    assert_near(solid_volume(&moved(&near)), 0.55 * 0.12 * 0.024 * 0.016, 0.002);
}

#[test]
fn a_dense_fill_of_a_round_stl_region_keeps_inside_it() {
    let near = filled("[0.1, 0.1, 0.1]", "{ stl = 'drum.stl' }", 0.55);
    near.write("drum.stl", ascii_stl(&prism([0.05, 0.05, 0.01], 0.02, 0.03, 96), |own| own.to_string()));
    let volume = solid_volume(&moved(&near));
    assert_near(volume, 0.55 * PI * 0.02 * 0.02 * 0.03, 0.003);
    // No centre is cut away with the outer 1.3 mm, of the 2 mm that a centre keeps from the sides.
    near.run("--set particles.bed.cut.cylinder={from=[0.05,0.05,0.0113],to=[0.05,0.05,0.0387],radius=0.0187}");
    assert_near(near.figure("/grains/held/mass") / 2500.0, volume, 1e-9);
}

/// It takes 5e-6 of the box around it.
#[test]
fn a_thin_slanting_pipe_gets_its_grains() {
    let pipe = "{ cylinder = { from = [0.1, 0.1, 0.1], to = [6.1, 6.1, 6.1], radius = 0.006 } }";
    assert_near(solid_volume(&filled("[7, 7, 7]", pipe, 0.05)), 0.05 * PI * 0.006 * 0.006 * 6.0 * 3f64.sqrt(), 0.01);
}
