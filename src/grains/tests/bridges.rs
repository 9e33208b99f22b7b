//! Bridges against their laws, the integrals of those, and the exact shape of the liquid.

use super::*;

const TENSION: f64 = 0.072;
/// A hundredth of the cube of the radius.
const VOLUME: f64 = 1e-11;
const LAWS: [&str; 2] = ["willett", "exponential"];

fn wet(law: &str) -> Rig {
    let liquid = format!("law = '{law}', surface_tension = {TENSION}, bridge_volume = {VOLUME}, viscosity = 0");
    Rig::new([0.1; 3]).set(&format!("capillary = {{ {liquid} }}"))
}

/// Two grains of the groups `first` and `second`, that part along x at `speed`.
fn pair(rig: Rig, radii: [f64; 2], gap: f64, speed: f64) -> Rig {
    let first = [0.05 - radii[0] - gap, 0.05, 0.05, 2.0 * radii[0], -speed / 2.0];
    rig.listed("first", &[&first]).listed("second", &[&[0.05 + radii[1], 0.05, 0.05, 2.0 * radii[1], speed / 2.0]])
}

fn on_floor(rig: Rig, gap: f64, speed: f64) -> Rig {
    rig.listed("first", &[&[0.05, 0.05, RADIUS + gap, DIAMETER, 0.0, 0.0, speed]])
}

/// The attraction at each gap, between bodies that start in contact, part at 0.1 m/s, and are too heavy to slow down.
fn attractions(rig: Rig, gaps: &[f64]) -> Vec<f64> {
    let (mut grains, mut reached) = (rig.set("material.glass.density = 1e12").grains(), 0.0);
    let at = |&gap: &f64| {
        grains.advance((gap - std::mem::replace(&mut reached, gap)) / 0.1 / 20.0, 20).unwrap();
        grains.bridge_lines().first().map_or(0.0, |bridge| -bridge.line.normal_force())
    };
    gaps.iter().map(at).collect()
}

/// The law as it is published, for a harmonic mean radius and a ratio of radii.
fn published(law: &str, (harmonic, ratio): (f64, f64), volume: f64, gap: f64) -> f64 {
    let (x, geometric) = (gap * (harmonic / volume).sqrt(), harmonic * (1.0 + ratio) / 2.0 / ratio.sqrt());
    let decay = 0.9 * (volume / (ratio * harmonic)).sqrt();
    let radius =
        if law == "willett" { harmonic / (1.0 + 1.05 * x + 2.5 * x * x) } else { geometric * (-gap / decay).exp() };
    2.0 * PI * TENSION * radius
}

/// Its integral up to rupture.
fn work(law: &str, harmonic: f64) -> f64 {
    let slice = VOLUME.cbrt() / 1e4;
    (0..10_000).map(|n| published(law, (harmonic, 1.0), VOLUME, (f64::from(n) + 0.5) * slice) * slice).sum()
}

#[test]
fn each_law_gives_its_check_values() {
    let small = |rig: Rig| pair(rig.set("capillary.bridge_volume = 1.25e-12"), [5e-4; 2], 0.0, 0.1);
    let viscous = wet("willett").set("capillary = { surface_tension = 0, viscosity = 1e-3 }");
    for (rig, expected) in [
        (wet("willett"), [2.2619e-4, 1.2428e-4, 1.7267e-5]),
        (wet("exponential"), [2.2619e-4, 1.4503e-4, 2.4512e-5]),
        (viscous, [1.1781e-4, 5.6100e-6, 1.1664e-6]),
    ] {
        let found = attractions(small(rig), &[0.0, 20e-6, 100e-6]);
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected, 2e-4));
    }
}

#[test]
fn unequal_grains_and_walls_follow_the_law_until_lians_distance() {
    for (law, angle) in LAWS.into_iter().flat_map(|law| [(law, 0.0), (law, 40f64.to_radians())]) {
        let rig = || wet(law).set(&format!("capillary.contact_angle = '{angle} rad'"));
        let gaps = [0.0, 0.1, 0.4, 0.999, 1.001].map(|share| share * (1.0 + angle / 2.0) * VOLUME.cbrt());
        let unequal = pair(rig(), [RADIUS, 3.0 * RADIUS], 0.0, 0.1);
        for (rig, radii) in [(unequal, (1.5 * RADIUS, 3.0)), (on_floor(rig(), 0.0, 0.1), (DIAMETER, 1.0))] {
            let found = attractions(rig, &gaps);
            (0..4).for_each(|n| assert_close(found[n], angle.cos() * published(law, radii, VOLUME, gaps[n]), 1e-4));
            assert_eq!(found[4], 0.0);
        }
    }
}

#[test]
fn a_liquid_content_is_shared_out_among_three_bridges_a_grain() {
    let rig =
        || Rig::new([0.1; 3]).set("capillary = { surface_tension = 0.072, liquid_content = '1 %', viscosity = 0 }");
    let volume = 0.01 * MASS / 2500.0 / 3.0;
    let found = attractions(pair(rig(), [RADIUS; 2], 0.0, 0.1), &[1e-4, 0.999 * volume.cbrt(), 1.001 * volume.cbrt()]);
    assert_close(found[0], published("willett", (RADIUS, 1.0), volume, 1e-4), 1e-4);
    assert!(found[1] > 0.0 && found[2] == 0.0);
    let found = attractions(on_floor(rig(), 0.0, 0.1), &[1e-4]);
    assert_close(found[0], published("willett", (DIAMETER, 1.0), 2.0 * volume, 1e-4), 1e-4);
}

/// The error of Willett's law, over the exact force, at gaps of 0.05 to 0.5 of V^⅓.
fn errors_from_young_laplace(ratio: f64, degrees: [f64; 2], volume: f64) -> [f64; 5] {
    let ([first, second], [first_angle, second_angle]) = ([RADIUS, ratio * RADIUS], degrees.map(f64::to_radians));
    let spheres = [(first, first_angle), (second, second_angle)];
    let rig = wet("willett").set(&GLASS.replace("glass", "other").replace("2500", "1e12")).set(&format!(
        "capillary.bridge_volume = {volume}
        material = {{ glass.contact_angle = '{first_angle} rad', other.contact_angle = '{second_angle} rad' }}"
    ));
    let gaps = [0.05, 0.1, 0.2, 0.35, 0.5].map(|share| share * volume.cbrt());
    let found = attractions(pair(rig, [first, second], 0.0, 0.1).set("particles.second.material = 'other'"), &gaps);
    let error = |n: usize| found[n] / (TENSION * young_laplace::solve(spheres, volume, gaps[n]).force) - 1.0;
    let errors = [0, 1, 2, 3, 4].map(error);
    println!("radii 1:{ratio}, {degrees:?} deg, {volume:e} m3: {errors:.3?}");
    errors
}

#[test]
fn willetts_law_is_near_the_solution_of_young_and_laplace() {
    for (ratio, angles, volume, bound) in [
        (1.0, [0.0, 0.0], 1e-12, 0.15),
        (1.0, [0.0, 0.0], 1e-11, 0.15),
        (2.0, [0.0, 0.0], 1e-12, 0.15),
        (1.0, [0.0, 0.0], 5e-11, 0.2),
        (1.0, [30.0, 30.0], 1e-12, 0.2),
        (1.0, [10.0, 60.0], 1e-12, 0.2),
    ] {
        let errors = errors_from_young_laplace(ratio, angles, volume);
        assert!(errors.iter().all(|error| error.abs() < bound));
    }
    // The mean of the angles, and not of their cosines, would add 10 % to this thin bridge.
    assert!(errors_from_young_laplace(1.0, [10.0, 60.0], 1e-13)[..2].iter().all(|error| error.abs() < 0.05));
}

#[test]
fn unlike_contact_angles_pull_with_the_mean_of_their_cosines() {
    let rig = |angle: u32| {
        let other = GLASS.replace("glass", "other") + &format!("contact_angle = '{angle} deg'");
        wet("willett").set(&other).set("capillary.contact_angle = '20 deg'")
    };
    let floor = || BarrierKind::Wall { material: Some("other".to_owned()), velocity: Vec3::zeros() };
    let cosine = (20f64.to_radians().cos() + 100f64.to_radians().cos()) / 2.0;
    let grains = pair(rig(100), [RADIUS; 2], 0.0, 0.0).set("particles.second.material = 'other'").grains();
    assert_close(-grains.bridge_lines()[0].line.normal_force(), 2.0 * PI * TENSION * RADIUS * cosine, 1e-5);
    let grains = on_floor(rig(100), 0.0, 0.0).side("z_min", floor()).grains();
    assert_close(grains.wall_forces()[4].1.z, 4.0 * PI * TENSION * RADIUS * cosine, 1e-5);
    assert_eq!(on_floor(rig(170), 0.0, 0.0).side("z_min", floor()).grains().bridge_count(), 0);
    assert_eq!(on_floor(rig(0), 0.0, 0.0).set("capillary.walls = false").grains().bridge_count(), 0);
}

#[test]
fn grains_that_pass_without_touching_feel_nothing() {
    let rows: [&[f64]; 2] = [&[0.047, 0.05, 0.05, DIAMETER, 0.1], &[0.05, 0.05 + 1.001 * DIAMETER, 0.05, DIAMETER]];
    let mut grains = wet("willett").listed("both", &rows).grains();
    grains.run(0.06);
    assert_eq!(grains.velocity(grains.index(1)), Vec3::zeros());
}

/// The speed after an elastic impact at the automatic step, or None if the bodies stay together.
fn rebound(law: &str, at_wall: bool, gap: f64, speed: f64) -> Option<f64> {
    let rig = wet(law).set("material.glass.restitution = 1");
    let mut grains = if at_wall { on_floor(rig, gap, -speed) } else { pair(rig, [RADIUS; 2], gap, -speed) }.grains();
    let mut has_met = false;
    loop {
        grains.advance(grains.stable_step().step, 1).unwrap();
        let parting = grains.velocity(grains.index(0)).dot(&Vec3::new(-2.0, 0.0, 1.0));
        has_met |= parting > 0.0;
        if has_met && (parting < 0.0 || grains.bridge_count() == 0) {
            return Some(parting).filter(|&speed| speed > 0.0);
        }
    }
}

#[test]
fn an_impact_loses_the_integral_of_the_law_and_sticks_below_the_speed_that_has_it() {
    for (law, at_wall) in LAWS.into_iter().flat_map(|law| [(law, false), (law, true)]) {
        let (mass, work) = if at_wall { (MASS, work(law, DIAMETER)) } else { (MASS / 2.0, work(law, RADIUS)) };
        let (sticking, mut worst) = ((2.0 * work / mass).sqrt(), 0.0f64);
        // The bodies meet at different moments of a step.
        for gap in (0..7).map(|n| 1e-5 + f64::from(n) * 0.37e-6) {
            let (before, after) = (1.5 * sticking, rebound(law, at_wall, gap, 1.5 * sticking).unwrap());
            worst = worst.max((mass / 2.0 * (before * before - after * after) / work - 1.0).abs());
            assert!(rebound(law, at_wall, gap, 0.997 * sticking).is_none());
            assert!(rebound(law, at_wall, gap, 1.003 * sticking).is_some());
        }
        println!("{law}, at a wall {at_wall}: the loss is within {worst:.4}");
        assert!(worst < 0.01);
    }
}

#[test]
fn viscosity_holds_grains_that_part_with_less_than_the_integral_of_its_force() {
    for (viscosity, share) in [(0.05, 0.99), (0.05, 1.01), (0.5, 0.99), (0.5, 1.01)] {
        let rig = wet("willett").set(&format!("capillary = {{ surface_tension = 0, viscosity = {viscosity} }}"));
        let escape = 1.5 * PI * viscosity * RADIUS.powi(2) / (MASS / 2.0) * (VOLUME.cbrt() / (0.002 * RADIUS)).ln_1p();
        let mut grains = pair(rig, [RADIUS; 2], 0.0, share * escape).grains();
        assert!(grains.stable_step().rule.contains("viscosity"));
        grains.run(0.02 / escape);
        assert_eq!(grains.bridge_count(), usize::from(share < 1.0));
    }
}

/// Enough grains for several blocks, that fall onto a floor and a tilted sheet.
fn damp_heap(liquid: &str) -> Rig {
    let rig = Rig::new([0.05, 0.012, 0.05]).periodic("y").falling().filled([0.04, 0.012, 0.026], 0.55);
    let rig = rig.wall("ramp", &sheet([0.0, 0.0, 0.006], [0.02, 0.0, -0.006], [0.0, 0.012, 0.0]));
    rig.set("particles.bed.diameter = [0.0015, 0.0025]")
        .set(&format!("capillary = {{ surface_tension = 0.072, {liquid} }}"))
}

#[test]
fn bridges_give_the_same_bits_on_any_threads_and_through_restarts() {
    let rig = damp_heap("liquid_content = 0.01").set("contact.sleep = true");
    let run = |threads: usize, resumes: bool| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut grains = rig.grains();
            for _ in 0..12 {
                grains.advance(1.2e-5, 701).unwrap();
                grains = if resumes { rig.resumed(&grains) } else { grains };
            }
            let lines = grains.bridge_lines();
            assert!(lines.iter().filter(|own| own.gap > 0.0 && own.line.other.is_some()).count() > 500);
            assert!(lines.iter().any(|own| own.gap > 0.0 && own.line.other.is_none()) && grains.len() > 1024);
            grains.state()
        })
    };
    assert!(run(1, false) == run(3, true));
}

#[test]
fn wide_bridges_outlast_searches_and_conserve_momentum() {
    let rig = Rig::new([0.03; 3]).periodic("xyz").filled([0.03; 3], 0.3);
    let mut grains = rig.set("capillary = { surface_tension = 0.072, bridge_volume = 1e-9 }").grains();
    grains.kick(|grain| Vec3::from_fn(|axis, _| random::normal(1, grain as u64, axis as u64)) * (0.3 * MASS));
    let momentum = |grains: &Grains| grains.summed(|grain| grains.velocity(grain));
    let gaps = |grains: &Grains| -> std::collections::HashMap<(u64, u64), f64> {
        let ids = |line: ContactLine| line.grains().map(|grain| grains.id(grain)).collect::<Vec<_>>();
        let key = |ids: Vec<u64>| (ids[0].min(ids[1]), ids[0].max(ids[1]));
        grains.bridge_lines().iter().map(|own| (key(ids(own.line)), own.gap)).collect()
    };
    let (first, mut before, mut broken) = (momentum(&grains), gaps(&grains), 0);
    for _ in 0..200 {
        grains.advance(1e-5, 8).unwrap();
        let now = gaps(&grains);
        for (_, gap) in before.iter().filter(|(ends, _)| !now.contains_key(ends)) {
            assert!(*gap > 0.85e-3, "a bridge was lost at a gap of {gap}");
            broken += 1;
        }
        before = now;
    }
    assert!(broken > 100 && (momentum(&grains) - first).norm() < 1e-9);
}

#[test]
fn a_grain_hangs_from_a_ceiling_if_its_bridge_bears_its_weight() {
    let bearing = MASS * GRAVITY / (4.0 * PI * RADIUS);
    for (share, bridges) in [(1.05, 1), (0.95, 0)] {
        let rig = wet("willett").set(&format!("capillary.surface_tension = {}", share * bearing)).falling();
        let mut grains = rig.listed("first", &[&[0.05, 0.05, 0.1 - RADIUS, DIAMETER]]).grains();
        grains.run(0.1);
        assert_eq!(grains.bridge_count(), bridges);
        assert_close(-grains.wall_forces()[5].1.z, MASS * GRAVITY * bridges as f64, 1e-3);
    }
}

#[test]
fn bad_liquids_are_refused_or_warned_of() {
    let rig = |keys: &str| pair(wet("willett"), [RADIUS; 2], 0.0, 0.0).set(keys);
    for (keys, cause) in [
        ("capillary.bridge_volume = 1e-3", "check the units"),
        ("capillary.bridge_volume = 0", "at least"),
        ("capillary.liquid_content = 0.01", "together"),
        ("capillary.contact_angle = '90 deg'", "below 90"),
        ("capillary.roughness = 0", "roughness"),
        ("capillary.surface_tension = -1", "surface_tension"),
        ("material.glass.contact_angle = '200 deg'", "180"),
        ("particles.first.coarse_graining = 2", "real grains"),
    ] {
        assert!(rig(keys).refusal().contains(cause), "{keys}");
    }
    assert!(rig("").grains().warnings().is_empty());
    assert!(rig("capillary.bridge_volume = 2e-10").grains().warnings()[0].contains("merge"));
    assert!(rig("material.glass.youngs_modulus = 5e4").grains().warnings()[0].contains("stiffer"));
}
