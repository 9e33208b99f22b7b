//! Grains that are resolved in finite volumes, against theory and the laws of conservation.

use crate::project::{Project, assert_near, assert_says, in_repository};
use crate::restart::assert_restarts;
use std::f64::consts::PI;

/// A periodic cube of so many cells, each a metre wide. Grains are a table's rows.
fn cube(cells: usize, density: f64, grains: &str) -> Project {
    let project = Project::new(&format!(
        "time.end = 100
        domain = {{ min = [0, 0, 0], max = [{cells}, {cells}, {cells}], cells = [{cells}, {cells}, {cells}], periodic = ['x', 'y', 'z'] }}
        boundary.default.type = 'wall'
        fluid = {{ density = 1, viscosity = 0.1 }}
        coupling.scheme = 'resolved'
        material.solid = {{ density = {density}, youngs_modulus = 10, poisson_ratio = 0.3, restitution = 0.9, friction = 0.3 }}
        particles.balls = {{ material = 'solid', file = 'balls.csv' }}
        sample.all = {{ type = 'mean', every = 1e-3 }}
        sample.load = {{ type = 'force', group = 'balls' }}"
    ));
    project.write("balls.csv", format!("x,y,z,diameter,vx,vy,vz,wx,wy,wz\n{grains}"));
    project
}

fn volume(diameter: f64) -> f64 {
    PI / 6.0 * diameter.powi(3)
}

/// A ball of 20 mm and half the density of water, at a height in a tank that is 42.5 mm deep. The cells follow it.
fn float(height: f64) -> Project {
    let project = Project::new(
        "gravity = [0, 0, -9.81]
        output.every = 0.05
        boundary = { default.type = 'wall', z_max.type = 'atmosphere' }
        fluid = { density = 1000, viscosity = 0.01, turbulence = 'k-omega-sst' }
        free_surface = { water = [{ box = { min = [0, 0, 0], max = [1, 1, 0.0425] } }], surface_tension = 0 }
        coupling.scheme = 'resolved'
        material.wood = { density = 500, youngs_modulus = 1e6, poisson_ratio = 0.3, restitution = 0.9, friction = 0.3 }
        particles.ball = { material = 'wood', file = 'ball.csv' }
        sample.all = { type = 'mean', every = 0.01 }
        sample.gauge = { type = 'point', at = [0.02, 0.02, 0.03] }
        [domain]
        min = [0, 0, 0]
        max = [0.05, 0.05, 0.08]
        cells = [10, 10, 16]
        refinement.ball = { cells_per_diameter = 8, distance = '2 mm' }",
    );
    project.write("ball.csv", format!("x,y,z,diameter\n0.025,0.025,{height},0.02\n"));
    project
}

#[test]
fn a_cubic_array_has_the_drag_of_zick_and_homsy() {
    for (cells, solid, drag) in [(16, 0.064, 2.81), (23, 0.343, 15.4)] {
        let side = cells as f64;
        let diameter = side * (6.0 * solid / PI).cbrt();
        let project = cube(cells, 2.5, &format!("2.3,11.8,1.6,{diameter},0,0,0,0,0,0"));
        project.run("--set particles.balls.fixed=true --set fluid.acceleration=[0,1e-6,0] --set time.end=2000");
        let superficial = project.last("all", "velocity_y") * project.last("all", "porosity");
        assert_near(1e-6 * side.powi(3) / (3.0 * PI * 0.1 * diameter * superficial), drag, 0.03);
        assert_near(project.last("load", "force_y"), 1e-6 * side.powi(3) * (1.0 - solid), 0.01);
        assert_near(project.last("all", "porosity"), 1.0 - solid, 0.002);
    }
}

#[test]
fn half_a_sphere_on_a_slip_plane_bears_all_that_drives_the_fluid() {
    let project = cube(16, 2.5, "8,8,1e-6,10,0,0,0,0,0,0");
    let keys = "--set domain.periodic=['x','y'] --set boundary.default.type=slip --set particles.balls.fixed=true";
    project.run(&format!("{keys} --set fluid.acceleration=[0,1e-6,0] --set fluid.viscosity=1 --set time.end=900"));
    assert_near(project.last("load", "force_y"), 1e-6 * (16f64.powi(3) - volume(10.0) / 2.0), 0.01);
}

#[test]
fn a_run_that_starts_from_another_takes_its_flow_to_finer_cells() {
    let project = cube(8, 2.5, "4,4,4,2,0,0,0,0,0,0");
    let keys = "--set particles.balls.fixed=true --set fluid.initial_velocity=[0.01,0,0] --set time.end=2";
    project.run(&format!("{keys} --set domain.refinement.a.cells_per_diameter=4 --output coarse"));
    project.run(&format!("{keys} --set domain.refinement.a.cells_per_diameter=8 --set start.from=coarse"));
    let [coarse, fine] = ["coarse", "results"].map(|own| project.column(&format!("{own}/history.csv"), "cells"));
    assert!(fine[0] == coarse[0] && fine[1] > 3.0 * coarse[0]);
    let speeds = ["coarse", "results"].map(|own| project.column(&format!("{own}/samples/all.csv"), "velocity_x"));
    assert_eq!(speeds[0].last(), speeds[1].first());
}

#[test]
fn a_spinning_sphere_meets_the_torque_of_stokes() {
    let project = cube(24, 1e9, "1.3,18.4,17.8,8,0,0,0,1e-4,2e-4,-2e-4");
    project.run("--set time.end=700");
    let resistance = PI * 0.1 * 8f64.powi(3) / (1.0 - volume(8.0) / 24f64.powi(3));
    for (column, spin) in [("torque_x", 1e-4), ("torque_y", 2e-4), ("torque_z", -2e-4)] {
        assert_near(project.last("load", column), -resistance * spin, 0.03);
    }
}

#[test]
fn a_sphere_that_drifts_with_the_fluid_feels_nothing_though_the_cells_follow_it() {
    let project = cube(8, 1.1, "7,4,1,2,0.05,0.02,-0.03,0,0,0");
    let follow = "--set domain.refinement.a={cells_per_diameter=8,distance=0} --set fluid.viscosity=0.01";
    project.run(&format!("--set fluid.initial_velocity=[0.05,0.02,-0.03] --set time.end=60 {follow}"));
    assert_near(project.last("all", "grain_velocity_x"), 0.05, 1e-4);
    assert_near(project.last("all", "grain_x"), 2.0, 1e-3);
    assert!(project.column("results/history.csv", "cells").windows(2).filter(|pair| pair[0] != pair[1]).count() > 3);
}

#[test]
fn heavy_and_light_spheres_start_with_their_added_mass_and_never_flutter() {
    for density in [2.5, 1.1, 0.5, 0.1] {
        let project = cube(24, density, "12.2,12.3,13,8,0,0,0,0,0,0");
        let gravity = -1e-3 / (density - 1.0);
        let keys = "--set domain.periodic=['x','y'] --set fluid.viscosity=1e-4 --set time.max_step=1 --set time.end=20";
        project.run(&format!(
            "--set gravity=[0,0,{gravity}] {keys} --set domain.refinement.a={{cells_per_diameter=16,distance=0}}"
        ));
        let speeds = project.column("results/samples/all.csv", "grain_velocity_z");
        // The backflow in the box adds three halves of its solid fraction.
        assert_near(-speeds[speeds.len() - 1], 0.02 / (density + 0.53), 0.1);
        assert!(speeds.windows(2).all(|pair| pair[1] < pair[0]));
    }
}

#[test]
fn the_momentum_of_the_fluid_and_the_grains_is_conserved_through_a_collision() {
    let project = cube(24, 8.0, "20,12,23,8,0.06,0,0,0,0,0.004\n6.5,13,0.5,8,-0.01,0,0.01,0,0,0");
    project.run("--set fluid.viscosity=0.01 --set time.step=4 --set time.end=400");
    let [fluid, porosity, grains] =
        ["velocity_x", "porosity", "grain_velocity_x"].map(|name| project.column("results/samples/all.csv", name));
    let momentum = |row: usize| fluid[row] * porosity[row] * 24f64.powi(3) + 16.0 * volume(8.0) * grains[row];
    assert_near(momentum(fluid.len() - 1), momentum(0), 0.01);
    assert!(grains[grains.len() - 1] < 0.8 * grains[0]);
}

#[test]
fn a_sphere_bounces_off_a_floor_only_above_a_stokes_number_of_ten() {
    for (viscosity, bounces) in [(0.1, false), (0.02, true)] {
        let project = cube(24, 8.0, "12.2,12.3,10,8,0,0,-0.1,0,0,0");
        let keys = "--set domain.periodic=['x','y'] --set material.solid.youngs_modulus=1e4 --set time.end=200";
        project.run(&format!("--set fluid.viscosity={viscosity} {keys}"));
        assert_eq!(project.last("all", "grain_z") > 4.5, bounces);
    }
}

#[test]
fn a_dense_bed_of_nearly_neutral_grains_settles_without_flutter() {
    let project = cube(20, 1.1, "");
    let bed = "particles.balls={material='solid',diameter=[5.5,6.5],solid_fraction=0.45,fill.box={min=[0,0,0],max=[20,20,20]}}";
    project.run(&format!("--set {bed} --set domain.periodic=['x','y'] --set gravity=[0,0,-0.01] --set time.end=150"));
    let speeds = project.column("results/samples/all.csv", "grain_velocity_z");
    // Richardson and Zaki's law gives 0.06 of Stokes's speed, which is 0.02.
    assert!(speeds[speeds.len() / 2..].iter().all(|&speed| speed < 0.0 && speed > -0.003), "{speeds:?}");
}

#[test]
fn a_ball_that_rises_through_water_comes_to_float_half_under() {
    let project = float(0.02);
    project.run("--set time.end=2");
    let heights = project.column("results/samples/all.csv", "grain_z");
    // The level falls by the half that has come out.
    let level = 0.0425 - volume(0.02) / 2.0 / 0.05f64.powi(2);
    assert!(heights[heights.len() - 30..].iter().all(|height| (height - level).abs() < 0.002), "{heights:?}");
    assert!(project.figure("/water/imbalance").abs() < 1e-12);
}

#[test]
fn cells_that_follow_a_grain_give_the_same_bits_on_any_threads_and_through_a_restart() {
    let project = float(0.06);
    assert_restarts(&project, "", 0.1, 0.2);
    project.assert_same_on_any_threads("--set time.end=0.1");
    let project = cube(8, 3.0, "7,4,1,2,0.1,0,0,0,0,0\n3,4,4,2,0,0,0,0,0,0").with("output.every = 5");
    assert_restarts(&project, "--set domain.refinement.a.cells_per_diameter=4 --set fluid.viscosity=0.01", 10.0, 20.0);
}

#[test]
fn a_bonded_beam_bends_as_beam_theory_says_under_its_load_and_breaks_in_a_fast_flow() {
    let project = Project::new(&std::fs::read_to_string(in_repository("validation/bonded-beam/case.toml")).unwrap());
    std::fs::copy(in_repository("validation/bonded-beam/beam.csv"), project.path("beam.csv")).unwrap();
    // A group for each grain gives the load on each.
    let (mut case, rows) = (project.read("case.toml"), project.read("beam.csv"));
    let beam = case[case.find("[particles.beam]").unwrap()..case.find("[coupling]").unwrap()].to_owned();
    for (n, row) in rows.lines().skip(1).enumerate() {
        project.write(&format!("{n}.csv"), format!("x,y,z,diameter\n{row}\n"));
        let below = if n > 0 { format!("to = ['g{}']\n", n - 1) } else { String::new() };
        case += &(beam.replace("beam.csv", &format!("{n}.csv")).replace("particles.beam", &format!("particles.g{n}"))
            + &below);
        case += &format!("[sample.g{n}]\ntype = 'force'\ngroup = 'g{n}'\n");
    }
    project.write("parts/case.toml", case.replace("file = \"", "file = \"../"));
    let changes =
        ["particles.beam=", "sample.load=", "sample.damage=", "compare=", "sample.tip={type='grain-front',group='g7'}"];
    project.exits(
        0,
        &format!("run parts --output results --set {} --set sample.tip.direction=[1,0,0]", changes.join(" --set ")),
    );
    let (length, stiffness) = (7.0 * 0.00202, 1e6 * PI * 1e-12 / 64.0);
    let bending = |n: u32| {
        let (at, [force, torque]) =
            (f64::from(n) * 0.00202, ["force_x", "torque_y"].map(|own| project.last(&format!("g{n}"), own)));
        (force * at * at * (3.0 * length - at) / 6.0 + torque * at * (2.0 * length - at) / 2.0) / stiffness
    };
    let tips = project.column("results/samples/tip.csv", "front");
    assert_near(tips[tips.len() - 1] - tips[0], (1..8).map(bending).sum(), 0.01);

    project.run("--variant fast --force");
    assert_eq!(project.last("damage", "detached_grains"), 7.0);
}

#[test]
fn a_grain_that_leaves_its_fine_cells_is_warned_of() {
    let project = cube(16, 50.0, "4,8,8,2.5,0.2,0,0,0,0,0");
    let fine = "--set domain.refinement.a.region.box={min=[0,4,4],max=[8,12,12]} --set fluid.viscosity=0.01";
    assert!(!project.run(&format!("{fine} --set time.end=5")).contains("warning"));
    assert_says(&project.run(&format!("{fine} --set time.end=30 --resume")), &["in coarse cells at time"]);
}

#[test]
fn what_cannot_be_resolved_is_explained() {
    let project = cube(16, 2.0, "8,8,8,6,0,0,0,0,0,0");
    for (change, named) in [
        ("domain.cells=[3,3,3]", "cells_per_diameter = 8"),
        ("domain.cells=[16,1,16]", "three dimensions"),
        ("coupling.lift=zanke", "does not apply to resolved grains"),
        ("domain.refinement.a={cells_per_diameter=8,groups=['bals']}", "balls"),
        ("domain.refinement.a.cells_per_diameter=8 --set coupling.scheme=unresolved", "follows resolved grains"),
    ] {
        assert_says(&project.exits(2, &format!("check . --set {change}")), &[named]);
    }
    assert_says(&project.exits(0, "check . --set domain.cells=[8,8,8]"), &["have 3 cells per diameter"]);
    assert_says(
        &project.exits(0, "check . --set domain.refinement.a.cells_per_diameter=8"),
        &["cells per diameter: 12"],
    );
}
