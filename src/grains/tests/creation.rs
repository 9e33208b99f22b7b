//! Sizes, fills and tables.

use super::*;
use crate::grains::create::sizes::Sizes;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// d10, d50 and d90 of 100,000 grains, each weighed by its diameter to `power`.
fn percentiles(law: &str, sieve: &str, power: i32) -> [f64; 3] {
    let rig = Rig::new([1.0; 3]).file("sieve.csv", sieve);
    let settings = law.parse::<toml::Value>().unwrap().try_into().unwrap();
    let mut diameters = Sizes::new(&settings, rig.folder.path()).unwrap().draw(100_000, 1, 0);
    diameters.sort_by(f64::total_cmp);
    let total: f64 = diameters.iter().map(|diameter| diameter.powi(power)).sum();
    [0.1, 0.5, 0.9].map(|share| {
        let mut sum = 0.0;
        let reaches = |diameter: &&f64| {
            sum += diameter.powi(power);
            sum >= share * total
        };
        1e3 * diameters.iter().find(reaches).unwrap()
    })
}

#[test]
fn each_law_of_size_has_its_percentiles_by_mass_or_by_number() {
    let sieve = "Sieve (mm);Passing (%)\n4;100\n2,8;90\n2;75\n1,4;50\n0,71;10\n0,5;0\n";
    let spread = 1.4f64.powf(1.2816);
    for (law, power, expected) in [
        ("{ sieve = 'sieve.csv' }", 3, [0.71, 1.4, 2.8]),
        ("{ sieve = 'sieve.csv', by = 'number' }", 0, [0.71, 1.4, 2.8]),
        ("{ median = '2 mm', geometric_deviation = 1.4 }", 3, [2.0 / spread, 2.0, 2.0 * spread]),
        ("{ median = '2 mm', geometric_deviation = 1.4, by = 'number' }", 0, [2.0 / spread, 2.0, 2.0 * spread]),
        ("['1 mm', '3 mm']", 0, [1.2, 2.0, 2.8]),
        ("{ min = '1 mm', max = '3 mm', by = 'mass' }", 3, [1.2, 2.0, 2.8]),
    ] {
        let found = percentiles(law, sieve, power);
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected, 0.01));
    }
}

fn solid_volume(grains: &Grains) -> f64 {
    grains.budget().held.mass / 2500.0
}

#[test]
fn a_dense_fill_has_its_solid_fraction_and_no_overlaps() {
    for (fraction, sizes, periodic) in [(0.55, "'2 mm'", "y"), (0.6, "'2 mm'", "xy"), (0.6, "['1 mm', '3 mm']", "")] {
        let rig = Rig::new([0.05, 0.01, 0.05]).periodic(periodic).filled([0.05, 0.01, 0.03], fraction);
        let grains = rig.set(&format!("particles.bed.diameter = {sizes}")).grains();
        assert_close(solid_volume(&grains), fraction * 0.05 * 0.01 * 0.03, 0.002);
        assert!(grains.overlaps().count == 0 && grains.warnings().is_empty());
        assert!(grains.places().iter().all(|place| place.z < 0.03));
    }
}

#[test]
fn a_long_slab_a_whole_number_of_grains_wide_can_be_filled() {
    let grains = Rig::new([0.4, 0.01, 0.1]).periodic("y").filled([0.35, 0.01, 0.02], 0.57).grains();
    assert!(grains.overlaps().count == 0 && grains.places().iter().all(|place| place.z < 0.02 - 0.99 * RADIUS));
}

#[test]
fn a_fill_keeps_inside_its_region_and_out_of_solid_walls() {
    let block = box_sides(&Vec3::repeat(0.01), &Vec3::repeat(0.03)).concat();
    let group = "[particles.bed]\nmaterial = 'glass'\ndiameter = '2 mm'\nsolid_fraction = 0.45\nfill";
    type Distance = fn(Vec3) -> f64;
    let regions: [(&str, f64, Distance); 3] = [
        ("sphere = { centre = [0.02, 0.02, 0.02], radius = 0.01 }", 4e-6 * PI / 3.0, |arm| arm.norm()),
        ("cylinder = { from = [0.02, 0.02, 0.01], to = [0.02, 0.02, 0.03], radius = 0.01 }", 2e-6 * PI, |arm| {
            arm.xy().norm().max(arm.z.abs())
        }),
        ("stl = 'block.stl'", 8e-6, |arm| arm.amax()),
    ];
    for (region, volume, distance) in regions {
        let grains = Rig::new([0.04; 3]).stl("block", &block).set(&format!("{group}.{region}")).grains();
        assert_close(solid_volume(&grains), 0.45 * volume, 0.005);
        let furthest = grains.places().iter().map(|place| distance(place.add_scalar(-0.02))).fold(0.0, f64::max);
        assert_close(furthest + RADIUS, 0.01, 0.005);
    }
    let grains = Rig::new([0.04; 3]).wall("block", &block).filled([0.04; 3], 0.3).grains();
    assert_close(solid_volume(&grains), 0.3 * (64e-6 - 8e-6), 0.005);
    assert!(grains.places().iter().all(|place| place.add_scalar(-0.02).amax() > 0.01) && grains.overlaps().count == 0);
}

#[test]
fn impossible_groups_are_refused_with_their_key() {
    let bed = || Rig::new([0.02; 3]).filled([0.02; 3], 0.5);
    let counted = |count: &str| {
        let fill = "fill.box = { min = [0, 0, 0], max = [1e3, 1e3, 1e3] }";
        Rig::new([1e3; 3])
            .set(&format!("[particles.bed]\nmaterial = 'glass'\ndiameter = 0.002\ncount = {count}\n{fill}"))
    };
    for (rig, key) in [
        (bed().set("particles.bed.solid_fraction = 0.7"), "particles.bed.solid_fraction"),
        (bed().set("particles.bed.diameter = 1e-6"), "particles.bed.solid_fraction"),
        (bed().set("particles.bed.diameter = -1"), "particles.bed.diameter"),
        (bed().set("particles.bed.material = 'glas'"), "particles.bed.material"),
        (bed().set("particles.bed.fill.box = { min = [5, 5, 5], max = [9, 9, 9] }"), "particles.bed.fill"),
        (bed().set("material.glass.restitution = 1.5"), "material.glass.restitution"),
        (bed().set("contact.sleep = true"), "contact.sleep"),
        (counted("1_000_000_000_000"), "particles.bed.count"),
    ] {
        assert!(rig.refusal().starts_with(&format!("`{key}`")), "{key}: {}", rig.refusal());
    }
}

const TABLE: &str = "X (mm),Y (mm),Z (mm),Diameter (mm),vx\n15,5,5,2,0.5\n5,5,5,2,0\n6.5,5,5,2,0\n25,5,5,2,0\n";

fn from_table(content: impl AsRef<[u8]>) -> Rig {
    Rig::new([0.02; 3]).file("bed.csv", content).set("particles.bed = { material = 'glass', file = 'bed.csv' }")
}

#[test]
fn a_table_gives_ids_in_its_order_and_warns_of_overlaps_and_strays() {
    let grains = from_table(TABLE).grains();
    assert_close(grains.position(grains.index(0)).x, 0.015, 1e-15);
    assert_eq!(grains.velocity(grains.index(0)), Vec3::x() * 0.5);
    let warnings = grains.warnings();
    assert!(warnings[0].contains("outside the domain: 1 "), "{warnings:?}");
    assert!(warnings[1].starts_with("grains 1 and 2 overlap by 25 %"), "{warnings:?}");
}

#[test]
fn a_bad_table_is_refused_with_its_line() {
    assert!(from_table(TABLE.replace("6.5,5,5,2", "6.5,5,5,-2")).refusal().contains("bed.csv:4: the diameter"));
    assert!(from_table(TABLE.replace(" (mm)", "")).refusal().contains("millimetres"));
    assert!(from_table("x,y,z,diameter\n").refusal().contains("bed.csv"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 600, ..ProptestConfig::default() })]

    #[test]
    fn no_altered_table_or_sieve_curve_causes_a_panic(
        is_sieve: bool,
        changes in prop::collection::vec((any::<prop::sample::Index>(), "[0-9,;.\n\" e-]|e300|e-300|nan|\\PC"), 1..4),
        cut in 0..40usize,
    ) {
        let mut bytes = Vec::from(if is_sieve { "size (mm),passing\n0.5,0\n1,40\n1.5,80\n2,100\n" } else { TABLE });
        for (place, text) in &changes {
            let place = place.index(bytes.len());
            bytes.splice(place..=place, text.bytes());
        }
        bytes.truncate(bytes.len() - cut.saturating_sub(20));
        let rig = if is_sieve {
            from_table("0.005,0.005,0.005\n").file("sieve.csv", bytes).set("particles.bed.diameter.sieve = 'sieve.csv'")
        } else {
            from_table(bytes)
        };
        if let Ok(mut grains) = rig.build(None) {
            grains.warnings();
            let finished = grains.advance(grains.stable_step().step.min(1e-5), 3).is_ok();
            prop_assert!(!finished || grains.places().iter().flatten().all(|part| part.is_finite()));
        }
    }
}
