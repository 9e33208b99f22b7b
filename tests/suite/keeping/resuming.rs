//! What `--resume` keeps, and what it refuses.

use super::{assert_refused, names_in};
use crate::project::{Project, assert_says, lone_grain, plate};
use std::fs;

const LONGER: &str = "run . --resume --set time.end=0.2";

fn cavity() -> Project {
    let project = Project::named("cavity");
    project.run("--set time.end=0.1");
    project
}

#[test]
fn results_whose_checkpoints_are_gone_are_left_alone() {
    let project = cavity();
    fs::remove_dir_all(project.path("results/checkpoints")).unwrap();
    assert_refused(&project, LONGER, &["no checkpoint", "--force"]);
    // As after a kill.
    fs::remove_file(project.path("results/summary.json")).unwrap();
    assert_refused(&project, LONGER, &["no checkpoint", "--force"]);
}

#[test]
fn a_run_that_ended_before_its_first_checkpoint_is_repeated_only_as_it_was() {
    let project = Project::named("cavity");
    project.write("results/checkpoints", "a file in the folder's place");
    project.exits(3, "run . --set time.end=0.1");
    fs::remove_file(project.path("results/checkpoints")).unwrap();
    assert_refused(&project, &format!("{LONGER} --set fluid.viscosity=1"), &["fluid.viscosity", "--force"]);
    assert_refused(&project, "run . --resume --set time.end=0.04", &["time.end", "--force"]);
    assert_says(&project.exits(0, LONGER), &["starting afresh"]);
}

#[test]
fn a_table_that_is_not_understood_is_never_cut() {
    let project = cavity();
    for file in ["results/history.csv", "results/samples/centre.csv"] {
        let text = project.read(file);
        let (header, rows) = text.split_once('\n').unwrap();
        for (changed, place) in [
            (text.replace(',', ";").replace('.', ","), ".csv:1"),
            (text.replace(',', "\t"), ".csv:1"),
            (text.replace('\n', "\r"), ".csv:1"),
            (text.replace('\n', ",7\n"), "columns"),
            (format!("{header}\ns,m/s\n{rows}"), ".csv:2"),
            (format!("{header}\n\n{rows}"), ".csv:2"),
            (format!("{header}\n{}", rows.split_inclusive('\n').rev().collect::<String>()), ".csv:3"),
            (format!("{text}checked by me"), ".csv:8"),
            (text.replace("\n0.1,", "\n0.1000001,"), "5 of the 6 rows"),
        ] {
            project.write(file, changed);
            assert_refused(&project, LONGER, &[place, "move it away"]);
        }
        project.write(file, text);
    }
}

#[test]
fn a_table_that_an_editor_has_saved_goes_on_and_lost_rows_are_told() {
    let project = cavity();
    project.write("results/history.csv", project.read("results/history.csv").trim_end().replace('\n', "\r\n"));
    fs::remove_file(project.path("results/samples/centre.csv")).unwrap();
    assert_says(&project.exits(0, LONGER), &["warning: samples/centre.csv holds 0 of the 6 rows"]);
    assert_eq!(project.column("results/history.csv", "time").len(), 11);
}

#[test]
fn frames_outlive_their_list() {
    let project = Project::named("cavity");
    project.run("--set time.end=0.1 --set output.every=0.04");
    let (list, frames) = (project.read("results/fluid.pvd"), names_in(&project, "results/fluid"));
    project.write("results/fluid.pvd", list.replace('"', "'"));
    assert_refused(&project, LONGER, &["fluid.pvd", "move it away"]);
    fs::remove_file(project.path("results/fluid.pvd")).unwrap();
    assert_says(&project.exits(0, LONGER), &["does not list the frames 0 to 3"]);
    assert_eq!(names_in(&project, "results/fluid")[..4], frames);
    assert_eq!(project.frame_times("results", "fluid"), [0.2]);
}

#[test]
fn warnings_outlast_resuming_unless_a_later_end_has_answered_them() {
    let project = lone_grain().with("[[stage]]\nduration = 0.004\n[[stage]]\nduration = 1");
    project.write("bead.csv", "x,y,z,diameter\n0.01,0.01,0.01,0.002\n10,10,10,0.002\n");
    project.run("--set time.end=0.002");
    let first = project.summary("results")["warnings"].clone();
    assert_says(&first.to_string(), &["outside the domain", "comes before stage 2"]);
    project.run("--resume --set time.end=0.002");
    assert_eq!(project.summary("results")["warnings"], first);

    project.run("--resume --set time.end=0.006");
    project.run("--output whole --set time.end=0.006");
    assert_eq!(project.summary("results")["warnings"], project.summary("whole")["warnings"]);
    assert_says(&project.read("results/report.html"), &["outside the domain"]);
}

#[test]
fn changed_keys_and_files_stand_in_the_summary_and_the_report() {
    let project = lone_grain().with("[wall.plate]\nstl = 'plate.stl'");
    project.write("plate.stl", plate(0.005));
    project.run("--set time.end=0.002");
    project.write("plate.stl", plate(0.006));
    for end in [0.004, 0.006] {
        project.run(&format!("--resume --set time.end={end} --set material.glass.friction=0.25"));
    }
    let summary = project.summary("results");
    let of = |key: &str| Vec::from_iter(summary["changes"].as_array().unwrap().iter().filter(|own| own["key"] == key));
    let [friction] = of("material.glass.friction")[..] else { panic!("one change is due in {summary}") };
    assert!(friction["before"] == "0.5" && friction["after"] == "0.25" && friction["time"].as_f64() <= Some(0.002));
    assert_eq!(of("wall.plate.stl").len(), 1);
    assert_says(&project.read("results/report.html"), &["Changes on resuming", "material.glass.friction"]);
}

#[test]
fn a_sample_cannot_return_in_other_letter_case() {
    let sample = "--set sample.centre= --set sample.Centre={type='mean'}";
    assert_refused(&cavity(), &format!("{LONGER} {sample}"), &["sample.Centre", "letter case"]);
}
