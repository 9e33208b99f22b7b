//! A sweep that is given again.

use super::assert_refused;
use crate::project::{Project, lone_grain, plate};
use std::fs;

const SWEEP: &str = "sweep . --vary seed=1,2";

fn brief() -> Project {
    lone_grain().with("[time]\nend = 0.002")
}

#[test]
fn a_member_that_lacks_its_report_gets_it() {
    let (project, report) = (brief(), "results/runs/seed=1/report.html");
    project.exits(0, SWEEP);
    let page = project.read(report);
    fs::remove_file(project.path(report)).unwrap();
    project.exits(0, SWEEP);
    assert!(project.read(report) == page);
}

#[test]
fn a_changed_surface_or_table_is_noticed() {
    let project = brief().with("[wall.plate]\nstl = 'plate.stl'");
    project.write("plate.stl", plate(0.005));
    project.exits(0, SWEEP);
    for (file, key) in [("plate.stl", "wall.plate.stl"), ("bead.csv", "particles.bead.file")] {
        let text = project.read(file);
        project.write(file, text.replace("5", "6"));
        assert_refused(&project, SWEEP, &[key, "--force"]);
        project.write(file, text);
    }
    assert_eq!(project.exits(0, SWEEP).matches("finished before").count(), 2);
}

#[test]
fn changed_measurements_are_compared_again() {
    let project = brief()
        .with("[sample.bead]\ntype = 'mean'\n[compare.height]\nsample = 'bead'\ncolumn = 'grain_z'\nfile = 'z.csv'");
    for (height, error) in [(0.016, 0.001), (0.018, 0.003)] {
        project.write("z.csv", format!("time (s),grain_z (m)\n0,{height}\n0.001,{height}\n"));
        project.exits(0, SWEEP);
        let errors = project.column("results/sweep.csv", "compare.height.rms_error");
        assert!(errors.iter().all(|own| (own - error).abs() < 2e-5), "{errors:?}");
    }
}

#[test]
fn a_varied_key_that_every_stage_overrides_is_warned_of() {
    let project = brief().with("[[stage]]\nduration = 0.002\nset.'material.glass.friction' = 0");
    let sweep = "sweep . --force --vary material.glass.friction=0.1,0.2 --vary seed=1,2";
    let said = project.exits(0, sweep);
    assert!(said.contains("every stage overrides `material.glass.friction`") && !said.contains("`seed`"), "{said}");
    assert_eq!(project.read("results/sweep.csv").matches("every stage overrides").count(), 4);
    assert!(!project.exits(0, &format!("{sweep} --set time.end=0.003")).contains("overrides"));
}
