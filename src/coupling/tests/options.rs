//! The optional forces, each against a closed form.

use super::*;

const BOX: &str = "domain = { min = [0, 0, 0], max = [0.04, 0.04, 0.04], cells = [4, 4, 4] }";
const STILL: &str = "fluid = { density = 1000, viscosity = 1e-3, frozen = true }";

fn isolated(fluid: &str, coupling: &str, row: [f64; 7]) -> Rig {
    Rig::new(
        &format!("{fluid}\n{BOX}\n{}\ncoupling = {{ drag = 'schiller-naumann', {coupling} }}", group(false)),
        &[row],
    )
}

#[test]
fn added_mass_slows_a_released_grain_by_half_the_fluid_that_it_displaces() {
    for (coupling, inertia) in [("added_mass = false", 2500.0), ("added_mass = true", 3000.0)] {
        let fluid = format!("gravity = [0, 0, -9.81]\n{WATER}");
        let mut rig = isolated(&fluid, coupling, [0.02, 0.02, 0.02, 2e-3, 0.0, 0.0, 0.0]);
        rig.run(1e-4, 10);
        assert_within(-rig.grains.velocity(0).z, 1500.0 / inertia * 9.81 * 1e-3, 0.01);
    }
}

#[test]
fn a_crowd_of_light_grains_rises_steadily_with_added_mass() {
    let text = format!(
        "gravity = [0, 0, -9.81]\n{WATER}\ncoupling.added_mass = true
        material.foam = {{ density = 50, youngs_modulus = 1e5, poisson_ratio = 0.3, restitution = 0.5, friction = 0.5 }}
        particles.bed = {{ material = 'foam', file = 'grains.csv' }}
        domain = {{ min = [0, 0, 0], max = [0.006, 0.006, 0.06], cells = [2, 2, 20], periodic = ['x', 'y'] }}"
    );
    let mut rig = Rig::new(&text, &lattice([4, 4, 24], 1.5e-3, 1e-3));
    rig.run(5e-4, 200);
    let (porosity, stokes) = (1.0 - PI / 6.0 / 1.5_f64.powi(3), 950.0 * 9.81 * 1e-6 / 18e-3);
    let law = |speed: f64| stokes * porosity * porosity / drag::Drag::KochHill.factor(porosity, speed * 1e3);
    let middle = (0..rig.grains.len()).filter(|&grain| (8 * 16..16 * 16).contains(&rig.grains.id(grain)));
    let rise = middle.map(|grain| rig.grains.velocity(grain).z).sum::<f64>() / 128.0;
    assert_within(rise, (0..99).fold(0.1, |speed, _| (speed * law(speed)).sqrt()), 0.05);
}

/// A grain of 0.1 mm that spins at 10 rad/s about z, so that its Reynolds numbers are small.
fn spinning(coupling: &str, speed: f64) -> Rig {
    let mut rig = isolated(STILL, coupling, [0.02, 0.02, 0.02, 1e-4, speed, 0.0, 0.0]);
    rig.grains.add_spin(&[Vec3::z() * 10.0]);
    rig
}

#[test]
fn viscous_torque_stops_a_spin_in_the_time_of_stokes() {
    let mut rig = spinning("viscous_torque = true", 0.0);
    rig.run(2500.0 * 1e-8 / 60e-3 / 10.0, 10);
    assert_within(rig.grains.spin(0).z, 10.0 / std::f64::consts::E, 1e-3);
}

#[test]
fn slow_spin_gives_the_lift_of_rubinow_and_keller() {
    let mut rig = spinning("magnus_lift = true", 1e-3);
    rig.step(1e-6);
    assert_within(rig.grains.fluid_loads()[0].lift.y, PI / 8.0 * 1000.0 * 1e-12 * 10.0 * 1e-3, 0.01);
}

#[test]
fn a_grain_that_lags_a_shear_flow_is_lifted_as_saffman_found() {
    let text = format!(
        "{WATER}\n{}\ncoupling.saffman_lift = true\nboundary.z_max = {{ type = 'wall', velocity = [0.01, 0, 0] }}
        domain = {{ min = [0, 0, 0], max = [0.002, 0.002, 0.002], cells = [2, 2, 8], periodic = ['x', 'y'] }}",
        group(true)
    );
    let mut rig = Rig::new(&text, &[[1e-3, 1e-3, 1e-3, 1e-5, 0.0, 0.0, 0.0]]);
    rig.run(0.05, 100);
    assert_within(rig.grains.fluid_loads()[0].lift.z, 1.615 * 1e-10 * (1000.0 * 1e-3 * 5.0_f64).sqrt() * 5e-3, 0.02);
}

#[test]
fn lubrication_takes_the_speed_of_cox_and_brenner_from_a_grain_that_nears_a_wall() {
    // From lubrication's reach of R/4 to the roughness of R/500, with air's density so that the drag is slight.
    let fluid = "fluid = { density = 1, viscosity = 2e-3, frozen = true }";
    let speeds = ["lubrication = false", "lubrication = true"].map(|coupling| {
        let mut rig = isolated(fluid, coupling, [0.02, 0.02, 1.3e-3, 2e-3, 0.0, 0.0, -0.1]);
        while rig.grains.position(0).z > 1.002e-3 {
            rig.step(2e-6);
        }
        rig.grains.velocity(0).z
    });
    let mass = 2500.0 * PI / 6.0 * 8e-9;
    assert_within(speeds[1] - speeds[0], 6.0 * PI * 2e-3 * 1e-6 / mass * (125_f64.ln() - 0.992), 0.05);
}

#[test]
fn eddies_spread_fine_grains_as_they_do_momentum_at_any_step() {
    let eddies = dispersion::LocalTurbulence { rms_velocity: 0.1, rms_gradient: Vec3::zeros(), eddy_viscosity: 1e-4 };
    for step in [2e-3, 5e-2] {
        let steps = (0.5 / step) as u64;
        let travel = |grain: u64| {
            let mut state = [0.0; 3];
            (0..steps)
                .map(|n| {
                    eddies.advance(&mut state, 0.0, 0.0, step, dispersion::Draw { seed: 1, id: grain, step: n }) * step
                })
                .sum::<Vec3>()
        };
        // Taylor's 2 ν_t (t − T) along each axis.
        let variance = (0..2000).map(|grain| travel(grain).norm_squared()).sum::<f64>() / 6000.0;
        assert_within(variance, 2e-4 * 0.49, 0.05);
    }
}
