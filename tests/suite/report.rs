//! report.html, as a file. tests/pages opens it.

use crate::project::{Project, assert_says};
use std::fs;

#[test]
fn it_is_made_again_from_the_results_alone_with_later_comparisons() {
    let project = Project::named("coupled");
    project.run("");
    let first = project.read("results/report.html");
    assert_eq!(first.matches("data-frame=").count() % 5, 0);
    assert_says(&first, &["finished", "Imbalance", "youngs_modulus", "t = 0.02 s"]);

    fs::rename(project.path("results"), project.path("moved")).unwrap();
    fs::remove_file(project.path("case.toml")).unwrap();
    fs::remove_file(project.path("moved/report.html")).unwrap();
    project.exits(0, "report moved");
    assert!(project.read("moved/report.html") == first);

    project.write("flume.csv", "x,elevation\n0.01,0.1\n0.03,0.1\n");
    project.exits(4, "compare moved flume.csv --sample bed --tolerance 1~mm");
    project.exits(0, "report moved");
    assert_says(&project.read("moved/report.html"), &["badge failed", "RMS", "data:image/svg+xml"]);
}

#[test]
fn a_run_that_fails_says_why_in_it() {
    let project = Project::named("dry");
    project.exits(3, "run . --set time.particle_step=2e-3");
    assert_says(&project.read("results/report.html"), &["badge failed", "diverged", "data:image/png"]);
}

#[test]
fn a_damaged_frame_costs_only_the_pictures() {
    let project = Project::named("flume");
    project.run("");
    let frame = crate::project::files_under(&project.path("results/fluid")).pop().unwrap();
    let bytes = fs::read(&frame).unwrap();
    for length in [0, 300, bytes.len() / 2] {
        fs::write(&frame, &bytes[..length]).unwrap();
        project.exits(0, "report results");
        assert_says(&project.read("results/report.html"), &["could not be made", "Imbalance"]);
    }
    project.write("results/summary.json", "{\n\"status\": ");
    assert_says(&project.exits(2, "report results"), &["summary.json", "2"]);
    assert_says(&project.exits(2, "report results/fluid"), &["not the results folder"]);
    fs::remove_file(project.path("results/summary.json")).unwrap();
    project.exits(0, "report .");
    assert_says(&project.read("results/report.html"), &["unfinished", "once the run has ended"]);
}
