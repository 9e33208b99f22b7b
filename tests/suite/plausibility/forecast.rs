//! `check` foresees the steps that a run takes.

use crate::project::{Project, assert_says};

#[track_caller]
fn assert_foresees_steps(project: &Project, options: &str) {
    let said = project.exits(0, &format!("check . --threads 1 {options}"));
    assert_says(&said, &["Run time", "on 1 thread"]);
    assert!(!project.path("results").exists());
    let foreseen: f64 = said.split(" steps of the fluid").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
    project.run(options);
    let taken = project.figure("/fluid_steps");
    assert!(foreseen < 2.0 * taken && taken < 2.0 * foreseen, "{taken} steps were taken, after\n{said}");
}

#[test]
fn in_a_bed_of_parcels() {
    let parcels =
        "--set particles.bed.diameter=0.2~mm --set particles.bed.coarse_graining=10 --set particles.bed.fixed=true";
    let flooded = "--set free_surface= --set time.step= --set time.max_step=0.01 --set time.end=2 --set output.every=";
    assert_foresees_steps(&Project::named("coupled"), &format!("{parcels} {flooded}"));
}

#[test]
fn in_water_that_is_let_go() {
    let column = "--set free_surface.water=[{box={min=[0,0,0],max=[0.05,1,0.09]}}] --set boundary.x_min={type='wall'}";
    assert_foresees_steps(
        &Project::named("flume"),
        &format!("{column} --set time.step= --set time.end=0.4 --set output.every="),
    );
}

#[test]
fn under_a_flood_that_rises_slowly() {
    let project = Project::new(
        "time.end = 20
        domain = { min = [0, 0, 0], max = [1, 0.1, 0.4], cells = [10, 1, 4] }
        boundary = { x_min = { type = 'inlet', file = 'in.csv' }, x_max.type = 'outlet', default.type = 'slip' }
        fluid = { density = 1000, viscosity = 1e-3 }",
    );
    let rows: String =
        (0..=40).map(|row| format!("{},{}\n", f64::from(row) / 2.0, f64::from(row).powi(2) / 400.0)).collect();
    project.write("in.csv", format!("time,velocity\n{rows}"));
    assert_foresees_steps(&project, "");
}

#[test]
fn a_step_that_would_never_end_is_not_tried() {
    let said = Project::named("coupled").exits(0, "check . --set time.particle_step=1e-14");
    assert_says(&said, &["not timed", "2e12 steps of the grains"]);
}
