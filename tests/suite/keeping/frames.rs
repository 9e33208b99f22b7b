//! Walls are written only when they change.

use super::names_in;
use crate::project::{Project, assert_says, lone_grain, plate};
use crate::restart::assert_restarts;

fn with_plate(stl: &str) -> Project {
    let project = lone_grain().with("[wall.plate]\nstl = 'plate.stl'\n[output]\nevery = 0.001");
    project.write("plate.stl", stl);
    project
}

#[test]
fn a_still_wall_is_written_once_and_shown_at_every_time() {
    let project = with_plate(&plate(0.005));
    assert_restarts(&project, "", 0.002, 0.004);
    assert_eq!(names_in(&project, "parts/walls"), ["walls_00000.vtu"]);
    assert_eq!(project.frame_times("parts", "walls"), project.frame_times("parts", "particles"));
}

#[test]
fn a_wall_is_written_while_it_moves() {
    let stages = "[[stage]]\nduration = 0.002\n[[stage]]\nduration = 0.001\nset.'wall.plate.velocity' = [0, 0, 1]";
    let project = with_plate(&plate(0.005)).with(stages);
    assert_restarts(&project, "", 0.002, 0.005);
    assert_eq!(names_in(&project, "parts/walls"), ["walls_00000.vtu", "walls_00003.vtu"]);
}

#[test]
fn a_large_still_wall_beside_a_moving_one_is_written_once() {
    let facet = |n: u32| {
        let [x, y] = [n % 72, n / 72].map(|place| f64::from(place) * 2e-4);
        let corners = [[x, y], [x + 2e-4, y], [x, y + 2e-4]].map(|[x, y]| format!("vertex {x} {y} 0.002\n"));
        format!("facet normal 0 0 1\nouter loop\n{}endloop\nendfacet\n", corners.concat())
    };
    let project = with_plate(&format!("solid a\n{}endsolid a\n", (0..72 * 72).map(facet).collect::<String>()))
        .with("[wall.lid]\nstl = 'lid.stl'\nvelocity = [0, 0, -0.1]");
    project.write("lid.stl", plate(0.019));
    assert_restarts(&project, "", 0.001, 0.002);
    let frames = ["walls_00000.vtu", "walls_00000_still.vtu", "walls_00001.vtu", "walls_00002.vtu"];
    assert_eq!(names_in(&project, "parts/walls"), frames);
    assert_says(&project.read("parts/walls.pvd"), &[r#"timestep="0.002" part="0" file="walls/walls_00000_still.vtu""#]);
}
