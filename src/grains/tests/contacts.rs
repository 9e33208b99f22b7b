//! The contact law, against its closed forms and the mechanics of rigid spheres.

use super::*;
use crate::grains::contact::batch::{Batch, BatchParameters, History};
use crate::grains::data::space::Image;

/// Two grains that meet head-on at `speed`, after a flight of `gap`.
fn head_on(other_diameter: f64, speed: f64, gap: f64) -> Rig {
    let other = [0.05 + RADIUS + other_diameter / 2.0 + gap, 0.05, 0.05, other_diameter];
    Rig::new([0.1; 3]).listed("one", &[&[0.05, 0.05, 0.05, DIAMETER, speed]]).listed("other", &[&other])
}

/// The time in contact, and the speed at which the two grains part.
fn impact(grains: &mut Grains, step: f64) -> (f64, f64) {
    let mut steps = 0;
    while steps == 0 || grains.is_touching(0) {
        grains.advance(step, 1).unwrap();
        steps += u32::from(grains.is_touching(0));
    }
    (f64::from(steps) * step, grains.velocity(grains.index(1)).x - grains.velocity(grains.index(0)).x)
}

/// The force and the torque on a grain that overlaps its like by 1 um along x, with E = 1 GPa.
fn response(velocity: Vec3, spin: Vec3, step: f64, history: History) -> ([f64; 4], [f64; 4]) {
    let rig = head_on(DIAMETER, 0.0, -1e-6).set("material.glass = { youngs_modulus = 1e9, rolling_friction = 0.01 }");
    let (grains, mut batch) = (rig.grains(), Batch::EMPTY);
    let [mut first, mut second] = [1, 0].map(|id| grains.bodies[grains.index(id)]);
    (first.velocity, first.spin, second.spin) = (velocity, spin, -spin);
    batch.set_bodies(
        0,
        &first.packed_state(&grains.space),
        &second.packed_state(&grains.space),
        Image::HOME,
        &grains.space,
    );
    batch.set_history(0, &history);
    batch.evaluate(1, &BatchParameters::new(&grains.materials, grains.common_pairing, &grains.space, step));
    (batch.linear[0].map(f64::from), batch.angular[0][0].map(f64::from))
}

#[test]
fn springs_and_dashpots_have_the_values_of_the_formulas() {
    let (none, fresh) = (Vec3::zeros(), History::default());
    let elastic = response(none, none, 0.0, fresh).0[0];
    assert_close(elastic, 0.016381, 1e-4);
    assert_close(response(Vec3::x() * -0.1, none, 0.0, fresh).0[0] - elastic, 0.14110 * 0.1, 1e-4);
    assert_close(response(Vec3::y() * 0.01, none, 0.0, fresh).0[1], -0.12804 * 0.01, 1e-4);
    let stretched = |by| response(none, none, 0.0, History { shear: [0.0, by, 0.0], ..fresh }).0[1];
    assert_close(stretched(1e-7), -20236.0 * 1e-7, 1e-4);
    assert_close(stretched(1e-5), -0.5 * 0.016381, 1e-4);

    let rolled = |angle: f64| response(none, Vec3::z() * angle / 2e-6, 1e-6, fresh).1[2];
    assert_close(rolled(1e-5), -5.0590e-3 * 1e-5, 1e-4);
    assert_close(rolled(1.6190e-5), -8.1907e-8, 1e-4);
    assert_close(rolled(1e-3), -8.1907e-8, 1e-4);
}

#[test]
fn an_elastic_impact_lasts_as_long_as_hertz_says() {
    for (diameter, modulus, speed) in [(DIAMETER, 1e7, 0.5), (DIAMETER, 7e10, 0.05), (10.0 * DIAMETER, 1e9, 1.0)] {
        let rig = head_on(diameter, speed, 0.0)
            .set(&format!("material.glass = {{ restitution = 1, youngs_modulus = {modulus:e} }}"));
        let ratio = DIAMETER / diameter;
        let (mass, radius) = (MASS / (1.0 + ratio.powi(3)), RADIUS / (1.0 + ratio));
        let hertz = 2.868 * (mass * mass / (radius * (modulus / 1.82f64).powi(2) * speed)).powf(0.2);
        let (time, parting) = impact(&mut rig.grains(), hertz / 1000.5);
        assert_close(time, hertz, 0.003);
        assert_close(parting, speed, 1e-4);
    }
}

#[test]
fn a_linear_impact_lasts_half_a_period_of_its_spring() {
    let rig = head_on(DIAMETER, 0.2, 0.0).set("contact = { model = 'linear', normal_stiffness = 500 }");
    let period = (MASS / 2.0 / 500.0).sqrt() * PI.hypot(0.5f64.ln());
    assert_close(impact(&mut rig.grains(), period / 1000.5).0, period, 0.003);
}

#[test]
fn an_impact_returns_the_stated_restitution_at_the_automatic_step() {
    for model in ["hertz-mindlin", "linear"] {
        for (restitution, speed) in [(0.2, 0.3), (0.3, 1.0), (0.5, 0.02), (0.5, 2.0), (0.65, 0.5), (0.9, 1.0)] {
            // The grains meet at a different moment of a step each time.
            for gap in (0..7).map(|k| 1.37e-5 * speed * f64::from(k)) {
                let keys = format!("contact.model = '{model}'\nmaterial.glass.restitution = {restitution}");
                // Both at the greatest speed that the step allows for.
                let other = [0.05 + DIAMETER + gap, 0.05, 0.05, DIAMETER, -speed];
                let mut grains = head_on(DIAMETER, speed, gap).listed("other", &[&other]).set(&keys).grains();
                let step = grains.stable_step().step;
                let returned = impact(&mut grains, step).1 / (2.0 * speed);
                assert!((returned / restitution - 1.0).abs() < 0.01, "{model}: {returned} for {restitution}");
            }
        }
    }
}

#[test]
fn unlike_materials_meet_with_the_lower_restitution_unless_a_pair_is_given() {
    let steel = GLASS.replace("glass", "steel").replace("restitution = 0.5", "restitution = 0.9");
    let rig = head_on(DIAMETER, 0.1, 0.0).set(&steel).set("particles.other.material = 'steel'");
    assert_close(impact(&mut rig.grains(), 1e-6).1, 0.05, 0.002);
    let rig = rig.set("contact.pair = [{ materials = ['steel', 'glass'], restitution = 0.7 }]");
    assert_close(impact(&mut rig.grains(), 1e-6).1, 0.07, 0.002);
}

#[test]
fn a_grain_rebounds_from_a_fixed_one_which_stays_put() {
    let mut grains = head_on(DIAMETER, 0.1, 0.0).set("particles.other.fixed = true").grains();
    let place = grains.places()[1];
    grains.run(2e-3);
    assert_close(grains.velocity(grains.index(0)).x, -0.05, 0.01);
    assert_eq!(grains.places()[1], place);
}

/// A grain that has come to lie on the floor, with a velocity along x and a spin about y.
fn on_floor(speed: f64, spin: f64) -> Rig {
    let sag = (0.75 * MASS * GRAVITY * 1.82e-7 / RADIUS.sqrt()).powf(2.0 / 3.0);
    let grain = [0.01, 0.01, RADIUS - sag, DIAMETER, speed, 0.0, 0.0, 0.0, spin];
    Rig::new([0.02; 3]).periodic("xy").falling().listed("one", &[&grain])
}

#[test]
fn a_sliding_grain_slows_by_coulomb_friction_and_rolls_on_at_five_sevenths() {
    for model in ["hertz-mindlin", "linear"] {
        let mut grains = on_floor(0.7, 0.0).set(&format!("contact.model = '{model}'")).grains();
        grains.run(0.02);
        assert_close(0.7 - grains.velocity(0).x, 0.5 * GRAVITY * 0.02, 0.01);
        assert_close(grains.spin(0).y * RADIUS, 2.5 * 0.5 * GRAVITY * 0.02, 0.01);
        grains.run(0.08);
        assert_close(grains.velocity(0).x, 0.5, 0.002);
        assert_close(grains.spin(0).y * RADIUS, 0.5, 0.002);
    }
}

#[test]
fn on_a_slope_a_grain_rests_rolls_or_slides_as_a_rigid_sphere_does() {
    let acceleration = |slope: f64, friction: f64, rolling: f64| {
        let keys = format!("material.glass = {{ friction = {friction}, rolling_friction = {rolling} }}");
        let mut grains =
            Rig { gravity: Vec3::new(slope, 0.0, -1.0) * GRAVITY, ..on_floor(0.0, 0.0).set(&keys) }.grains();
        grains.run(0.1);
        let before = grains.velocity(0).x;
        grains.run(0.1);
        (grains.velocity(0).x - before) / (0.1 * GRAVITY)
    };
    assert_close(acceleration(0.3, 0.5, 0.0), 0.3 * 5.0 / 7.0, 0.002);
    assert_close(acceleration(0.3, 0.5, 0.1), (0.3 - 0.1) * 5.0 / 7.0, 0.002);
    assert_close(acceleration(1.0, 0.2, 0.0), 1.0 - 0.2, 0.002);
    assert!(acceleration(0.05, 0.5, 0.1).abs() < 1e-4);
}

#[test]
fn a_cloud_of_mixed_grains_keeps_its_momentum_and_angular_momentum() {
    let rig = Rig::new([1.0; 3]).set(
        "material.glass.rolling_friction = 0.1
        [particles.cloud]
        material = 'glass'
        diameter = ['1 mm', '3 mm']
        count = 2500
        fill.sphere = { centre = [0.5, 0.5, 0.5], radius = 0.02 }",
    );
    let (mut grains, centre) = (rig.grains(), Vec3::repeat(0.5));
    let swirl = |grain: usize| {
        let arm = grains.position(grain) - centre;
        (Vec3::new(0.1, 0.2, 0.3) + Vec3::new(4.0, 5.0, 6.0).cross(&arm) - arm * 20.0) * grains.mass(grain)
    };
    let impulses: Vec<Vec3> = (0..grains.len()).map(swirl).collect();
    grains.kick(|grain| impulses[grain]);
    let totals = |grains: &Grains| {
        let momentum = |grain| grains.velocity(grain) * grains.mass(grain);
        let own = |grain| grains.spin(grain) * (0.1 * grains.mass(grain) * grains.diameter(grain).powi(2));
        let about_centre = |grain| (grains.position(grain) - centre).cross(&momentum(grain)) + own(grain);
        (grains.summed(momentum), grains.summed(about_centre), grains.energies())
    };
    let before = totals(&grains);
    grains.run(0.02);
    let after = totals(&grains);
    assert!(after.2.translation < 0.7 * before.2.translation && after.2.rotation > 0.0, "they must collide");
    assert!((after.0 - before.0).norm() < 1e-12 * before.0.norm());
    assert!((after.1 - before.1).norm() < 1e-7 * before.1.norm());
}

#[test]
fn contacts_match_a_search_of_all_pairs_in_slabs_only_a_few_grains_wide() {
    for (width, sizes) in [(0.01, "['0.4 mm', '4 mm']"), (0.0045, "'2 mm'"), (0.0025, "['1.5 mm', '2.5 mm']")] {
        let size = [0.05, width, 0.06];
        let rig = Rig::new(size).periodic("xy").filled(size, 0.45).set(&format!("particles.bed.diameter = {sizes}"));
        let mut grains = Rig { gravity: Vec3::new(40.0, 60.0, -100.0), ..rig }.grains();
        for _ in 0..4 {
            grains.run(0.008);
            let places: Vec<Vec3> = (0..grains.len()).map(|grain| grains.position(grain)).collect();
            // Round-off decides the pairs that only just touch.
            let count = |slack: f64| {
                let mut count = 0;
                for (a, place) in places.iter().enumerate() {
                    count += usize::from(place.z.min(size[2] - place.z) < grains.diameter(a) / 2.0 + slack);
                    for (b, other) in places[..a].iter().enumerate() {
                        let reach = (grains.diameter(a) + grains.diameter(b)) / 2.0 + slack;
                        let shift =
                            |k: i32| Vec3::new(f64::from(k % 3 - 1) * size[0], f64::from(k / 3 - 1) * width, 0.0);
                        count += (0..9).filter(|&k| (place - other - shift(k)).norm_squared() < reach * reach).count();
                    }
                }
                count
            };
            let found = grains.contacts().len();
            assert!(found > 0 && (count(-3e-11)..=count(3e-11)).contains(&found), "{found} for {}", count(0.0));
        }
    }
}

#[test]
fn too_long_a_step_stops_the_run_with_a_remedy() {
    let mut grains = Rig::new([0.02; 3]).falling().filled([0.02, 0.02, 0.01], 0.5).grains();
    let failure = grains.advance(30.0 * grains.stable_step().step, 1000).unwrap_err();
    assert!(failure.to_string().contains("set `time.particle_step` to"), "{failure}");
}
