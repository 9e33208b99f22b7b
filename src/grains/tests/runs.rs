//! Whole runs: threads, restarts, the fluid's hold, and sleep.

use super::*;
use crate::parallel;

/// Several blocks of mixed grains that slide over fixed ones, past a moving blade and out through one end.
fn busy(keys: &str) -> Rig {
    let floor: Vec<[f64; 4]> = (0..20).map(|k| [0.002 + 0.004 * f64::from(k), 0.005, 0.0, DIAMETER]).collect();
    let rig = Rig::new([0.1, 0.01, 0.04]).periodic("y").side("x_max", BarrierKind::Open);
    let rig =
        rig.listed("floor", &floor.iter().map(|row| &row[..]).collect::<Vec<_>>()).filled([0.1, 0.01, 0.02], 0.55);
    let rig = rig.wall("blade", &sheet([0.07, 0.0, 0.012], [0.0, 0.01, 0.0], [0.0, 0.0, 0.02]));
    let rig = rig.set(
        "particles.floor.fixed = true
        particles.bed.diameter = ['1.6 mm', '2.4 mm']
        material.glass = { rolling_friction = 0.1, youngs_modulus = 1e6 }
        wall.blade.velocity = [0.05, 0, 0]",
    );
    rig.set(keys).falling()
}

/// Water that flows along x above `depth`, with a relaxation time of 10 ms.
fn flood(grains: &mut Grains, depth: f64, speed: f64) {
    grains.immerse();
    grains.update_fluid_loads(&mut vec![(); grains.len()], |grains, grain, wet| {
        (wet.force, wet.drag) = (Vec3::z() * (0.4 * GRAVITY * grains.mass(grain)), 100.0 * grains.mass(grain));
        wet.fluid_velocity = Vec3::x() * if grains.position(grain).z > depth { speed } else { 0.0 };
    });
}

#[test]
fn one_two_and_three_threads_give_the_same_bits() {
    let state = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut grains = busy("contact.sleep = true").grains();
            grains.run(0.25);
            assert!(grains.budget().left.count > 0 && grains.sleeping() > 0);
            grains.state()
        })
    };
    let alone = state(1);
    assert!(alone == state(2) && alone == state(3));
}

#[test]
fn a_run_that_is_resumed_again_and_again_is_the_same_run() {
    for (keys, wet) in [("", false), ("contact.model = 'linear'", true), ("contact.sleep = true", true)] {
        let rig = busy(keys);
        let (mut straight, mut broken) = (rig.grains(), rig.grains());
        for leg in 0..if keys.contains("sleep") { 12 } else { 4 } {
            broken = rig.resumed(&broken);
            for grains in [&mut straight, &mut broken] {
                if wet {
                    flood(grains, 0.018, 0.03);
                }
                grains.run(0.025);
            }
            assert!(straight.state() == broken.state(), "{keys}, leg {leg}");
        }
        assert_eq!(straight.sleeping() > 0, keys.contains("sleep"));
    }
}

#[test]
fn how_the_steps_are_grouped_into_calls_changes_nothing() {
    let rig = busy("contact.sleep = true");
    let (mut whole, mut pieces) = (rig.grains(), rig.grains());
    whole.advance(2e-5, 2100).unwrap();
    (0..300).for_each(|_| pieces.advance(2e-5, 7).unwrap());
    assert!(whole.state() == pieces.state());
}

#[test]
fn a_heap_held_by_friction_stays_still_through_a_sort_and_a_restart() {
    let rig = Rig::new([0.06, 0.008, 0.03]).periodic("y").falling().filled([0.016, 0.008, 0.02], 0.55);
    let rig = rig.set("material.glass.rolling_friction = 0.2");
    let mut grains = rig.grains();
    grains.run(1.0);
    let heap = grains.places();
    assert!(heap.iter().any(|place| place.z > 0.006) && heap.iter().all(|place| place.x < 0.04 || place.z < 0.002));
    grains.rebuild_lists(1e-5);
    grains.run(0.02);
    // As the start of another run, which sorts the grains afresh.
    grains = rig.build(Some(rig.resumed(&grains).state().into_start())).unwrap();
    grains.run(0.05);
    let moved = grains.places().iter().zip(&heap).map(|(now, before)| (now - before).norm()).fold(0.0, f64::max);
    assert!(moved < 1e-4 * DIAMETER, "{moved}");
}

#[test]
fn an_immersed_grain_relaxes_to_its_terminal_velocity_and_reports_the_impulse() {
    let mut grains = Rig::new([0.1; 3]).falling().listed("one", &[&[0.05, 0.05, 0.05, DIAMETER]]).grains();
    flood(&mut grains, 0.0, 0.2);
    grains.run(0.015);
    let expected = Vec3::new(0.2, 0.0, -0.6 * GRAVITY / 100.0) * (1.0 - (-1.5f64).exp());
    assert!((grains.velocity(0) - expected).norm() < 1e-5 * expected.norm());
    let from_fluid = (grains.velocity(0) + Vec3::z() * GRAVITY * 0.015) * MASS;
    assert!((grains.fluid_loads()[0].impulse - from_fluid).norm() < 1e-12 * from_fluid.norm());

    // A drag far too stiff for the step must not overshoot.
    let stiff = FluidLoad { drag: 1e9 * MASS, fluid_velocity: Vec3::y(), ..FluidLoad::default() };
    grains.update_fluid_loads(&mut vec![(); grains.len()], |_, _, wet| *wet = stiff);
    grains.advance(1e-5, 1).unwrap();
    assert!((grains.velocity(0) - Vec3::y()).norm() < 1e-7);
}

/// A bed that has settled under still water, and gone to sleep.
fn sleeping_bed() -> Grains {
    let rig = Rig::new([0.04, 0.01, 0.06]).periodic("xy").falling().filled([0.04, 0.01, 0.024], 0.58);
    let rig = rig.set("material.glass.rolling_friction = 0.05");
    let mut grains = rig.grains();
    flood(&mut grains, 0.0, 0.0);
    grains.run(0.4);
    grains = rig.set("contact.sleep = true").resumed(&grains);
    grains.run(0.05);
    assert!(grains.sleeping() > grains.len() * 3 / 4, "{} of {}", grains.sleeping(), grains.len());
    grains
}

#[test]
fn a_sleeping_bed_weighs_on_the_floor_and_wakes_when_the_flow_lifts_it() {
    let mut grains = sleeping_bed();
    let weight = 0.6 * GRAVITY * grains.budget().held.mass;
    assert_close(grains.wall_forces()[0].1.z, -weight, 0.01);
    grains.update_fluid_loads(&mut vec![(); grains.len()], |_, _, wet| wet.fluid_velocity = Vec3::z() * 0.2);
    grains.run(0.05);
    assert!(grains.sleeping() == 0 && grains.places().iter().all(|place| place.z > 0.005));
}

#[test]
fn a_blow_wakes_the_grains_under_it() {
    let mut grains = sleeping_bed();
    let (asleep, top) = (grains.sleeping(), parallel::largest(grains.len(), |grain| grains.position(grain).z).1);
    grains.kick(|grain| Vec3::z() * if grain == top { -2.0 * MASS } else { 0.0 });
    grains.run(0.01);
    assert!(grains.sleeping() < asleep - 10);
}

#[test]
fn a_load_that_creeps_up_wakes_a_bed_in_time() {
    let mut grains = sleeping_bed();
    let mut fewest = grains.sleeping();
    // From buoyancy alone to four fifths of the weight, by a thousandth at a time: nothing moves.
    for call in 0..400 {
        let share = 0.4 + 0.001 * f64::from(call);
        grains.update_fluid_loads(&mut vec![(); grains.len()], |grains, grain, wet| {
            wet.force = Vec3::z() * (share * GRAVITY * grains.mass(grain))
        });
        grains.run(5e-4);
        fewest = fewest.min(grains.sleeping());
    }
    grains.run(0.1);
    assert!(fewest < grains.len() / 10 && grains.sleeping() > grains.len() / 2);
    // Had they slept on, the floor would bear three times the load. The last quarter of a change may go unnoticed.
    let borne = -grains.wall_forces()[0].1.z / (0.2 * GRAVITY * grains.budget().held.mass);
    assert!((0.99..1.0 / 0.75).contains(&borne), "{borne}");
}

#[test]
fn fixed_grains_take_the_whole_load_of_the_fluid() {
    let mut grains = Rig::new([0.02; 3]).falling().filled([0.02; 3], 0.5).set("particles.bed.fixed = true").grains();
    let places = grains.places();
    flood(&mut grains, 0.0, 0.2);
    grains.advance(1e-4, 30).unwrap();
    let expected = Vec3::new(100.0 * 0.2, 0.0, 0.4 * GRAVITY) * (MASS * 3e-3);
    assert!(grains.fluid_loads().iter().all(|wet| (wet.impulse - expected).norm() < 1e-12 * expected.norm()));
    assert_eq!(grains.places(), places);
}

#[test]
fn a_wall_that_is_driven_into_a_sleeping_bed_pushes_the_grains_aside() {
    let punch = box_sides(&Vec3::new(0.015, -1.0, 0.064), &Vec3::new(0.025, 1.0, 0.1)).concat();
    let rig = Rig::new([0.04, 0.01, 0.06]).periodic("xy").falling().filled([0.04, 0.01, 0.024], 0.58);
    let keys = "contact.sleep = true\nwall.punch.velocity = [0, 0, -0.1]\nmaterial.glass.youngs_modulus = 1e6";
    let mut grains = rig.wall("punch", &punch).set(keys).grains();
    let height = |grains: &Grains| grains.summed(|grain| grains.position(grain)).z / grains.len() as f64;
    grains.run(0.38);
    assert!(grains.sleeping() > grains.len() / 2);
    let before = height(&grains);
    grains.run(0.15);
    assert!(grains.places().iter().all(|place| (place.x - 0.02).abs() > 0.005 || place.z < 0.011));
    assert!(grains.overlaps().largest < 0.25, "grains that slept on were crushed");
    // The displaced volume alone lifts the centre of mass by 1 mm, and the bed dilates besides.
    assert!(height(&grains) - before > 1e-3);
}

#[test]
fn the_step_shortens_for_a_fast_grain_and_recovers_once_it_has_slowed() {
    let rig = Rig::new([0.1; 3]).periodic("x").listed("one", &[&[0.05, 0.05, 0.05, DIAMETER, 1.0]]);
    let mut grains = rig.grains();
    let usual = grains.stable_step().step;
    grains.kick(|_| Vec3::x() * 30.0 * MASS);
    grains.run(1e-3);
    assert!(grains.stable_step().step < 0.55 * usual);
    flood(&mut grains, 0.0, 1.0);
    grains.run(0.2);
    assert!(grains.stable_step().step > 0.9 * usual);
}
