//! Grains on a lattice, against theory and the laws of conservation.

use crate::project::{Project, assert_near, assert_says};
use crate::restart::assert_restarts;
use std::f64::consts::PI;

/// A periodic cube of so many cells, each a metre wide, in which a step is a second long. Grains are a table's rows.
fn cube(cells: usize, density: f64, grains: &str) -> Project {
    let project = Project::new(&format!(
        "time = {{ end = 100, step = 1 }}
        domain = {{ min = [0, 0, 0], max = [{cells}, {cells}, {cells}], cells = [{cells}, {cells}, {cells}], periodic = ['x', 'y', 'z'] }}
        boundary.default.type = 'wall'
        fluid = {{ method = 'lattice-boltzmann', density = 1, viscosity = 0.1 }}
        material.solid = {{ density = {density}, youngs_modulus = 10, poisson_ratio = 0.3, restitution = 0.9, friction = 0.3 }}
        particles.balls = {{ material = 'solid', file = 'balls.csv' }}
        sample.all.type = 'mean'
        sample.load = {{ type = 'force', group = 'balls' }}"
    ));
    project.write("balls.csv", format!("x,y,z,diameter,vx,vy,vz,wx,wy,wz\n{grains}"));
    project
}

fn volume(diameter: f64) -> f64 {
    PI / 6.0 * diameter.powi(3)
}

#[test]
fn a_cubic_array_has_the_drag_of_zick_and_homsy() {
    // The solid fraction is 0.343, at which K is 15.4.
    let diameter = 23.0 * (6.0 * 0.343 / PI).cbrt();
    let project = cube(23, 2.5, &format!("2.3,11.8,21.6,{diameter},0,0,0,0,0,0"))
        .with("sample.darcy = { type = 'permeability', along = 'y' }");
    project.run("--set particles.balls.fixed=true --set fluid.acceleration=[0,1e-6,0] --set time.end=1500");
    assert_near(23f64.powi(3) / (3.0 * PI * diameter * project.last("darcy", "permeability")), 15.4, 0.03);
    assert_near(project.last("load", "force_y"), 1e-6 * 23f64.powi(3) * (1.0 - 0.343), 1e-3);
    assert_near(project.last("darcy", "porosity"), 1.0 - 0.343, 1e-3);
}

#[test]
fn a_spinning_sphere_meets_the_torque_of_stokes() {
    let project = cube(36, 1e9, "1.3,18.4,17.8,12,0,0,0,1e-4,2e-4,-2e-4");
    project.run("--set time.end=1200");
    // Its images hold the fluid still, as a shell of the box's volume would.
    let resistance = PI * 0.1 * 12f64.powi(3) / (1.0 - volume(12.0) / 36f64.powi(3));
    for (column, spin) in [("torque_x", 1e-4), ("torque_y", 2e-4), ("torque_z", -2e-4)] {
        assert_near(project.last("load", column), -resistance * spin, 0.05);
    }
}

#[test]
fn a_sphere_that_drifts_with_the_fluid_feels_nothing() {
    let project = cube(20, 1.2, "18,10,1,8,0.05,0.02,-0.03,0,0,0");
    project.run("--set fluid.initial_velocity=[0.05,0.02,-0.03] --set time.end=200");
    assert_near(project.last("all", "grain_velocity_x"), 0.05, 1e-4);
    assert_near(project.last("all", "grain_x"), 8.0, 1e-3);
}

#[test]
fn the_momentum_of_the_fluid_and_the_grains_is_conserved_through_a_collision() {
    let project = cube(24, 8.0, "20,12,23,8,0.06,0,0,0,0,0.004\n4.5,13,0.5,8,-0.01,0,0.01,0,0,0");
    for operator in ["holdych", "noble-torczynski"] {
        project.run(&format!(
            "--set lattice.solid_operator={operator} --set fluid.viscosity=0.02 --set time.end=3000 --force"
        ));
        for (axis, momentum) in [("x", 0.05 * 8.0 * volume(8.0)), ("z", 0.01 * 8.0 * volume(8.0))] {
            let of_fluid =
                project.last("all", &format!("velocity_{axis}")) * project.last("all", "porosity") * 24f64.powi(3);
            let of_grains = project.last("all", &format!("grain_velocity_{axis}")) * 2.0 * 8.0 * volume(8.0);
            assert!(of_fluid > 0.5 * momentum);
            assert_near(of_fluid + of_grains, momentum, 1e-3);
        }
    }
}

#[test]
fn a_released_sphere_starts_with_its_added_mass_whether_it_sinks_or_floats() {
    let project = cube(48, 2.5, "24.2,23.7,24.4,12,0,0,0,0,0,0");
    for density in [2.5, 1.1, 0.5] {
        let options =
            "--set gravity=[0,0,-1e-5] --set domain.periodic=[] --set fluid.viscosity=1e-3 --set time.end=200";
        project.run(&format!("{options} --set material.solid.density={density} --force"));
        // Basset's force adds 6 √(ν t/π)/R of the fluid's mass to the mean over this time.
        let inertia = density + 0.5 + (1e-3 * 200.0 / PI).sqrt();
        assert_near(project.last("all", "grain_velocity_z"), -1e-5 * 200.0 * (density - 1.0) / inertia, 0.1);
    }
}

#[test]
fn a_sphere_as_light_as_a_thin_fluid_comes_to_rest_in_it() {
    let project = cube(20, 1.05, "10.2,10.1,9.6,8,0.02,0.005,0.003,0.001,0.002,0");
    project.run("--set fluid.viscosity=0.003 --set time.end=4000");
    // The fluid that ends in its motion leaves it 3.5 % of its speed, and the rest has nearly died away.
    assert!(project.column("results/history.csv", "courant").last().is_some_and(|&speed| speed < 0.002));
}

#[test]
fn a_film_thinner_than_a_cell_resists_as_brenner_has_it() {
    let project = cube(32, 2.5, "16.2,15.7,5.1,10,0,0,0,0,0,0");
    let options = "--set domain.periodic=['x','y'] --set gravity=[0,0,-3e-6] --set time.end=600 --set time.particle_step=0.1 --force";
    // The weight over Stokes's drag, as a share of its limit near a wall (Cox and Brenner 1967).
    let [with, without] = [true, false].map(|lubrication| {
        project.run(&format!("{options} --set coupling.lubrication={lubrication}"));
        let (gap, speed) = (project.last("all", "grain_z") / 5.0 - 1.0, -project.last("all", "grain_velocity_z"));
        1.5 * volume(10.0) * 3e-6 / (3.0 * PI * speed) / (1.0 / gap - 0.2 * gap.ln() + 0.971)
    });
    assert_near(with, 1.0, 0.1);
    assert!(without < 0.3, "{without}");
}

#[test]
fn a_spinning_sphere_is_lifted_towards_the_side_that_goes_with_the_flow() {
    let lifts = [0.0, 0.005, 0.01].map(|spin| {
        let project = cube(28, 1e9, &format!("14,14,14,10,0,0,0,0,0,{spin}"));
        project.run("--set fluid.initial_velocity=[0.06,0,0] --set fluid.viscosity=0.02 --set time.end=400");
        project.last("load", "force_y") / project.last("load", "force_x")
    });
    assert!(lifts[0].abs() < 1e-3 && lifts[1] < -0.05 && lifts[2] < 1.3 * lifts[1], "{lifts:?}");
}

#[test]
fn samples_tell_the_run_out_the_layers_and_the_pressure_in_the_pores() {
    // A row of three that moves as one, and a fourth that is clear of it.
    let rows = [4.0, 13.0, 22.0, 40.0].map(|x| format!("{x},24,24,8,0.01,0,0,0,0.003,0.004\n"));
    let project = cube(48, 1e12, &rows.concat()).with(
        "sample.heap = { type = 'run-out', since = 20 }
        sample.layers = { type = 'layers', range = [20, 28], points = 2, group = 'balls' }
        sample.pore = { type = 'point', at = [13.3, 24, 24] }",
    );
    project.run("--set time.end=60 --set domain.periodic=[]");
    assert_near(project.last("heap", "length"), 26.6, 1e-6);
    assert_near(project.last("heap", "run_out"), 0.4 / 26.2, 1e-4);
    assert_near(project.last("layers", "grain_speed"), 0.01, 1e-6);
    assert_near(project.last("layers", "grain_spin"), 0.005, 1e-6);
    assert_near(1.0 - project.last("layers", "porosity"), 2.0 * volume(8.0) / (48.0 * 48.0 * 4.0), 0.01);

    // A force on a fluid that cannot move is borne by its pressure.
    let pressed = "--set domain.cells=[48,48,48] --set particles.balls.fixed=true --set fluid.acceleration=[1e-6,0,0]";
    project.run(&format!("{pressed} --set domain.periodic=[] --set time.end=1200 --set fluid.viscosity=0.3 --set sample.pore.average_from=200 --set sample.pore.every=1200 --force"));
    assert_eq!(project.last("pore", "porosity"), 0.0);
    assert_near(project.last("pore", "excess_pressure"), 1e-6 * (13.3 - 24.0), 0.05);
}

#[test]
fn grains_on_a_lattice_restart_and_are_the_same_on_any_threads() {
    let project = cube(24, 2.5, "23,12,3.2,6,0.02,0,0,0,0.01,0\n5,12.5,4,6,-0.02,0,0,0,0,0\n12,3,22.5,7,0,0,0.08,0,0,0").with(
        "gravity = [0, 0, -1e-4]
        output.every = 21
        boundary.z_max.type = 'outlet'
        particles.rain = { material = 'solid', diameter = 6, inject = { region.box = { min = [0, 12, 12], max = [24, 20, 16] }, mass_rate = 10 } }
        stage = [{ duration = 7, set = { 'fluid.frozen' = true } }]",
    );
    let options = "--set domain.periodic=['x','y']";
    assert_restarts(&project, options, 42.0, 84.0);
    assert_restarts(&project, &format!("{options} --set time.step= --set output.every=20"), 40.0, 80.0);
    let grains = &project.summary("whole")["grains"];
    assert!(grains["left"]["count"] == 1 && grains["injected"]["count"] != 0, "{grains}");
    project.assert_same_on_any_threads(options);
}

#[test]
fn check_counts_the_cells_in_a_grain() {
    let project = cube(24, 2.5, "12,12,12,8,0,0,0,0,0,0");
    let said = project.exits(0, "check . --set coupling.scheme=resolved");
    assert!(said.contains("cells per diameter: 8\n") && !said.contains("warning"), "{said}");
    assert_says(&project.exits(0, "check . --set domain.refine=0.5"), &["4 cells per diameter", "2 times as many"]);
    assert_says(&project.exits(0, "check . --set material.solid.density=0.05"), &["so light"]);
    assert_says(&project.exits(2, "check . --set domain.cells=[4,4,4]"), &["1.333 cells per diameter"]);
    assert_says(&project.exits(2, "check . --set coupling.lift=zanke"), &["does not apply to resolved grains"]);
}
