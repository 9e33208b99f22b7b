//! What drives a channel: a flow rate, or a developed inflow.

use crate::project::{Project, assert_near, assert_says};

const LAMINAR: &str = "time = { end = 8, step = 0.02 }
    domain = { min = [0, 0, 0], max = [1, 1, 0.1], cells = [2, 1, 10], periodic = ['x', 'y'], refine = 2 }
    fluid = { density = 1000, viscosity = 10, flow_rate = 0.02 }
    boundary = { z_min.type = 'wall', z_max.type = 'slip' }
    sample.floor = { type = 'wall-stress', boundaries = ['z_min'] }
    sample.layers = { type = 'layers', points = 2, average_from = 6 }";

#[test]
fn a_flow_rate_gives_the_stress_and_the_layers_of_poiseuille() {
    let project = Project::new(LAMINAR);
    project.run("");
    assert_eq!(project.summary("results")["cells"], 80);
    assert_near(*project.column("results/history.csv", "acceleration").last().unwrap(), 0.6, 0.005);
    assert_near(project.last("floor", "shear_x"), 60.0, 0.005);
    assert_near(project.last("layers", "velocity_x"), 0.275, 0.005);
    let closed = "run . --force --set domain.periodic= --set boundary.default.type=wall";
    assert_says(&project.exits(2, closed), &["fluid.flow_rate", "periodic"]);
}

#[test]
fn a_log_law_inlet_keeps_its_profile_and_its_stress_down_a_rough_channel() {
    let project = Project::new(
        "time.end = 6
        domain = { min = [0, 0, 0], max = [2, 0.1, 0.2], cells = [20, 1, 20] }
        fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst' }
        boundary.x_min = { type = 'inlet', velocity = [1, 0, 0], profile = 'log-law', roughness = '2 mm' }
        boundary.z_min = { type = 'wall', roughness = '2 mm' }
        boundary.x_max.type = 'outlet'
        boundary.default.type = 'slip'
        sample.floor = { type = 'wall-stress', boundaries = ['z_min'] }
        sample.near = { type = 'point', at = [0.05, 0.05, 0.035] }
        sample.far = { type = 'point', at = [1.85, 0.05, 0.035] }",
    );
    project.run("");
    // Keulegan's law, U/u* = ln(11 h/k_s)/κ.
    let friction = 0.41 / 1100_f64.ln();
    assert_near(project.last("floor", "shear_x").max(0.0).sqrt(), friction * 1000_f64.sqrt(), 0.08);
    for place in ["near", "far"] {
        assert_near(project.last(place, "velocity_x"), friction / 0.41 * (30.0 * 17.5_f64).ln(), 0.04);
    }
}

#[test]
fn large_eddies_keep_a_channel_turbulent_with_about_the_friction_of_the_log_law() {
    let project = Project::new(
        "time.end = 90
        domain = { min = [0, 0, 0], max = [4, 2, 1], cells = [32, 24, 12], periodic = ['x', 'y'] }
        fluid = { density = 1, viscosity = 2.3e-5, turbulence = 'wale', flow_rate = 2 }
        boundary = { z_min.type = 'wall', z_max.type = 'slip' }
        sample.floor = { type = 'force', boundaries = ['z_min'], average_from = 50, every = 10 }
        sample.layers = { type = 'layers', range = [0, 0.5], points = 2, average_from = 50 }",
    );
    project.run("");
    // Hoyas and Jiménez (2006) have U/u* = 21.75 at this Reynolds number.
    let friction = (project.last("floor", "force_x") / 8.0).sqrt();
    println!("U/u* = {}", 1.0 / friction);
    assert_near(1.0 / friction, 21.75, 0.2);
    assert!((0.5..1.5).contains(&(project.last("layers", "velocity_rms_z") / friction)));
}
