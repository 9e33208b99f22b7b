//! A resumed run is the same run, bit for bit.

use crate::project::{GLASS, Project, assert_says, in_repository, plate};

/// Runs to `end` at once, and again with a stop at `half`.
#[track_caller]
pub fn assert_restarts(project: &Project, options: &str, half: f64, end: f64) {
    project.run(&format!("{options} --set time.end={end} --output whole --force"));
    project.run(&format!("{options} --set time.end={half} --output parts --force"));
    let said = project.run(&format!("{options} --set time.end={end} --output parts --resume"));
    assert_says(&said, &[&format!("resuming from the checkpoint at time {half} s")]);
    project.assert_same_results("whole", "parts");
    for key in ["time", "fluid_steps", "particle_steps", "water", "grains", "bonds", "bodies", "wear", "dilute"] {
        assert_eq!(project.summary("whole")[key], project.summary("parts")[key]);
    }
}

#[test]
fn forty_steps_of_one_fluid_equal_twenty_and_twenty() {
    let project = Project::named("cavity");
    for options in ["", "--set fluid.turbulence=k-omega-sst", "--set fluid.correctors=3", "--set time.step="] {
        assert_restarts(&project, options, 0.4, 0.8);
    }
}

#[test]
fn a_free_surface_restarts() {
    let project = Project::named("flume");
    project.write("inflow.csv", "time,flow_rate\n0,0\n0.06,1e-4\n1,1e-4\n");
    let table = "--set boundary.x_min.velocity= --set boundary.x_min.file=inflow.csv";
    for options in ["", "--set fluid.turbulence=laminar", "--set time.step=", table] {
        assert_restarts(&project, options, 0.04, 0.08);
    }
}

#[test]
fn a_flow_on_mixed_cells_restarts() {
    let project = Project::new(
        "gravity = [1, 0, -9.81]
        time.step = 1e-3
        output.every = 0.02
        domain.mesh = 'mixed.msh'
        boundary.default.type = 'wall'
        fluid = { density = 1000, viscosity = 1e-3 }
        free_surface.water = [{ box = { min = [-9, -9, -9], max = [1.3, 9, 9] } }]",
    );
    std::fs::copy(in_repository("tests/data/meshes/mixed-4.1-ascii.msh"), project.path("mixed.msh")).unwrap();
    assert_restarts(&project, "", 0.02, 0.04);
}

#[test]
fn grains_restart_after_some_have_left() {
    let project = Project::named("dry");
    project.write("lid.stl", plate(0.0105));
    let lid = "--set wall.lid.stl=lid.stl --set wall.lid.velocity=[0.05,0,-0.1] --set output.contacts=true";
    let linear = "--set contact.model=linear --set time.particle_step=";
    for options in ["", "--set time.particle_step=", linear, "--set contact.sleep=true", lid] {
        assert_restarts(&project, options, 0.02, 0.04);
        let left = project.column("parts/history.csv", "grains_out");
        assert!(0.0 < left[left.len() / 3] && left[left.len() / 2] < left[left.len() - 1]);
    }
}

#[test]
fn coupled_runs_restart() {
    let project = Project::named("coupled");
    let plain = "--set coupling.lift=none --set free_surface= --set fluid.turbulence=laminar";
    let chepil = "--set coupling.lift=chepil --set coupling.drag=di-felice";
    for options in ["", plain, chepil, "--set time.step=", "--set fluid.frozen=true", "--set contact.sleep=true"] {
        assert_restarts(&project, options, 0.01, 0.02);
    }
}

#[test]
fn a_run_restarts_within_a_stage_and_between_two() {
    let project = Project::named("coupled").with(
        "[[stage]]
        duration = 0.005
        set = { 'fluid.frozen' = true, 'material.glass.friction' = 0 }
        [[stage]]
        duration = 0.01
        set = { 'particles.bed.fixed' = true }",
    );
    for half in [0.005, 0.01, 0.015] {
        assert_restarts(&project, "", half, 0.02);
        assert_restarts(&project, "--set time.step=", half, 0.02);
    }
}

#[test]
fn an_end_between_two_steps_leaves_no_trace_in_the_longer_run() {
    for (name, options, early) in [("cavity", "--set time.step=", 0.333), ("flume", "", 0.0333), ("dry", "", 0.01333)] {
        let project = Project::named(name);
        project.run(&format!("{options} --output whole"));
        project.run(&format!("{options} --output parts --set time.end={early}"));
        assert_eq!(project.summary("parts")["time"], early);
        project.run(&format!("{options} --output parts --resume"));
        project.assert_same_results("whole", "parts");
    }
}

#[test]
fn a_heap_held_by_friction_stays_still_through_sorting_and_a_restart() {
    // One bead rests on three. A fifth skates by without friction, so the neighbours are searched again and again.
    let project = Project::new(
        "gravity = [0, 0, -9.81]
        time.end = 0.1
        output.every = 0.05
        domain = { min = [0, 0, 0], max = [0.02, 0.02, 0.01], periodic = ['x'] }
        boundary.default.type = 'wall'
        particles.heap = { material = 'glass', file = 'heap.csv', diameter = 0.002 }
        particles.skater = { material = 'ice', file = 'skater.csv', diameter = 0.002, velocity = [1, 0, 0] }
        material.ice = { density = 900, youngs_modulus = 5e6, poisson_ratio = 0.3, restitution = 0.5, friction = 0 }",
    )
    .with(GLASS);
    project.write("heap.csv", "x_mm,y_mm,z_mm\n9,5,1\n11.001,5,1\n10.0005,6.733,1\n10.0005,5.5777,2.633\n");
    project.write("skater.csv", "x_mm,y_mm,z_mm\n1,15,1\n");
    let sinking = |options: &str| {
        project.run(&format!("{options} --force"));
        project.run(&format!("{options} --resume --set time.end=0.2"));
        let energy = project.column("results/history.csv", "grain_potential_energy");
        let weight = 2500.0 * std::f64::consts::FRAC_PI_6 * 8e-9 * 9.81;
        [energy[0], energy[energy.len() / 2]].map(|earlier| (earlier - energy[energy.len() - 1]) / weight)
    };
    let [since_start, since_restart] = sinking("");
    assert!(since_start < 2e-5 && since_restart.abs() < 1e-8, "{since_start} {since_restart}");
    assert!(sinking("--set material.glass.friction=0")[0] > 1e-3);
}

#[test]
fn fed_clumps_parcels_every_force_and_averages_restart() {
    let project = Project::new(
        "gravity = [0, 0, -9.81]
        time.step = 5e-4
        output.every = 0.01
        domain = { min = [0, 0, 0], max = [0.024, 0.012, 0.03], cells = [6, 3, 10], periodic = ['x', 'y'] }
        fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst', flow_rate = 1e-4 }
        boundary = { z_min.type = 'wall', z_max.type = 'slip' }
        sample.layers = { type = 'layers', points = 3, average_from = 0.01 }
        sample.hole = { type = 'scour', since = 0.01 }
        [coupling]
        added_mass = true
        saffman_lift = true
        magnus_lift = true
        viscous_torque = true
        lubrication = true
        dispersion = true
        [particles.bed]
        material = 'glass'
        diameter = 4e-4
        coarse_graining = 5
        fill.box = { min = [0, 0, 0], max = [0.024, 0.012, 0.01] }
        solid_fraction = 0.55
        [particles.feed]
        material = 'glass'
        diameter = 1.5e-3
        clump.spheres = [[0, 0, 0, 1], [0.7, 0, 0, 0.8]]
        inject = { region.box = { min = [0, 0, 0.012], max = [0.024, 0.012, 0.02] }, mass_rate = 4e-3, velocity = [0, 0, -0.2] }",
    )
    .with(GLASS);
    for options in ["", "--set fluid.turbulence=wale"] {
        assert_restarts(&project, options, 0.02, 0.04);
    }
}
