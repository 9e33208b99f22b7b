//! STL walls that finite volumes meet, and the samples of a body in a stream.

use crate::project::{GLASS, Project, assert_near, assert_says};
use crate::restart::assert_restarts;
use std::f64::consts::TAU;

/// A closed prism on a convex outline in x and z, from −1 to 1 along y.
fn prism(outline: &[[f64; 2]]) -> String {
    let facet = |corners: [(usize, f64); 3]| {
        let vertex = |(n, y): (usize, f64)| {
            format!("vertex {} {y} {}\n", outline[n % outline.len()][0], outline[n % outline.len()][1])
        };
        format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", corners.map(vertex).concat())
    };
    let sides = (0..outline.len())
        .flat_map(|n| [[(n, -1.0), (n + 1, -1.0), (n + 1, 1.0)], [(n, -1.0), (n + 1, 1.0), (n, 1.0)]]);
    let ends = (2..outline.len()).flat_map(|n| [-1.0, 1.0].map(|y| [(0, y), (n - 1, y), (n, y)]));
    format!("solid body\n{}endsolid\n", sides.chain(ends).map(facet).collect::<String>())
}

fn cylinder([x, z]: [f64; 2], radius: f64) -> String {
    let corner = |n: u32| (TAU * f64::from(n) / 96.0).sin_cos();
    prism(&(0..96).map(corner).map(|(sine, cosine)| [x + radius * cosine, z + radius * sine]).collect::<Vec<_>>())
}

fn slab([left, right]: [f64; 2], [low, high]: [f64; 2]) -> String {
    prism(&[[left, low], [right, low], [right, high], [left, high]])
}

/// Schäfer and Turek's cylinder in a channel, at a mean speed that gives Re 20 or 100.
fn channel(speed: f64) -> Project {
    let project = Project::new(&format!(
        "domain = {{ min = [0, 0, 0], max = [1.64, 0.1, 0.41], cells = [64, 1, 16], refinement.a = {{ walls = ['body'], levels = 3, distance = 0.02 }} }}
        boundary.x_min = {{ type = 'inlet', velocity = [{speed}, 0, 0], profile = 'parabolic' }}
        boundary.x_max.type = 'outlet'
        boundary.default.type = 'wall'
        fluid = {{ density = 1, viscosity = 0.001 }}
        wall.body = {{ stl = 'body.stl', immersed = true }}
        sample.force = {{ type = 'force-coefficients', walls = ['body'], speed = {speed}, area = '100 cm2' }}
        sample.wake = {{ type = 'wake-length', from = [0.25, 0.05, 0.2], to = [0.5, 0.05, 0.2] }}
        sample.shedding = {{ type = 'strouhal', walls = ['body'], speed = {speed}, length = 0.1, since = 3 }}"
    ));
    project.write("body.stl", cylinder([0.2, 0.2], 0.05));
    project
}

/// A periodic channel of flat cells, over an immersed floor.
fn over_floor(floor: &str) -> Project {
    let project = Project::new(
        "domain = { min = [0, 0, -0.16], max = [1.6, 0.1, 1], cells = [4, 1, 29], periodic = ['x', 'y'] }
        boundary = { z_min.type = 'wall', z_max.type = 'slip' }
        fluid = { density = 1, viscosity = 1, acceleration = [1, 0, 0] }
        wall.floor = { stl = 'floor.stl', immersed = true }
        sample.top = { type = 'point', at = [0.05, 0.05, 0.98] }
        sample.floor = { type = 'force', walls = ['floor'] }",
    );
    project.write("floor.stl", floor);
    project
}

#[test]
fn a_cylinder_at_re_20_has_the_drag_and_the_wake_of_schaefer_and_turek() {
    let project = channel(0.2);
    assert!(!project.run("--set time.end=7").contains("warning"));
    assert_near(project.last("force", "drag_coefficient"), 5.5795, 0.02);
    assert_near(project.last("wake", "wake_length"), 0.0847, 0.05);
    assert_eq!(project.last("shedding", "cycles"), 0.0);
}

#[test]
fn at_re_100_it_sheds_at_their_strouhal_number() {
    let project = channel(1.0);
    project.run("--set time.end=5 --set domain.refine=2 --set domain.refinement.a.levels=1 --set domain.refinement.a.distance=0.1");
    assert_near(project.last("shedding", "strouhal_number"), 0.3, 0.04);
}

#[test]
fn a_floor_acts_where_it_lies_between_two_centres() {
    for top in [0.0, 0.013, -0.017] {
        let project = over_floor(&slab([-9.0, 9.0], [-1.0, top]));
        project.run("--set time.end=4 --set time.step=0.01");
        assert_near(project.last("top", "velocity_x"), ((1.0 - top).powi(2) - 0.02f64.powi(2)) / 2.0, 0.003);
    }
}

#[test]
fn a_turbulent_channel_over_an_immersed_floor_runs_as_fast_as_the_logarithmic_law() {
    for top in [0.0, 0.013, 0.0199, -0.017] {
        let project = over_floor(&slab([-9.0, 9.0], [-1.0, top]));
        project.run("--set time.end=150 --set fluid.viscosity=5e-4 --set fluid.turbulence=k-omega-sst");
        // At Re_τ 2000, the middle of Hoyas and Jiménez's channel has u⁺ = 24.3.
        assert_near(project.last("top", "velocity_x"), 24.3 * (1.0 - top).sqrt(), 0.04);
        assert_near(project.last("floor", "force_x"), 0.16 * (1.0 - top), 0.025);
    }
}

#[test]
fn a_plate_that_is_thinner_than_a_cell_holds_water_back_and_bears_its_pressure() {
    let project = Project::new(
        "gravity = [0, 0, -10]
        time.end = 10
        output.every = 0.1
        domain = { min = [0, 0, 0], max = [0.2, 0.1, 0.15], cells = [20, 1, 15] }
        boundary = { default.type = 'wall', z_max.type = 'atmosphere' }
        fluid = { density = 1000, viscosity = 1e-3 }
        free_surface = { water = [{ box = { min = [0, 0, 0], max = [0.1, 1, 0.1] } }], surface_tension = 0 }
        wall.gate = { stl = 'gate.stl', immersed = true }
        sample.gate = { type = 'force', walls = ['gate'] }
        sample.gauge = { type = 'water-level', at = [0.05, 0.05, 0] }
        sample.front.type = 'water-front'",
    );
    project.write("gate.stl", slab([0.1, 0.101], [-1.0, 0.13]));
    project.run("");
    assert_near(project.last("gate", "force_x"), 1000.0 * 10.0 * 0.1f64.powi(3) / 2.0, 0.03);
    assert_near(project.last("gauge", "water_level"), 0.1, 0.002);
    project.run("--force --set time.end=0.2 --set stage=[{duration=0.1},{set={'wall.gate.active'=false}}]");
    assert!(project.last("front", "front") > 0.14 && project.last("gate", "force_x") == 0.0);
    assert_restarts(&project, "", 0.1, 0.2);
}

#[test]
fn a_gauge_reads_the_level_over_a_block_that_was_dry_at_first() {
    let project = Project::new(
        "gravity = [0, 0, -10]
        time.end = 4
        domain = { min = [0, 0, 0], max = [0.2, 0.1, 0.2], cells = [20, 1, 20] }
        boundary = { default.type = 'wall', z_max.type = 'atmosphere' }
        fluid = { density = 1000, viscosity = 0.5 }
        free_surface = { water = [{ box = { min = [0, 0, 0], max = [0.1, 1, 0.14] } }], surface_tension = 0 }
        wall.block = { stl = 'block.stl', immersed = true }
        sample.gauge = { type = 'water-level', at = [0.145, 0.05, 0] }",
    );
    project.write("block.stl", slab([0.12, 0.17], [-1.0, 0.04]));
    project.run("");
    assert_near(project.last("gauge", "water_level"), (0.1 * 0.14 + 0.05 * 0.04) / 0.2, 0.04);
}

#[test]
fn unresolved_grains_keep_out_of_a_body_and_give_it_none_of_their_volume() {
    let project = Project::new(
        "gravity = [0, 0, -9.81]
        output.every = 0.02
        domain = { min = [0, 0, 0], max = [0.04, 0.008, 0.04], cells = [10, 2, 10], refinement.a.walls = ['body'] }
        boundary.default.type = 'wall'
        fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst' }
        wall.body = { stl = 'body.stl', immersed = true }
        particles.sand = { material = 'glass', diameter = 0.002, count = 500, fill.box = { min = [0, 0, 0], max = [1, 1, 0.03] } }
        sample.all.type = 'mean'
        sample.inside = { type = 'coordination', within = { min = [0.012, 0, 0], max = [0.028, 1, 0.02] } }",
    );
    let project = project.with(GLASS);
    project.write("body.stl", slab([0.012, 0.028], [-1.0, 0.02]));
    assert!(!project.run("--set time.end=0.1").contains("warning"));
    let solid = 0.016 * 0.008 * 0.02 + 500.0 * TAU / 12.0 * 8e-9;
    assert_near(1.0 - project.last("all", "porosity"), solid / (0.04 * 0.008 * 0.04), 0.01);
    assert_eq!(project.last("inside", "grains"), 0.0);
    assert_restarts(&project, "", 0.02, 0.04);
    assert_says(&project.exits(0, "check . --set time.end=1 --set domain.refinement="), &["may boil"]);
}

#[test]
fn slips_with_an_immersed_wall_or_its_samples_are_explained() {
    let project = channel(0.2).with("time.end = 1");
    for (change, named) in [
        ("wall.body.velocity=[1,0,0]", "stands still"),
        ("domain.refinement.a.walls=['bdy']", "body"),
        ("sample.force.area=", "needs `area`"),
        ("sample.force.lift_direction=[2,0,0]", "across the stream"),
        ("sample.shedding.speed=0", "must be positive"),
    ] {
        assert_says(&project.exits(2, &format!("check . --set {change}")), &[named]);
    }
    for (change, named) in [
        ("wall.body.immersed=false", "not `immersed`"),
        ("wall.body.translation=[9,0,0]", "holds the centre of no cell"),
        ("wall.body.translation=[-0.2,0,0]", "covers a part of an inlet"),
    ] {
        assert_says(&project.exits(0, &format!("check . --set domain.refinement= --set {change}")), &[named]);
    }
}
