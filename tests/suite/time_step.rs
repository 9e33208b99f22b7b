//! How steps are chosen, and how a run ends when they collapse or the solution runs away.

use crate::project::{Project, assert_says, lone_grain};

#[test]
fn adaptive_steps_keep_the_courant_number_and_land_on_the_output_times() {
    let project = Project::named("flume");
    project.run("--set time.step= --set time.end=0.3 --set output.every=0.1 --set time.courant=0.25");
    assert_eq!(project.frame_times("results", "fluid"), [0.0, 0.1, 0.2, 0.3]);
    let highest = project.column("results/history.csv", "courant").into_iter().fold(0.0, f64::max);
    assert!((0.2..0.3).contains(&highest), "{highest}");
    let steps = project.column("results/history.csv", "step");
    assert!((steps.iter().sum::<f64>() - 0.3).abs() < 1e-12);
}

#[test]
fn the_log_names_the_limiting_rule_and_its_place() {
    let project = Project::named("cavity");
    assert_says(&project.run("--set time.step="), &["speed of a boundary at (", ", 0.05, 0.9688)", " left"]);
    assert_says(&project.run("--force --set time.step= --set time.max_step=0.01"), &["`time.max_step`"]);
    assert!(project.column("results/history.csv", "step").iter().all(|&step| step <= 0.0100001));
}

#[test]
fn a_flow_that_sets_no_limit_is_still_taken_in_many_steps() {
    let project = Project::named("cavity");
    project.run("--set time.step= --set boundary.z_max.velocity= --set fluid.viscosity=1e-6");
    assert!((100..130).contains(&project.summary("results")["fluid_steps"].as_u64().unwrap()));
}

#[test]
fn a_floor_stops_the_run_with_a_checkpoint() {
    let (project, options) = (Project::named("flume"), "--set time.step= --set time.end=0.3");
    let said = project.exits(3, &format!("run . {options} --set time.min_step=8e-3"));
    assert_says(&said, &["collapsed", "Courant number at (", "time.min_step"]);
    assert_eq!(project.summary("results")["status"], "failed");
    assert!(project.summary("results")["time"].as_f64() > Some(0.0));
    assert_says(&project.run(&format!("{options} --resume")), &["resuming from"]);
    project.run(&format!("{options} --output whole"));
    assert_eq!(project.read("results/history.csv"), project.read("whole/history.csv"));
}

#[test]
fn a_diverging_flow_says_where_and_keeps_its_last_good_state() {
    let project = Project::named("flume").with("[[stage]]\nduration = 0.04\n[[stage]]\nset = { 'time.step' = 0.5 }");
    let said = project.exits(3, "run . --set time.end=50");
    assert_says(&said, &["diverged", "` near (", "Lower `time.step`", "last good state"]);
    let summary = project.summary("results");
    assert_eq!(summary["status"], "failed");
    assert_says(summary["failure"].as_str().unwrap(), &["diverged"]);
    assert_says(&project.run("--resume --set time.end=0.6 --set stage.1.set={}"), &["resuming from"]);
    assert!(project.frame_times("results", "fluid").is_sorted_by(|a, b| a < b));
}

#[test]
fn a_grain_step_that_is_far_too_long_is_blamed() {
    let project = lone_grain();
    let said = project.exits(3, "run . --set time.end=1 --set time.particle_step=2e-3");
    assert_says(&said, &["warning: `time.particle_step` is too long", "grain 0 of `bead`", "set `time.particle_step`"]);
}

#[test]
fn a_dry_run_is_sampled_as_often_as_asked() {
    let project = lone_grain().with("[sample.mean]\ntype = 'mean'\nevery = 1e-4");
    project.run("--set time.end=1e-3 --set time.particle_step=1e-5");
    assert_eq!(
        project.column("results/samples/mean.csv", "time"),
        Vec::from_iter((0..=10).map(|n| f64::from(n) / 1e4))
    );
}
