//! The comparisons that `thalweg compare` leaves among the results.

use super::names_in;
use crate::project::{Project, assert_says};
use std::fs;

/// Plane Couette flow, which has hardly begun at 0.01 s, and is a straight line at 1 s.
fn couette() -> Project {
    let project = Project::new(
        "time = { end = 0.01, step = 0.01 }
        domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [1, 1, 8], periodic = ['x', 'y'] }
        boundary = { z_max = { type = 'wall', velocity = [1, 0, 0] }, z_min.type = 'wall' }
        fluid = { density = 1, viscosity = 1 }
        sample.line = { type = 'line', from = [0.5, 0.5, 0.1], to = [0.5, 0.5, 0.9], points = 9 }",
    );
    project.run("");
    project
}

fn compare(project: &Project, file: &str, options: &str) -> String {
    project.write(file, "z,velocity_x\n0.2,0\n0.3,0\n");
    project.exits(0, &format!("compare results {file} --sample line --column velocity_x --along z {options}"))
}

#[test]
fn one_names_its_time_and_is_made_again_when_the_run_goes_on() {
    let project = couette();
    assert_says(&compare(&project, "still.csv", "--tolerance 0.01"), &["passed", "at time 0.01 s"]);
    assert_says(&project.run("--resume --set time.end=1"), &["line-vs-still", "at time 1 s", "failed"]);
    let report = project.read("results/report.html");
    assert!(report.contains("badge failed") && report.contains("at time 1 s") && !report.contains("badge passed"));
}

#[test]
fn one_whose_measurements_are_gone_keeps_its_verdict_only_until_the_run_goes_on() {
    let project = couette();
    compare(&project, "still.csv", "--tolerance 0.01");
    fs::remove_file(project.path("still.csv")).unwrap();
    project.run("--resume");
    assert_says(&project.read("results/report.html"), &["badge passed"]);
    project.run("--resume --set time.end=0.02");
    assert_says(&project.read("results/report.html"), &["badge skipped", "the run has gone on"]);
    assert_eq!(names_in(&project, "results/comparisons"), ["line-vs-still.json"]);
}

#[test]
fn each_has_a_name_of_its_own_and_only_a_repeated_one_is_replaced() {
    let project = couette();
    let long = ["1", "2"].map(|run| format!("{}{run}.csv", "flume_".repeat(20)));
    for file in ["a/u.csv", "b/u.csv", "c/U.csv", "u+1.csv", "u_1.csv", &long[0], &long[1], "./a/u.csv"] {
        compare(&project, file, "");
    }
    compare(&project, "b/u.csv", "--tolerance 1");
    compare(&project, "b/u.csv", "--time 0");
    project.exits(0, "report results");
    let names = names_in(&project, "results/comparisons");
    let distinct = std::collections::BTreeSet::from_iter(names.iter().map(|name| name.to_lowercase()));
    assert_eq!(distinct.len(), 2 * 8, "{names:?}");
    assert_eq!(project.read("results/report.html").matches("data:image/svg+xml").count(), 8);
}
