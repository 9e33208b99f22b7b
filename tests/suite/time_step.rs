//! How steps are chosen, and how a run ends when they collapse or the solution runs away.

use crate::project::{Project, assert_says, lone_grain};

#[test]
fn adaptive_steps_keep_the_courant_number_and_land_on_the_output_times() {
    let project = Project::named("flume");
    project.run("--set time.step= --set time.end=0.3 --set output.every=0.1 --set time.courant=0.25");
    assert_eq!(project.frame_times("results", "fluid"), [0.0, 0.1, 0.2, 0.3]);
    let highest = project.column("results/history.csv", "courant").into_iter().fold(0.0, f64::max);
    assert!((0.2..0.3).contains(&highest), "{highest}");
    let steps = project.column("results/history.csv", "step");
    assert!((steps.iter().sum::<f64>() - 0.3).abs() < 1e-12);
}

#[test]
fn the_log_names_the_limiting_rule_and_its_place() {
    let project = Project::named("cavity");
    assert_says(&project.run("--set time.step="), &["speed of a boundary at (", ", 0.05, 0.9688)", " left"]);
    assert_says(&project.run("--force --set time.step= --set time.max_step=0.01"), &["`time.max_step`"]);
    assert!(project.column("results/history.csv", "step").iter().all(|&step| step <= 0.0100001));
}

#[test]
fn a_flow_that_sets_no_limit_takes_steps_that_do_not_depend_on_the_end() {
    let project = Project::named("cavity");
    let options = "--set time.step= --set output.every= --set fluid.frozen=true";
    project.run(&format!("{options} --set time.end=1000 --output whole"));
    project.run(options);
    project.run(&format!("{options} --set time.end=1000 --resume"));
    project.assert_same_results("whole", "results");
}

#[test]
fn the_long_steps_of_a_quiet_stage_do_not_make_the_next_look_collapsed() {
    let project = Project::named("cavity").with("[[stage]]\nduration = 1e5\nset = { 'fluid.frozen' = true }");
    project.run("--set time.step= --set output.every= --set time.end=100001");
}

/// Its speed is 9.5 t, so the Courant number is 38 t × step.
const EVER_FASTER: &str = "
time.end = 2
domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [4, 4, 4], periodic = ['x', 'y', 'z'] }
fluid = { density = 1, viscosity = 1e-3, acceleration = [9.5, 0, 0] }
";

#[test]
fn a_fixed_step_that_the_flow_outgrows_is_pointed_out_once() {
    let project = Project::new(EVER_FASTER);
    assert_eq!(project.run("--set time.step=0.1").matches("the Courant number passed 4 at time 1.1 s").count(), 1);
    assert_says(&project.summary("results")["warnings"].to_string(), &["Courant number passed"]);
}

#[test]
fn grains_that_the_water_holds_tightly_shorten_the_step_from_the_first() {
    let project = Project::named("coupled");
    let fine = "--set particles.bed.diameter=0.2~mm --set particles.bed.fill.box.max=[0.004,0.002,0.002]";
    let mesh = "--set domain.max=[0.004,0.002,0.004] --set domain.cells=[4,2,4] --set fluid.viscosity=0.1";
    let options = format!("{fine} {mesh} --set free_surface= --set time.step= --set time.end=1e-5");
    assert_says(&project.exits(0, &format!("check . {options}")), &["limited by drag in a dense bed"]);
    assert_says(&project.run(&options), &["drag in a dense bed at ("]);
}

#[test]
fn a_floor_stops_the_run_with_a_checkpoint() {
    let project = Project::new(EVER_FASTER);
    let said = project.exits(3, "run . --set time.min_step=0.02");
    assert_says(&said, &["collapsed", "Courant number at (", "time.min_step"]);
    assert_eq!(project.summary("results")["status"], "failed");
    let (stopped, due) = (project.summary("results")["time"].as_f64().unwrap(), 0.8 / 38.0 / 0.02);
    assert!((due..due + 0.021).contains(&stopped), "{stopped}");
    assert_says(&project.run("--resume"), &["resuming from"]);
    project.run("--output whole");
    assert_eq!(project.read("results/history.csv"), project.read("whole/history.csv"));
}

#[test]
fn a_diverging_flow_says_where_and_keeps_its_last_good_state() {
    let project = Project::named("flume").with("[[stage]]\nduration = 0.04\n[[stage]]\nset = { 'time.step' = 0.5 }");
    let said = project.exits(3, "run . --set time.end=50");
    assert_says(&said, &["diverged", "` near (", "Lower `time.step`", "last good state"]);
    let summary = project.summary("results");
    assert_eq!(summary["status"], "failed");
    assert_says(summary["failure"].as_str().unwrap(), &["diverged"]);
    assert_says(&project.run("--resume --set time.end=0.6 --set stage.1.set={}"), &["resuming from"]);
    assert!(project.frame_times("results", "fluid").is_sorted_by(|a, b| a < b));
}

#[test]
fn a_grain_step_that_is_far_too_long_is_blamed() {
    let project = lone_grain();
    let said = project.exits(3, "run . --set time.end=1 --set time.particle_step=2e-3");
    assert_says(&said, &["warning: `time.particle_step` is too long", "grain 0 of `bead`", "set `time.particle_step`"]);
}

#[test]
fn a_dry_run_is_sampled_as_often_as_asked() {
    let project = lone_grain().with("[sample.mean]\ntype = 'mean'\nevery = 1e-4");
    project.run("--set time.end=1e-3 --set time.particle_step=1e-5");
    assert_eq!(
        project.column("results/samples/mean.csv", "time"),
        Vec::from_iter((0..=10).map(|n| f64::from(n) / 1e4))
    );
}

/// A column of water, a third full of fine sand.
fn sand() -> Project {
    Project::new(
        "gravity = [0, 0, -9.81]
        time = { end = 0.1, step = 1e-3 }
        domain = { min = [0, 0, 0], max = [1.6e-3, 1.6e-3, 4.8e-3], cells = [4, 4, 12], periodic = ['x', 'y'] }
        boundary.default.type = 'wall'
        fluid = { density = 1000, viscosity = 1e-3 }
        material.sand = { density = 2500, youngs_modulus = 1e5, poisson_ratio = 0.3, restitution = 0.5, friction = 0.3 }
        sample.inlet = { type = 'point', at = [8e-4, 8e-4, 6e-4] }
        [particles.bed]
        material = 'sand'
        diameter = 2e-4
        fill.box = { min = [0, 0, 0], max = [1.6e-3, 1.6e-3, 2e-3] }
        solid_fraction = 0.55",
    )
}

#[test]
fn a_fixed_step_is_cut_into_parts_where_fine_sand_would_diverge() {
    let project = sand();
    project.run("");
    assert!(project.summary("results")["fluid_steps"].as_u64().unwrap() > 200);
    // Settling frees some 1e-8 J in all, and nearly all of it goes into drag.
    assert!(project.column("results/history.csv", "grain_kinetic_energy").iter().all(|&energy| energy < 1e-9));
}

#[test]
fn a_short_run_of_slow_flow_builds_the_whole_pressure_of_a_fixed_bed() {
    let flow = "[boundary.z_min]\ntype = 'inlet'\nvelocity = [0, 0, 1e-3]\n[boundary.z_max]\ntype = 'outlet'";
    let project = sand().with(flow);
    let filled = "--set particles.bed.fixed=true --set particles.bed.fill.box.max.2=4.8e-3";
    project.run(&format!("--set time.step= --set time.end=0.02 --set gravity=[0,0,0] {filled}"));
    // Koch and Hill's law, over the 4.2 mm between the gauge and the outlet.
    let pressure = *project.column("results/samples/inlet.csv", "pressure").last().unwrap();
    assert!((pressure / 62.89 - 1.0).abs() < 0.03, "{pressure} Pa");
}

#[test]
fn a_weight_that_nothing_bears_and_grains_too_light_to_be_stable_are_pointed_out() {
    let project = sand();
    let said = project
        .run("--set time.end=0 --set domain.periodic=['x','y','z'] --set boundary= --set material.sand.density=100");
    assert_says(&said, &["no floor bears the weight", "lighter than the fluid"]);
}

#[test]
fn a_jet_that_turns_on_a_plate_settles_at_a_courant_number_of_two() {
    let project = Project::new(
        "time = { end = 0.03, courant = 2 }
        fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst' }
        sample.turn = { type = 'point', at = [0.003, 0, 0.001] }
        [domain]
        min = [0, -0.001, 0]
        max = [0.015, 0.001, 0.012]
        cells = [90, 1, 72]
        patch.slot.box = { min = [-1, -1, 0.01199], max = [0.003, 1, 1] }
        [boundary]
        slot = { type = 'inlet', velocity = [0, 0, -10] }
        x_max.type = 'outlet'
        z_min.type = 'wall'
        default.type = 'slip'",
    );
    project.run("");
    let speeds = project.column("results/samples/turn.csv", "speed");
    let ripples = speeds[speeds.len() - 50..].windows(3).map(|own| (own[0] - 2.0 * own[1] + own[2]).abs());
    // One corrector leaves 6e-4 m/s.
    assert!(ripples.fold(0.0, f64::max) < 1e-4);
}
