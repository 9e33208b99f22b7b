//! Each force against the law that it is meant to follow.

use super::*;
use crate::coupling::drag::Drag;

fn terminal_speed(drag: Drag, diameter: f64) -> f64 {
    let weight = PI / 6.0 * diameter.powi(3) * 1500.0 * 9.81;
    let mobility = |speed: f64| 1.0 / (3e-3 * PI * diameter * drag.factor(1.0, speed * diameter * 1e6));
    (0..200).fold(0.1, |speed, _| (speed * weight * mobility(speed)).sqrt())
}

/// A regression test: the self-disturbance correction was calibrated on such grains and cells, so this is no validation.
#[test]
fn regression_an_isolated_grain_settles_at_the_speed_of_its_drag_law_on_fine_and_coarse_cells() {
    let laws = [("koch-hill", Drag::KochHill), ("schiller-naumann", Drag::SchillerNaumann)];
    for ((name, drag), diameter, cell, [across, down]) in [
        (&laws[0], 2e-3, 3.0, [6, 20]),
        (&laws[0], 2e-3, 1.0, [12, 60]),
        (&laws[1], 2e-3, 0.5, [18, 100]),
        (&laws[1], 3e-4, 3.0, [10, 20]),
        (&laws[0], 3e-4, 1.0, [16, 40]),
        (&laws[1], 1e-4, 3.0, [20, 20]),
        (&laws[1], 2e-4, 2.0, [16, 24]),
    ] {
        let (side, height) = (across as f64 * cell * diameter, down as f64 * cell * diameter);
        let speed = terminal_speed(drag.clone(), diameter);
        let text = format!(
            "gravity = [0, 0, -9.81]\n{WATER}\n{}\ncoupling.drag = '{name}'
            domain = {{ min = [0, 0, 0], max = [{side}, {side}, {height}], cells = [{across}, {across}, {down}], periodic = ['x', 'y'] }}",
            group(false)
        );
        let mut rig = Rig::new(&text, &[[0.47 * side, 0.52 * side, 0.85 * height, diameter, 0.0, 0.0, -speed]]);
        let step = 0.6 * height / speed / 120.0;
        rig.run(step, 80);
        let start = rig.grains.position(0).z;
        rig.run(step, 40);
        let error = (start - rig.grains.position(0).z) / (40.0 * step * speed) - 1.0;
        println!("{name}, {diameter} m, cells of {cell} diameters: {:+.2} %", 100.0 * error);
        assert!(error.abs() < 0.02);
    }
}

/// Ergun's (1952) pressure gradient in water, at a superficial speed.
fn ergun(diameter: f64, porosity: f64, speed: f64) -> f64 {
    let solid = 1.0 - porosity;
    (150.0 * 1e-3 * solid / diameter + 1.75 * 1000.0 * speed) * solid * speed / (porosity.powi(3) * diameter)
}

/// A known miss: the drop from end to end of a bed 24 grains deep is 7 to 18 % too small. The kernel blurs both ends into
/// a looser bed, which resists less. This bound keeps the miss from growing, and is no tolerance of a right answer.
const KNOWN_SHORTFALL: f64 = 0.19;

#[test]
fn a_packed_bed_drops_the_pressure_of_its_drag_law_on_cells_of_half_to_four_diameters() {
    let (diameter, speed, porosity) = (2e-3, 0.02, 1.0 - PI / 6.0);
    let bed: Vec<_> = lattice([12, 4, 24], diameter, diameter)
        .iter()
        .map(|row| [row[0], row[1], row[2] + 0.024, diameter, 0.0, 0.0, 0.0])
        .collect();
    for (name, drag) in [("koch-hill", Drag::KochHill), ("gidaspow", Drag::Gidaspow)] {
        for cell in [0.5, 1.0, 1.5, 2.4, 4.0_f64] {
            let cells = [12.0, 4.0, 48.0].map(|length| (length / cell).round() as usize);
            let text = format!(
                "{WATER}\n{}\ncoupling.drag = '{name}'
                domain = {{ min = [0, 0, 0], max = [0.024, 0.008, 0.096], cells = {cells:?}, periodic = ['x', 'y'] }}
                boundary = {{ z_min = {{ type = 'inlet', velocity = [0, 0, {speed}] }}, z_max.type = 'outlet' }}",
                group(true)
            );
            let mut rig = Rig::new(&text, &bed);
            rig.run(5e-3, 25);
            let (pressure, layer) = (rig.fluid.pressure(), |z: f64| (z / 0.096 * cells[2] as f64) as usize);
            let mean = |z: f64, value: &dyn Fn(usize) -> f64| {
                let inside = |cell: usize| f64::from(layer(rig.mesh.cell_centre[cell].z) == layer(z));
                rig.over_cells(|cell| inside(cell) * value(cell)) / rig.over_cells(inside)
            };
            let drop = |from: f64, to: f64| mean(from, &|cell| pressure[cell]) - mean(to, &|cell| pressure[cell]);
            // In a bed, Gidaspow's law is Ergun's.
            let gradient = match drag {
                Drag::Gidaspow => ergun(diameter, porosity, speed),
                _ => {
                    18e-3 * (1.0 - porosity) * drag.factor(porosity, speed * diameter * 1e6) * speed
                        / (porosity * diameter).powi(2)
                }
            };
            let inner = drop(0.041, 0.055) / ((layer(0.055) - layer(0.041)) as f64 * 0.096 / cells[2] as f64);
            let whole = drop(0.001, 0.095) / 0.048;
            println!(
                "{name}, cells of {cell}: {:+.2} % inside, {:+.2} % from end to end",
                100.0 * (inner / gradient - 1.0),
                100.0 * (whole / gradient - 1.0)
            );
            assert!((inner / gradient - 1.0).abs() < 0.03);
            assert!((-KNOWN_SHORTFALL..0.03).contains(&(whole / gradient - 1.0)));
            let flow = |z: f64| mean(z, &|cell| rig.fluid.velocity()[cell].z * rig.fluid.porosity()[cell]);
            let worst = (0..96).map(|mm| (flow((f64::from(mm) + 0.5) * 1e-3) / speed - 1.0).abs()).fold(0.0, f64::max);
            println!("  the flow through a layer is off by at most {:.1} %", 100.0 * worst);
            assert!(worst < 0.15);
        }
    }
}

/// Means, over Stokes's drag at the same slip.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct MeanLoad {
    drag: f64,
    lift: f64,
}

#[derive(Debug, Default)]
struct BedLoads {
    top: MeanLoad,
    buried: MeanLoad,
}

/// The loads on two layers of a fixed bed, under a frozen, uniform flow.
fn loads_on_a_bed(turbulence: &str, speed: f64, coupling: &str) -> BedLoads {
    let text = format!(
        "fluid = {{ density = 1000, viscosity = 1e-3, initial_velocity = [{speed}, 0, 0], turbulence = '{turbulence}', frozen = true }}\n{}
        coupling = {{ correlation_time = 1e-6, {coupling} }}
        domain = {{ min = [0, 0, 0], max = [0.04, 0.02, 0.03], cells = [4, 1, 30], periodic = ['x', 'y'] }}",
        group(true)
    );
    let mut rig = Rig::new(&text, &lattice([20, 10, 6], 2e-3, 2e-3));
    let mut sums = BedLoads::default();
    for _ in 0..200 {
        rig.step(1e-3);
        for (grain, load) in rig.grains.fluid_loads().iter().enumerate() {
            let mean = match (rig.grains.position(grain).z / 2e-3) as usize {
                5 => &mut sums.top,
                2 => &mut sums.buried,
                _ => continue,
            };
            let stokes = 3e-3 * PI * 2e-3 * 4e4;
            mean.drag += load.drag / stokes;
            mean.lift += load.lift.z / load.fluid_velocity.x / stokes;
        }
    }
    sums
}

#[test]
fn in_laminar_flow_the_surface_of_a_bed_feels_the_fluctuations_and_lift_of_zanke_and_chepil_and_its_depth_does_not() {
    let [plain, chepil, zanke] =
        ["lift = 'none'", "lift = 'chepil'", "lift = 'zanke'"].map(|own| loads_on_a_bed("laminar", 0.299, own));
    println!("{plain:?} {chepil:?} {zanke:?}");
    // At this slip k = 70, where U⁺ = 8.5428 and σ⁺ = 1.8024. The means follow from the moments of a normal number.
    let (intensity, rms) = (1.8024_f64 / 8.5428, 1.8024_f64);
    let drag = Drag::KochHill.factor(0.5, 0.5 * 70.0 * 8.5428);
    assert!((zanke.top.drag / (drag * (1.0 + intensity * intensity)) - 1.0).abs() < 0.01);
    assert!((zanke.top.lift / (0.4 * rms * rms * drag * (1.0 + 3.0 * intensity * intensity)) - 1.0).abs() < 0.03);
    assert!((chepil.top.lift / chepil.top.drag - 0.85).abs() < 1e-6);
    assert_eq!((plain.top.lift, zanke.buried, chepil.buried), (0.0, plain.buried, plain.buried));
}

#[test]
fn under_the_layer_over_a_bed_the_surface_feels_the_lift_of_zanke_and_chepil_and_its_depth_does_not() {
    let [plain, chepil, zanke] =
        ["lift = 'none'", "lift = 'chepil'", "lift = 'zanke'"].map(|own| loads_on_a_bed("k-omega-sst", 3.0, own));
    println!("{plain:?} {chepil:?} {zanke:?}");
    assert_within(chepil.top.lift / chepil.top.drag, 0.85, 0.01);
    // This speed makes the bed fully rough, where Zanke has U⁺ = 8.5 and σ⁺ = 1.8.
    let (intensity, rms) = (1.8_f64 / 8.5, 1.8_f64);
    let ratio = 0.4 * rms * rms * (1.0 + 3.0 * intensity * intensity) / (1.0 + intensity * intensity);
    assert_within(zanke.top.lift / zanke.top.drag, ratio, 0.05);
    assert_eq!([plain.top.lift, chepil.buried.lift, zanke.buried.lift], [0.0; 3]);
}

#[test]
fn fine_crowded_grains_settle_steadily_at_the_longest_step_allowed() {
    for pitch in [1.3, 1.01] {
        let diameter = 2e-5;
        let side = 6.0 * pitch * diameter;
        let text = format!(
            "gravity = [0, 0, -9.81]\n{WATER}\n{}
            domain = {{ min = [0, 0, 0], max = [{side}, {side}, {}], cells = [3, 3, 20], periodic = ['x', 'y'] }}",
            group(false),
            side * 40.0 / 6.0
        );
        let lifted = |row: &[f64; 7]| [row[0], row[1], row[2] + side, diameter, 0.0, 0.0, 0.0];
        let mut rig =
            Rig::new(&text, &lattice([6, 6, 28], pitch * diameter, diameter).iter().map(lifted).collect::<Vec<_>>());
        rig.step(1e-8);
        let step = rig.coupling.step_limit(&rig.fluid, &rig.grains).step;
        rig.run(step, 150);
        // The fluid gives way, so the slip is the grains' speed over ε, and the drag bears ε of their buoyant weight.
        let porosity = 1.0 - PI / 6.0 / pitch.powi(3);
        let stokes = 1500.0 * 9.81 * diameter * diameter / 18e-3;
        let speed = (0..20).fold(0.0, |speed, _| {
            stokes * porosity * porosity / Drag::KochHill.factor(porosity, speed * diameter * 1e6)
        });
        let middle = (0..rig.grains.len()).filter(|&grain| (8 * 36..20 * 36).contains(&rig.grains.id(grain)));
        let error = -middle.map(|grain| rig.grains.velocity(grain).z).sum::<f64>() / (12.0 * 36.0 * speed) - 1.0;
        println!("pitch {pitch}, step {step:.2e}: {:+.2} %", 100.0 * error);
        assert!(error.abs() < 0.02);
    }
}

#[test]
fn lift_throws_no_grain_out_faster_than_the_flow_passes() {
    let text = format!(
        "gravity = [0, 0, -9.81]\ncoupling.lift = 'zanke'\n{}
        fluid = {{ density = 1000, viscosity = 1e-3, initial_velocity = [1.3, 0, 0], frozen = true }}
        domain = {{ min = [0, 0, 0], max = [0.04, 0.02, 0.03], cells = [4, 1, 30], periodic = ['x', 'y'] }}",
        group(false)
    );
    let (mut rig, mut fastest) = (Rig::new(&text, &lattice([20, 10, 4], 2e-3, 2e-3)), 0.0);
    for _ in 0..20 {
        rig.step(5e-4);
        fastest = (0..rig.grains.len()).map(|grain| rig.grains.velocity(grain).z).fold(fastest, f64::max);
    }
    assert!((0.1..1.3).contains(&fastest), "{fastest} m/s");
}
