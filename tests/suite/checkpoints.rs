//! What `--resume` makes of checkpoints that are missing, damaged, old, or of another case.

use crate::project::{Project, assert_says, in_repository, lone_grain};
use std::fs;

#[test]
fn a_damaged_checkpoint_is_passed_over_and_no_time_is_doubled() {
    let project = Project::named("flume");
    for results in ["whole", "damaged"] {
        project.run(&format!("--set output.checkpoint_every=0.025 --set time.end=0.074 --output {results}"));
    }
    let checkpoints = project.checkpoints("damaged");
    assert_eq!(checkpoints.len(), 2);
    let bytes = fs::read(&checkpoints[1]).unwrap();
    fs::write(&checkpoints[1], &bytes[..bytes.len() / 2]).unwrap();
    let said = project.run("--set output.checkpoint_every=0.025 --set time.end=0.074 --output damaged --resume");
    assert_says(&said, &["is damaged", "resuming from the checkpoint at time 0.05 s"]);
    project.assert_same_results("whole", "damaged");
    assert_eq!(project.frame_times("damaged", "fluid"), [0.0, 0.02, 0.04, 0.06, 0.074]);
    assert!(project.column("damaged/history.csv", "time").is_sorted_by(|a, b| a < b));
}

#[test]
fn frames_deleted_to_make_room_leave_the_series() {
    let project = Project::named("cavity");
    project.run("--output whole");
    project.run("--set time.end=0.4");
    fs::remove_file(project.path("results/fluid/fluid_00001.vtu")).unwrap();
    project.run("--resume --set time.end=0.6");
    project.run("--resume");
    assert_eq!(project.frame_times("results", "fluid"), [0.0, 0.4, 0.6, 0.8]);
    let last = |results: &str| fs::read(project.path(results).join("fluid/fluid_00004.vtu")).unwrap();
    assert!(last("results") == last("whole"));
}

#[test]
fn results_whose_checkpoints_are_all_damaged_are_left_alone() {
    let project = Project::named("cavity");
    project.run("");
    project.checkpoints("results").iter().for_each(|file| fs::write(file, "").unwrap());
    assert_says(&project.exits(2, "run . --resume"), &["no sound checkpoint", "--force"]);
    assert_eq!(project.frame_times("results", "fluid").len(), 5);
}

#[test]
fn resuming_starts_afresh_without_a_checkpoint_and_adds_nothing_to_a_finished_run() {
    let project = Project::named("cavity");
    project.run("--output whole");
    assert_says(&project.run("--resume"), &["starting afresh"]);
    project.run("--resume");
    project.assert_same_results("whole", "results");
    assert_eq!(project.summary("results")["status"], "finished");
}

#[test]
fn a_case_that_no_longer_fits_is_refused_and_nothing_is_lost() {
    let project = Project::named("dry");
    project.run("--set time.end=0.02");
    for change in ["domain.max=[0.03,0.01,0.02]", "seed=2", "particles.bed.solid_fraction=0.3", "time.end=0.01"] {
        let said = project.exits(2, &format!("run . --resume --set {change}"));
        assert_says(&said, &[change.split('=').next().unwrap()]);
    }
    assert_eq!(project.summary("results")["status"], "finished");
    let said = project.run("--resume --set material.glass.friction=0.2");
    assert_says(&said, &["changed since the checkpoint", "material.glass.friction"]);
}

#[test]
fn a_sample_that_would_gain_columns_is_refused_before_anything_is_written() {
    let (project, turbulent) = (Project::named("cavity"), "--resume --set fluid.turbulence=k-omega-sst");
    project.run("--set time.end=0.4");
    assert_says(&project.exits(2, &format!("run . {turbulent}")), &["sample.centre", "another name"]);
    assert_eq!(project.summary("results")["status"], "finished");
    project.run(&format!("{turbulent} --set sample.centre= --set sample.later={{type='point',at=[0.5,0.05,0.5]}}"));
    assert_eq!(project.column("results/samples/later.csv", "k").len(), 20);
}

#[test]
fn a_changed_table_of_grains_is_noticed() {
    let project = lone_grain();
    project.run("--set time.end=0.01");
    project.write("bead.csv", "x,y,z,diameter\n0.01,0.01,0.01,0.002\n");
    assert_says(&project.exits(2, "run . --resume --set time.end=0.02"), &["particles.bead.file", "has changed"]);
}

/// The numbers that follow may improve from release to release, so they are held only to conservation and continuity.
#[test]
fn a_checkpoint_of_format_1_resumes() {
    let stored = |name: &str| fs::read(in_repository("tests/data/format-1").join(name)).unwrap();
    let project = Project::new(&String::from_utf8(stored("case.toml")).unwrap());
    project.write("gate.stl", stored("gate.stl"));
    project.write("results/checkpoints/000001.checkpoint", stored("000001.checkpoint"));
    assert_says(&project.run("--resume"), &["resuming from the checkpoint at time 0.02 s"]);
    project.run("--resume --set time.end=0.021");
    let summary = project.summary("results");
    assert_eq!(summary["fluid_steps"], 42);
    assert!(summary["water"]["imbalance"].as_f64().unwrap().abs() < 1e-8);
    for name in ["water_volume", "water_in", "fluid_kinetic_energy", "grain_potential_energy", "grains"] {
        let [stored, next, _] = project.column("results/history.csv", name)[..] else { panic!("three rows are due") };
        assert!((next / stored - 1.0).abs() < 0.1, "{name}: {stored}, then {next}");
    }
}
