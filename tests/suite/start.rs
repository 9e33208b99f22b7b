//! A case that starts from another run's bed or flow.

use crate::project::{Project, assert_says};

#[test]
fn a_developed_flow_goes_on_as_it_would_have() {
    let project = Project::named("cavity");
    project.run("--output whole");
    project.run("--output first --set time.end=0.4");
    project.run("--set start.from=first --set time.end=0.4");
    let energy = |results: &str| project.column(&format!("{results}/history.csv"), "fluid_kinetic_energy");
    assert_eq!(energy("results"), energy("whole")[20..]);
    assert_eq!(project.summary("results")["fluid_steps"], 20);

    let said = project.exits(2, "run . --force --set start.from=first --set domain.cells=[8,1,8]");
    assert_says(&said, &["start.from", "another mesh"]);
    assert_says(&project.exits(2, "run . --force --set start.from=nowhere"), &["start.from", "no checkpoint"]);
    assert_says(&project.exits(2, "run . --force --set start.from=results"), &["start.from", "--resume"]);
}

#[test]
fn a_bed_that_settled_dry_is_put_under_water() {
    let project = Project::named("coupled");
    project.run("--output bed --set fluid= --set free_surface= --set coupling= --set time.step= --set time.end=0.06");
    project.run("--set start.from=bed --set time.end=0.002");
    let energy = |results: &str| project.column(&format!("{results}/history.csv"), "grain_potential_energy");
    let (settling, started) = (energy("bed"), energy("results")[0]);
    assert!(started < 0.95 * settling[0] && (started / settling[settling.len() - 1] - 1.0).abs() < 1e-12);

    // The other run is needed only at the start.
    std::fs::remove_dir_all(project.path("bed")).unwrap();
    project.run("--set start.from=bed --set time.end=0.004 --resume");
}
