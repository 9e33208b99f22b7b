//! Damp grains, from their preparation to their samples.

use crate::project::{GLASS, Project, assert_near, assert_says, plate};
use crate::restart::assert_restarts;

/// Grains are compacted, and a ball that is cut from them is wetted and thrown at the floor.
fn ball() -> Project {
    let project = Project::new(
        "time.end = 0.1
        output.every = 0.02
        domain = { min = [-0.02, -0.02, -0.009], max = [0.02, 0.02, 0.009] }
        boundary.default.type = 'wall'
        capillary = { surface_tension = 0.3, liquid_content = '1 %' }
        sample.links.type = 'coordination'
        sample.energy.type = 'energy'
        sample.core = { type = 'stress', within = { min = [-0.005, -0.005, -0.005], max = [0.005, 0.005, 0.005] } }
        [particles.ball]
        material = 'glass'
        diameter = ['1.7 mm', '2.3 mm']
        fill.box = { min = [-0.009, -0.009, -0.009], max = [0.009, 0.009, 0.009] }
        solid_fraction = 0.53
        cut.sphere = { centre = [0, 0, 0], radius = 0.007 }
        launch = [0, 0, -0.05]
        [[stage]]
        duration = 0.04
        [stage.set]
        compaction = { pressure = 2000, min = [-0.009, -0.009, -1], max = [0.009, 0.009, 1] }
        capillary = ''
        'material.glass.friction' = 0
        'particles.ball.cut' = ''
        'particles.ball.launch' = ''",
    );
    project.with(GLASS)
}

#[test]
fn a_compacted_ball_holds_together_in_its_flight() {
    let project = ball();
    assert!(!project.run("").contains("warning"));
    let column = |sample: &str, name: &str| project.column(&format!("results/samples/{sample}.csv"), name);
    assert_near(column("core", "mean_stress")[2], 2000.0, 0.2);
    assert!(column("links", "coordination")[2] > 4.5 && column("links", "bridges")[2] == 0.0);
    assert!(column("links", "bridge_coordination")[3] > 4.0);
    let mass = project.figure("/grains/held/mass");
    assert_near(column("energy", "kinetic_energy_z")[3], 0.5 * mass * 0.05f64.powi(2), 0.2);
    assert_near(mass / project.figure("/grains/initial/mass"), 0.27, 0.15);
    let bridges = project.last("links", "bridges") + project.last("links", "wall_bridges");
    assert_eq!(project.figure("/bridges"), bridges);
    assert_eq!(project.column("results/history.csv", "bridges").last(), Some(&bridges));
    assert_eq!(project.frame_times("results", "bridges").len(), 3);
}

#[test]
fn a_restart_repeats_neither_cut_nor_launch_and_keeps_platens_and_bridges() {
    for half in [0.02, 0.04, 0.08] {
        assert_restarts(&ball(), "", half, 0.1);
    }
}

#[test]
fn a_platen_that_rises_off_a_grain_feels_its_bridge_until_that_breaks() {
    let project = Project::new(
        "time.end = 0.02
        domain = { min = [0, 0, 0], max = [0.01, 0.01, 0.01] }
        boundary.default.type = 'wall'
        capillary = { surface_tension = 0.07, bridge_volume = '0.001 mm3', viscosity = 0, law = 'exponential' }
        particles.bead = { material = 'glass', file = 'bead.csv' }
        wall.platen = { stl = 'platen.stl', velocity = [0, 0, 0.01] }
        sample.platen = { type = 'force', walls = ['platen'], every = 0.001 }",
    );
    let project = project.with(&GLASS.replace("2500", "1e12"));
    project.write("bead.csv", "x,y,z,diameter\n0.005,0.005,0.00390625,0.001953125\n");
    project.write("platen.stl", plate(0.0048828125));
    project.run("--set time.particle_step=1e-5");
    let [times, forces] = ["time", "force_z"].map(|name| project.column("results/samples/platen.csv", name));
    let decay = 0.9 * (1e-12f64 / 0.001953125).sqrt();
    for (time, force) in times.into_iter().zip(forces) {
        let pull = if time > 0.0105 { 0.0 } else { 2.0 * std::f64::consts::PI * 0.07 * 0.001953125 };
        assert_near(-force, pull * (-0.01 * time / decay).exp(), 1e-3);
    }
}

#[test]
fn slips_in_the_keys_of_a_liquid_or_a_press_are_explained() {
    for (change, named) in [
        ("capillary.liquid_content=", "give it, or `liquid_content`"),
        ("capillary.liquid_content=5", "the liquid's volume over the grains'"),
        ("capillary.law=willet", "willett"),
        ("capillary.contact_angle=30", "30 deg"),
        ("compaction.pressure=0", "must be positive"),
        ("sample.core.solid_fraction=0.6", "does not apply"),
    ] {
        assert_says(&ball().exits(2, &format!("check . --set {change}")), &[named]);
    }
    assert_says(&ball().exits(0, "check . --set particles.ball.cut.sphere.radius=1e-9"), &["leaves no grain"]);
}
