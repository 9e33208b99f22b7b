//! `thalweg sweep`.

use crate::project::{Project, assert_near, assert_says};
use std::collections::HashMap;
use std::fs;

/// Steady flow between plates 1 m apart, whose mean speed is a h²/(12 ν) = 1 m/s.
const CHANNEL: &str = "
time = { end = 2, step = 0.01 }
domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [1, 1, 6], periodic = ['x', 'y'] }
boundary.default.type = 'wall'
fluid = { density = 1, viscosity = 1, acceleration = [12, 0, 0] }
sample.flow.type = 'mean'
";

fn rows(project: &Project, file: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(project.path(file)).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
fn finer_meshes_show_the_second_order_and_bound_their_error() {
    let project = Project::new(CHANNEL);
    for (folder, meshes) in [("even", "domain.refine=1,2,4"), ("uneven", "domain.cells=[1,1,20],[1,1,8],[1,1,11]")] {
        assert_says(&project.exits(0, &format!("sweep . --vary {meshes} --output {folder}")), &["observed order 2.0"]);
        let table = rows(&project, &format!("{folder}/convergence.csv"));
        let row = table.iter().find(|row| row["figure"] == "sample.flow.velocity_x").unwrap();
        let [order, limit, index, fine] =
            ["observed_order", "extrapolated", "gci", "fine"].map(|key| row[key].parse::<f64>().unwrap());
        assert_near(order, 2.0, 0.02);
        assert_near(limit, 1.0, 2e-4);
        assert_near(index, 1.25 * (fine - 1.0).abs(), 0.05);
    }
}

#[test]
fn every_combination_runs_though_some_fail_and_only_those_run_again() {
    let project = Project::new(CHANNEL);
    let command = "sweep . --vary fluid.viscosity=1,-1,2 --vary fluid.acceleration=[12,0,0],[24,0,0]";
    assert_says(&project.exits(3, command), &["4 of 6 runs have finished"]);
    let table = rows(&project, "results/sweep.csv");
    let speeds = Vec::from_iter(table.iter().map(|row| row["sample.flow.velocity_x"].parse::<f64>().ok()));
    for (speed, expected) in speeds.iter().zip([Some(1.0), Some(2.0), None, None, Some(0.5), Some(1.0)]) {
        assert_eq!(speed.is_some(), expected.is_some());
        assert_near(speed.unwrap_or(1.0), expected.unwrap_or(1.0), 0.06);
    }
    assert!(table[2]["status"] == "failed" && table[2]["message"].contains("viscosity"));
    assert_says(&project.read("results/sweep.svg"), &["fluid.viscosity", "[24,0,0]"]);

    fs::remove_dir_all(project.path("results").join(&table[0]["results"])).unwrap();
    assert_eq!(project.exits(3, command).matches("finished before").count(), 3);
    assert_eq!(rows(&project, "results/sweep.csv")[1..], table[1..]);
}

#[test]
fn members_of_another_case_are_not_passed_off_as_finished() {
    let project = Project::new(CHANNEL);
    project.exits(0, "sweep . --vary seed=1,2");
    assert_says(&project.exits(2, "sweep . --vary seed=1,2 --set fluid.density=2"), &["fluid.density", "--force"]);
    project.exits(0, "sweep . --vary seed=1,2 --set time.end=3");
    assert_eq!(project.column("results/sweep.csv", "time"), [3.0, 3.0]);
    project.exits(0, "sweep . --vary seed=1,2 --set fluid.density=2 --force");
}

#[test]
fn force_leaves_nothing_of_an_old_member_and_variants_can_be_varied() {
    let project = Project::new(CHANNEL).with("[variant.thick]\n'fluid.viscosity' = 2");
    let command = "sweep . --vary variant='',thick";
    project.exits(0, command);
    let speeds = project.column("results/sweep.csv", "sample.flow.velocity_x");
    assert_near(speeds[0] / speeds[1], 2.0, 1e-3);
    project.write("case.toml", CHANNEL);
    project.exits(3, &format!("{command} --force"));
    assert!(!project.path("results/runs/variant=thick/summary.json").exists());
}

#[test]
fn a_fault_of_the_command_runs_nothing() {
    let project = Project::new(CHANNEL);
    assert_says(&project.exits(2, "sweep . --vary fluid.densty=1,2"), &["density"]);
    assert_says(&project.exits(2, "sweep . --vary seed=1,1"), &["twice"]);
    assert_says(&project.exits(2, "sweep . --vary seed"), &["KEY=V1,V2"]);
    assert!(!project.path("results").exists());
}

#[test]
fn values_stay_text_and_stay_in_their_folders() {
    let project = Project::new(CHANNEL);
    project.exits(0, "sweep . --vary title==1+1,../../up,<b>");
    let table = rows(&project, "results/sweep.csv");
    assert_eq!(Vec::from_iter(table.iter().map(|row| row["title"].as_str())), ["'=1+1", "../../up", "<b>"]);
    assert_eq!(fs::read_dir(project.path("results/runs")).unwrap().count(), 3);
    assert!(!project.read("results/sweep.svg").contains("<b>"));
}
