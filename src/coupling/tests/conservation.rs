//! What the coupled step must keep: volume, momentum, and rest.

use super::*;

const TANK: &str = "gravity = [0, 0, -9.81]
    fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst' }
    boundary.z_max.type = 'atmosphere'
    domain = { min = [0, 0, 0], max = [0.02, 0.01, 0.06], cells = [8, 1, 24], periodic = ['y'] }
    free_surface = { air_density = 1.2, air_viscosity = 1.8e-5, surface_tension = 0.072, water = [{ box = { min = [0, 0, 0], max = [1, 1, 0.0262] } }] }";

#[test]
fn a_grain_that_crosses_faces_keeps_its_volume_and_makes_no_pressure_spikes() {
    let cubes = |cells: usize| {
        format!(
            "domain = {{ min = [0, 0, 0], max = [0.024, 0.012, 0.012], cells = [{}, {cells}, {cells}], periodic = ['x'] }}",
            2 * cells
        )
    };
    let tetrahedra = "domain = { mesh = 'meshes/tank-tets.msh', scale = 0.24 }".to_owned();
    for domain in [cubes(12), cubes(6), cubes(2), tetrahedra] {
        // The second grain skims the floor.
        let grains = [[0.019, 0.0053, 0.0071, 2e-3, 0.1, 0.004, 0.0], [0.009, 0.0041, 0.00102, 2e-3, 0.1, 0.0, 0.0]];
        let peaks = [1, 2].map(|halvings| {
            let mut rig =
                Rig::new(&format!("fluid = {{ density = 1, viscosity = 1e-6 }}\n{domain}\n{}", group(false)), &grains);
            let mut peak: f64 = 0.0;
            for count in 0..50 << halvings {
                rig.step(1.4e-3 / f64::from(1 << halvings));
                assert!((rig.solid_volume() / rig.grain_volume() - 1.0).abs() < 1e-12);
                // The grains set off at once, which is a true spike.
                peak = rig
                    .fluid
                    .pressure()
                    .iter()
                    .filter(|_| count > 10 << halvings)
                    .fold(peak, |peak, p| peak.max(p.abs()));
            }
            peak
        });
        println!("{domain}: {peaks:?}");
        assert!(peaks[1] < 1.15 * peaks[0]);
    }
}

#[test]
fn momentum_holds_in_a_periodic_box_under_each_force() {
    for (turbulence, coupling) in [
        ("laminar", "drag = 'koch-hill'"),
        ("laminar", "drag = 'di-felice'"),
        ("laminar", "fluctuating_drag = true"),
        ("laminar", "lift = 'zanke'"),
        ("laminar", "lift = 'chepil'"),
        ("laminar", "added_mass = true"),
        ("laminar", "saffman_lift = true, magnus_lift = true, viscous_torque = true"),
        ("laminar", "lubrication = true"),
        ("k-omega-sst", "dispersion = true"),
        ("wale", "dispersion = true"),
    ] {
        let text = format!(
            "fluid = {{ density = 1000, viscosity = 1e-3, turbulence = '{turbulence}' }}\ncoupling = {{ {coupling} }}
            domain = {{ min = [0, 0, 0], max = [0.016, 0.016, 0.024], cells = [6, 6, 9], periodic = ['x', 'y', 'z'] }}
            [particles.bed]\nmaterial = 'glass'\ndiameter = [1.6e-3, 2e-3]\nsolid_fraction = 0.5\nvelocity = [0.2, 0, 0.02]
            fill.box = {{ min = [0, 0, 0], max = [0.016, 0.016, 0.01] }}"
        );
        let mut rig = Rig::new(&text, &[]);
        let of_grains =
            |rig: &Rig| (0..rig.grains.len()).map(|n| rig.grains.velocity(n) * rig.grains.mass(n)).sum::<Vec3>();
        let start = of_grains(&rig);
        rig.run(5e-4, 40);
        let of_fluid = rig.over_cells(|cell| rig.fluid.velocity()[cell] * (1000.0 * rig.fluid.porosity()[cell]));
        let error = (of_fluid + of_grains(&rig) - start).norm() / start.norm();
        println!("{turbulence}, {coupling}: {error:.1e}");
        assert!(of_fluid.x > 0.15 * start.x && error < 1e-7);
        let is_lifted = rig.grains.fluid_loads().iter().any(|load| load.lift.norm() > 0.0);
        assert_eq!(is_lifted, coupling.contains("lift") || coupling.contains("added_mass"));
    }
}

#[test]
fn momentum_holds_under_the_layer_over_a_bed() {
    for (turbulence, lift) in [("k-omega-sst", "chepil"), ("wale", "zanke")] {
        // Gravity gives the layer its scale of speeds, and acts across the flow.
        let text = format!(
            "gravity = [0, 0, -9.81]\ncoupling.lift = '{lift}'\nboundary.default.type = 'slip'
            fluid = {{ density = 1000, viscosity = 1e-3, turbulence = '{turbulence}', initial_velocity = [0.3, 0, 0] }}
            domain = {{ min = [0, 0, 0], max = [0.016, 0.016, 0.04], cells = [4, 4, 20], periodic = ['x', 'y'] }}\n{}",
            group(false)
        );
        let raised = |row: &[f64; 7]| [row[0], row[1], row[2] + 0.012, row[3], 0.0, 0.0, 0.0];
        let mut rig = Rig::new(&text, &lattice([8, 8, 5], 2e-3, 1.98e-3).iter().map(raised).collect::<Vec<_>>());
        let of_fluid =
            |rig: &Rig| rig.over_cells(|cell| rig.fluid.velocity()[cell].x * 1000.0 * rig.fluid.porosity()[cell]);
        let (start, mut is_lifted) = (of_fluid(&rig), false);
        for _ in 0..20 {
            rig.step(5e-4);
            is_lifted |= rig.grains.fluid_loads().iter().any(|load| load.lift.norm() > 0.0);
        }
        let of_grains: f64 = (0..rig.grains.len()).map(|n| rig.grains.velocity(n).x * rig.grains.mass(n)).sum();
        assert!(is_lifted && of_grains > 0.02 * start);
        assert_within(of_fluid(&rig) + of_grains, start, 1e-7);
    }
}

#[test]
fn air_over_water_over_a_bed_stays_at_rest() {
    let bed = "[particles.bed]\nmaterial = 'glass'\ndiameter = 2e-3\nsolid_fraction = 0.55\nfixed = true
        fill.box = { min = [0, 0, 0], max = [0.013, 0.01, HEIGHT] }";
    // The second bed stands out of the water.
    for (height, most) in [("0.012", 1e-6), ("0.04", 1e-6)] {
        let mut rig = Rig::new(&format!("{TANK}\n{}", bed.replace("HEIGHT", height)), &[]);
        rig.run(1e-3, 1000);
        println!("bed of {height} m: {:.1e} m/s", rig.top_speed());
        assert!(rig.top_speed() < most);
    }
}

#[test]
fn dry_grains_enter_the_water_gently_and_raise_it_by_their_volume() {
    let raised = |row: &[f64; 7]| [row[0], row[1], row[2] + 0.036, row[3], 0.0, 0.0, 0.0];
    let grains: Vec<_> = lattice([8, 4, 5], 2.5e-3, 2e-3).iter().map(raised).collect();
    let mut rig = Rig::new(&format!("{TANK}\n{}", group(false)), &grains);
    let mut fastest: f64 = 0.0;
    for _ in 0..2000 {
        rig.step(1e-3);
        fastest = fastest.max(rig.top_speed());
    }
    let (water, budget) = (rig.fluid.water_fraction().unwrap(), rig.fluid.water_budget());
    let rise = rig.over_cells(|cell| water[cell]) - 0.0262 * 2e-4;
    println!("{fastest} m/s, {}, {budget:?}", rise / rig.grain_volume());
    // The highest grains land at 0.66 m/s.
    assert!(fastest < 1.0 && rig.grains.len() == 160);
    assert!((rise / rig.grain_volume() - 1.0).abs() < 0.01);
    assert!(((budget.held + budget.outflow) / budget.initial - 1.0).abs() < 1e-8);
}

#[test]
fn the_flow_goes_on_after_the_last_grain_has_left() {
    let text = format!(
        "{WATER}\n{}\ndomain = {{ min = [0, 0, 0], max = [0.03, 0.01, 0.01], cells = [12, 4, 4], periodic = ['y', 'z'] }}
        boundary = {{ x_min = {{ type = 'inlet', velocity = [0.2, 0, 0] }}, x_max.type = 'outlet' }}",
        group(false)
    );
    let mut rig = Rig::new(&text, &lattice([2, 2, 2], 5e-3, 1e-3));
    rig.run(2e-3, 300);
    assert_eq!((rig.grains.len(), rig.solid_volume()), (0, 0.0));
    assert!((rig.top_speed() - 0.2).abs() < 1e-3);
}
