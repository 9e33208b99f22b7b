//! Feeding sediment, and measuring where it goes.

use crate::project::{GLASS, Project, assert_near, assert_says, lone_grain};
use std::f64::consts::PI;

/// Without gravity, a stream of grains crosses a box at 0.5 m/s and leaves it.
fn stream() -> Project {
    let case = "time.end = 0.6
        domain = { min = [0, 0, 0], max = [0.1, 0.02, 0.02] }
        boundary = { x_max.type = 'outlet', default.type = 'wall' }
        sample.flux = { type = 'grain-flux', range = [0.03, 0.09], average_from = 0.2 }
        sample.layers = { type = 'layers', along = 'x', range = [0.03, 0.09], points = 2, average_from = 0.2 }
        [particles.feed]
        material = 'glass'
        diameter = { median = '1 mm', geometric_deviation = 1.2 }
        inject.region.box = { min = [0.002, 0.002, 0.002], max = [0.012, 0.018, 0.018] }
        inject.mass_rate = '4 g/s'
        inject.velocity = [0.5, 0, 0]";
    Project::new(case).with(GLASS)
}

#[test]
fn what_is_fed_passes_the_samples_and_is_counted() {
    let project = stream();
    for options in ["", "--set particles.feed.coarse_graining=1.5"] {
        project.run(&format!("--force {options}"));
        assert_near(project.last("flux", "mass_rate"), 4e-3, 0.02);
        assert_near(project.last("flux", "flux"), 4e-3 / 2500.0 / 0.02, 0.02);
        assert_near(project.last("layers", "solid_fraction"), 4e-3 / 2500.0 / 0.5 / 4e-4, 0.02);
        assert_near(project.last("layers", "grain_velocity_x"), 0.5, 1e-6);
        let total = |name: &str| *project.column("results/history.csv", name).last().unwrap();
        assert_eq!(total("grains_in") - total("grains_out"), project.summary("results")["particles"].as_f64().unwrap());
    }
}

#[test]
fn a_feed_that_finds_no_room_says_so() {
    let said = stream().run("--set particles.feed.inject.mass_rate=9 --set time.end=0.01");
    assert_says(&said, &["fell behind its rate"]);
}

#[test]
fn scour_is_the_bed_that_has_gone() {
    // Two layers of 2 mm grains cover the floor. Half of the upper one rises out of the box.
    let project = Project::new(
        "time.end = 0.05
        domain = { min = [0, 0, 0], max = [0.04, 0.02, 0.02] }
        boundary = { z_max.type = 'outlet', default.type = 'wall' }
        particles.bed = { material = 'glass', file = 'bed.csv' }
        sample.hole = { type = 'scour', level = 0.004 }
        sample.map = { type = 'bed-map' }",
    )
    .with(GLASS);
    let row = |n: u32| {
        let [x, y, z] = [n % 20, n / 20 % 10, n / 200].map(|index| 2e-3 * f64::from(index) + 1e-3);
        format!("{x},{y},{z},0.001999,0,0,{}\n", u8::from(n >= 200 && x < 0.02))
    };
    project.write("bed.csv", "x,y,z,diameter,vx,vy,vz\n".to_owned() + &(0..400).map(row).collect::<String>());
    project.run("");
    assert_near(project.last("hole", "depth"), 2e-3, 0.01);
    assert_near(project.last("hole", "scour_volume"), 2e-3 * 0.02 * 0.02, 0.15);
    assert!(project.last("hole", "deepest_x") < 0.02 && project.last("hole", "deposit_volume") < 1e-9);
    assert_near(project.last("map", "elevation"), 4e-3, 0.01);
}

#[test]
fn slopes_crossings_and_bounds_judge_a_falling_grain() {
    // z = 0.015 − 5 t² passes 0.013 at t = 0.02, with a slope of −0.2.
    let project = lone_grain().with(
        "[time]
        end = 0.04
        particle_step = 1e-5
        [sample]
        front = { type = 'grain-front', direction = [0, 0, 1], every = 0.001 }
        [compare]
        speed = { sample = 'front', statistic = 'slope', range = [0.0095, 0.0305], value = -0.2, tolerance = '1 %' }
        when = { sample = 'front', statistic = 'crossing', offset = 0.013, at_least = 0.0199, at_most = 0.0201 }
        never = { sample = 'front', statistic = 'min', at_least = '8 mm' }",
    );
    project.run("");
    let comparisons = &project.summary("results")["comparisons"];
    assert_eq!([0, 1, 2].map(|n| comparisons[n]["status"].as_str().unwrap()), ["passed", "passed", "failed"]);
}

#[test]
fn a_plate_bears_the_weight_of_the_grain_that_lies_on_it() {
    let project = lone_grain().with("[wall.tray]\nstl = 'tray.stl'\n[sample.load]\ntype = 'force'\nwalls = ['tray']");
    project.write("tray.stl", crate::project::plate(0.0139));
    project.run("--set time.end=0.2");
    assert_near(project.last("load", "force_z"), -10.0 * 2500.0 * PI / 6.0 * 8e-9, 0.01);
}

/// A regression test, and no validation: the bed layer was calibrated on this very channel.
#[test]
fn the_bed_layer_keeps_its_calibration_to_the_threshold_and_the_rate_of_wong_and_parker() {
    let project =
        Project::new(&std::fs::read_to_string(crate::project::in_repository("validation/bedload/case.toml")).unwrap());
    // The channel's depth-mean speed is about 10 u*.
    let flux = |shields: f64| {
        let rate = 10.0 * (shields * 1.65 * 9.81 * 2e-3).sqrt() * 0.036 * 0.012;
        project.run(&format!(
            "--force --threads 1 --set compare= --set time.end=5 --set sample.flux.average_from=3 \
             --set stage.1.set={{'particles.bed.fixed'=true,'fluid.flow_rate'={rate}}} \
             --set stage.2.set={{'fluid.acceleration'=[{},0,0]}}",
            shields * 1.65 * 9.81 / 18.0
        ));
        project.last("flux", "flux") / (1.65 * 9.81 * 8e-9_f64).sqrt()
    };
    let (still, moving) = (flux(0.02), flux(0.2) / (3.97 * 0.1505_f64.powf(1.5)));
    assert!(still < 1e-4 && (0.5..2.0).contains(&moving), "{still}, {moving}");
}
