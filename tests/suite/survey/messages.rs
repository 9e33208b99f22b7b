//! Places in messages and in the report.

use super::moving::moved;
use crate::project::{GLASS, Project, assert_says};

fn bed() -> Project {
    let near = Project::new(
        "time.end = 1e-4
        gravity = [0, 0, -9.81]
        domain = { min = [0, 0, 0], max = [0.04, 0.036, 0.012] }
        boundary.default.type = 'wall'
        sample.bed.type = 'bed-profile'
        [particles.bed]
        material = 'glass'
        diameter = '3 mm'
        fill.box = { min = [0, 0, 0], max = [0.04, 0.036, 0.008] }
        solid_fraction = 0.4",
    );
    moved(&near.with(GLASS))
}

#[test]
fn messages_keep_the_decimals_of_survey_coordinates() {
    let project = bed();
    assert_says(&project.exits(0, "check ."), &["from (500000, 5000000, 300) to (500000.04, 5000000.036, 300.012) m"]);
    let said = project.exits(2, "check . --set sample.bed.across=[5000000,5000000.05]");
    assert_says(&said, &["from 5000000 to 5000000.036 m"]);
}

#[test]
fn the_axes_of_the_report_count_from_a_round_coordinate() {
    let project = bed();
    project.run("");
    let page = project.read("results/report.html");
    assert_says(&page, &["y − 5000000 (m)", "height − 300 (m)", "elevation − 300 (m)"]);
    // In the section, the plan and the chart of the bed.
    assert_eq!(page.matches("x − 500000 (m)").count(), 3);
}
