//! Clumps against the mechanics of rigid bodies.

use super::*;

const PAIR: &str = "particles.bed.clump = { spheres = [[0, 0, 0, 1], [1, 0, 0, 1]], aligned = true }";
/// Of each of two touching spheres that have the volume of one of 2 mm.
const HALF_RADIUS: f64 = RADIUS * 0.793_700_5;

#[test]
fn overlapping_spheres_weigh_what_their_union_does() {
    let lens = "particles.bed.clump.spheres = [[0, 0, 0, 1], [0.5, 0, 0, 1]]";
    let grains = Rig::new([0.02; 3]).listed("bed", &[&[0.01, 0.01, 0.01, DIAMETER]]).set(lens).grains();
    assert_close(grains.mass(0) + grains.mass(1), MASS, 1e-6);
    // Two spheres a radius apart fraction 5/16 of one.
    assert_close(grains.diameter(0), DIAMETER / (27.0_f64 / 16.0).cbrt(), 1e-3);
}

#[test]
fn a_pair_that_spins_off_its_axes_precesses_as_a_symmetric_top() {
    let row = [0.01, 0.01, 0.01, DIAMETER, 0.0, 0.0, 0.0, 35.0, 0.0, 10.0];
    let mut grains = Rig::new([0.02; 3]).listed("bed", &[&row]).set(PAIR).grains();
    // The moments of inertia are 0.4 and 1.4 M R², so the axis turns about (1, 0, 1) at 10 √2 rad/s.
    grains.run(PI / 200_f64.sqrt());
    let places = grains.places();
    assert!((places[1] - places[0] - Vec3::z() * 2.0 * HALF_RADIUS).norm() < 0.01 * HALF_RADIUS, "{places:?}");
}

#[test]
fn a_flat_clump_rests_on_a_slope_down_which_a_sphere_rolls() {
    let triangle =
        "particles.bed.clump = { spheres = [[0, 0, 0, 1], [1, 0, 0, 1], [0.5, 0.866, 0, 1]], aligned = true }";
    let travel = |shape: &str, height: f64| {
        let rig = Rig { gravity: Vec3::new(2.0, 0.0, -GRAVITY), ..Rig::new([0.1, 0.02, 0.02]) };
        let mut grains = rig.listed("bed", &[&[0.01, 0.01, height, DIAMETER]]).set(shape).grains();
        let start = grains.places()[0].x;
        grains.run(0.2);
        grains.places()[0].x - start
    };
    assert_close(travel("", RADIUS), 5.0 / 7.0 * 0.04, 0.01);
    assert!(travel(triangle, RADIUS * 0.694).abs() < 0.01 * DIAMETER);
}

#[test]
fn clumps_that_collide_keep_their_shape_and_their_momentum() {
    let fast = [0.004, 0.01, 0.01, DIAMETER, 0.3, 0.0, 0.0, 0.0, 0.0, 50.0];
    let rig = Rig::new([0.04; 3]).listed("bed", &[&fast, &[0.009, 0.0105, 0.0103, DIAMETER]]).set(PAIR);
    let mut grains = rig.grains();
    grains.run(0.02);
    let places = grains.places();
    assert_close((places[3] - places[2]).norm(), 2.0 * HALF_RADIUS, 1e-3);
    assert!(grains.velocity(grains.index(3)).norm() > 0.02);
    assert!((grains.summed(|own| grains.velocity(own) * grains.mass(own)) / MASS - Vec3::x() * 0.3).norm() < 1e-6);
}

#[test]
fn loose_spheres_and_specks_are_no_clump() {
    for (second, cause) in [("2, 0, 0, 1", "must touch or overlap"), ("0.5, 0, 0, 1e-6", "a twentieth")] {
        let shape = format!("particles.bed.clump.spheres = [[0, 0, 0, 1], [{second}]]");
        assert!(Rig::new([0.02; 3]).filled([0.02; 3], 0.1).set(&shape).refusal().contains(cause));
    }
}
