//! Each stage's keys hold during that stage alone.

use crate::project::{Project, assert_says, lone_grain, plate};
use thalweg::{Case, Simulation};

fn height_at(project: &Project, time: f64) -> f64 {
    let case = Case::load_with(project.path(""), None, &[&format!("time.end={time}")]).unwrap();
    let mut simulation = Simulation::new(&case).unwrap();
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    simulation.grains()[0].position[2]
}

#[test]
fn a_fixed_grain_falls_freely_once_its_stage_is_over() {
    let project = lone_grain().with("[[stage]]\nduration = 0.1\nset = { 'particles.bead.fixed' = true }");
    assert_eq!(height_at(&project, 0.1), 0.015);
    assert!((height_at(&project, 0.13) - (0.015 - 5.0 * 0.03 * 0.03)).abs() < 1e-6);
}

#[test]
fn a_stage_opens_a_gate() {
    let project = lone_grain().with(
        "[wall.gate]\nstl = 'gate.stl'
        [[stage]]\nduration = 0.05
        [[stage]]\nset = { 'wall.gate.active' = false }",
    );
    project.write("gate.stl", plate(0.014));
    assert!((height_at(&project, 0.05) - 0.015).abs() < 1e-5);
    assert!((height_at(&project, 0.08) - (0.015 - 5.0 * 0.03 * 0.03)).abs() < 2e-5);
    assert!(!project.exits(0, "check . --set time.end=1").contains("warning"));
    let said = project.exits(0, "check . --set time.end=1 --set stage.1.duration=0.1");
    assert_says(&said, &["`wall.gate` is removed in stage 2 and comes back"]);
}

#[test]
fn the_durations_add_up_to_the_end_and_a_frozen_flow_stands_still() {
    let project = Project::named("cavity").with(
        "[[stage]]\nname = 'stir'\nduration = 0.1
        [[stage]]\nname = 'hold'\nduration = 0.2\nset = { 'fluid.frozen' = true }
        [[stage]]\nduration = 0.1",
    );
    assert_says(&project.run("--set time.end="), &["stage stir", "stage hold", "stage 3"]);
    assert_eq!(project.summary("results")["time"], 0.4);
    let energy = project.column("results/history.csv", "fluid_kinetic_energy");
    assert!(energy[4] < energy[5] && energy[5] == energy[15] && energy[15] < energy[16]);
}

#[test]
fn a_fault_in_a_late_stage_is_found_before_the_run_starts() {
    for (key, value) in [("fluid.viscosity", "-1"), ("fluid.viscosty", "1"), ("domain.cells", "[8, 1, 8]")] {
        let stages = format!("[[stage]]\nduration = 0.4\n[[stage]]\nset = {{ '{key}' = {value} }}");
        let project = Project::named("cavity").with(&stages);
        let line = project.read("case.toml").lines().count();
        assert_says(&project.exits(2, "run ."), &[key, &format!("case.toml:{line}")]);
        assert!(!project.path("results").exists());
    }
}
