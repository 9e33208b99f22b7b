//! Under a limit on its memory, a run is refused or stops in good order.

use crate::project::{PROGRAM, Project, assert_says, expect};
use std::process::Command;

#[track_caller]
fn within(megabytes: u32, project: &Project, code: i32, arguments: &str) -> String {
    let script = format!("ulimit -v {}; exec \"$0\" {arguments}", megabytes * 1_000_000 / 1024);
    expect(Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(project.path("")), code)
}

#[test]
fn a_feed_that_outgrows_the_memory_is_foreseen_and_stops_with_a_checkpoint() {
    let project = Project::named("dry").with(
        "[particles.dust]
        material = 'glass'
        diameter = '100 um'
        inject = { region.box = { min = [0, 0, 0.011], max = [0.02, 0.01, 0.019] }, mass_rate = '0.2 kg/s' }",
    );
    let options = "--threads 2 --set time.particle_step= --set time.end=5e-3 --set sample=";
    // A gram of spheres of 0.1 mm and 2500 kg/m3.
    let said = within(170, &project, 0, &format!("check . {options}"));
    assert_says(&said, &["warning: `particles.dust.inject` feeds in up to 763900 grains", "`ulimit -v`"]);
    assert_says(&within(170, &project, 3, &format!("run . {options}")), &["end of its memory", "--resume"]);
    let (stopped, grains) = (project.figure("/time"), project.figure("/particles"));
    assert!(project.summary("results")["status"] == "failed" && grains > 10_000.0);
    let said = project.run(&format!("{options} --resume --set time.end={}", 1.001 * stopped));
    assert!(said.contains("resuming from the checkpoint") && project.figure("/particles") >= grains);
}

#[test]
fn cells_that_would_leave_no_margin_are_refused() {
    let said = within(1000, &Project::named("flume"), 2, "run . --threads 1 --set domain.cells=[150,100,60]");
    assert_says(&said, &["domain.cells", "900000 cells", "`ulimit -v`"]);
}

#[test]
fn the_stacks_of_the_threads_count() {
    let (project, check) = (Project::named("cavity"), "check . --set domain.cells=[20,1,20]");
    within(320, &project, 0, &format!("{check} --threads 1"));
    assert_says(&within(320, &project, 2, &format!("{check} --threads 29")), &["of memory"]);
}

#[test]
fn a_thousand_stages_take_little() {
    let stages = "[[stage]]\nduration = 0.002\nset = { 'boundary.z_max.velocity.0' = 1.1 }\n".repeat(1000);
    let project = Project::named("cavity").with(&stages);
    within(200, &project, 0, "run . --threads 1 --set domain.cells=[2,1,2] --set time.end=");
    assert_eq!(project.summary("results")["fluid_steps"], 1000);
}
