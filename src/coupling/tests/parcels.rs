//! A parcel, or a clump, must act as the grains that it stands for.

use super::*;
use crate::coupling::unresolved::backflow;

fn settling_speed(grain: &str, size: f64) -> f64 {
    let text = format!(
        "gravity = [0, 0, -9.81]\n{WATER}\ncoupling.drag = 'schiller-naumann'
        domain = {{ min = [0, 0, 0], max = [0.04, 0.04, 0.08], cells = [10, 10, 20], periodic = ['x', 'y'] }}
        particles.one = {{ material = 'glass', file = 'grains.csv', {grain} }}"
    );
    let mut rig = Rig::new(&text, &[[0.021, 0.019, 0.07, size, 0.0, 0.0, 0.0]]);
    rig.run(2e-3, 100);
    -rig.grains.velocity(0).z
}

#[test]
fn a_parcel_and_a_clump_settle_as_a_grain_of_their_nominal_size() {
    // Schiller and Naumann's speed for 0.5 mm.
    let pair = "clump.spheres = [[0, 0, 0, 1], [0.6, 0, 0, 1]]";
    for (grain, size) in [("coarse_graining = 1", 5e-4), ("coarse_graining = 4", 2e-3), (pair, 5e-4)] {
        assert_within(settling_speed(grain, size), 0.07344, 0.03);
    }
}

#[test]
fn a_bed_of_parcels_has_the_permeability_of_its_fine_grains() {
    let text = format!(
        "{WATER}\nparticles.bed = {{ material = 'glass', file = 'grains.csv', fixed = true, coarse_graining = 10 }}
        domain = {{ min = [0, 0, 0], max = [0.008, 0.008, 0.048], cells = [2, 2, 12], periodic = ['x', 'y'] }}
        boundary = {{ z_min = {{ type = 'inlet', velocity = [0, 0, 1e-4] }}, z_max.type = 'outlet' }}"
    );
    let mut rig = Rig::new(&text, &lattice([4, 4, 24], 2e-3, 2e-3));
    rig.run(1e-3, 30);
    let (porosity, pressure) = (1.0 - PI / 6.0, rig.fluid.pressure());
    let carman = 180e-3 * (1.0 - porosity).powi(2) * 1e-4 / (porosity.powi(3) * 4e-8);
    let at = |z: f64| pressure[rig.mesh.cell_centre.iter().position(|centre| (centre.z - z).abs() < 1e-6).unwrap()];
    assert_within((at(0.018) - at(0.03)) / 0.012, carman, 0.02);
}

#[test]
fn a_bed_of_parcels_rests_at_a_step_far_longer_than_its_grains_would_allow() {
    let text = format!(
        "gravity = [0, 0, -9.81]\n{WATER}
        domain = {{ min = [0, 0, 0], max = [0.018, 0.012, 0.048], cells = [4, 3, 12], periodic = ['x', 'y'] }}
        [particles.bed]\nmaterial = 'glass'\ndiameter = 2e-4\ncoarse_graining = 15\nsolid_fraction = 0.58
        fill.box = {{ min = [0, 0, 0], max = [0.018, 0.012, 0.03] }}"
    );
    let mut rig = Rig::new(&text, &[]);
    rig.run(1e-5, 20);
    let of_grains = backflow::step_limit(
        &rig.grains,
        |grain| rig.coupling.host_cell(&rig.grains, grain).porosity,
        backflow::MAX_GAIN,
        |_| true,
    )
    .step;
    for _ in 0..1500 {
        rig.step(rig.coupling.step_limit(&rig.fluid, &rig.grains).step.min(2e-3));
    }
    assert!(rig.coupling.step_limit(&rig.fluid, &rig.grains).step > 5.0 * of_grains);
    assert!(rig.top_speed() < 1e-3, "{} m/s", rig.top_speed());
}
