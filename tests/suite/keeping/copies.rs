//! Results that were copied without their hidden files.

use crate::project::{Project, assert_says, files_under, lone_grain, plate};
use std::fs;

fn copy_visible(project: &Project, to: &str) {
    let results = project.path("results");
    for file in
        files_under(&results).iter().filter(|file| !file.file_name().unwrap().to_string_lossy().starts_with('.'))
    {
        project.write(&format!("{to}/{}", file.strip_prefix(&results).unwrap().display()), fs::read(file).unwrap());
    }
}

#[test]
fn a_copy_is_reported_resumed_and_replaced_and_the_users_files_stay() {
    let project = Project::named("cavity");
    project.run("--set time.end=0.2");
    copy_visible(&project, "copy");
    let own = ["copy/fluid/fluid_00001_clip.vtu", "copy/samples/lab.csv"];
    own.iter().for_each(|file| project.write(file, "mine"));
    assert_says(&project.exits(2, "run . --output copy"), &["holds results already"]);
    project.exits(0, "report copy");
    project.run("--output copy --resume --set time.end=0.4");
    assert_eq!(project.frame_times("copy", "fluid"), [0.0, 0.2, 0.4]);
    project.run("--output copy --force --set time.end=0.02");
    assert!(
        !project.path("copy/fluid/fluid_00002.vtu").exists() && own.iter().all(|file| project.read(file) == "mine")
    );
}

#[test]
fn a_copy_of_a_sweep_keeps_its_finished_members() {
    let project = lone_grain().with("[wall.plate]\nstl = 'plate.stl'\n[time]\nend = 0.001");
    project.write("plate.stl", plate(0.005));
    project.exits(0, "sweep . --vary seed=1,2");
    copy_visible(&project, "further/down");
    let said = project.exits(0, "sweep . --vary seed=1,2 --output further/down");
    assert_eq!(said.matches("finished before").count(), 2);
}
