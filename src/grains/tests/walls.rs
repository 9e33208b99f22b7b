//! Seams, corners, lips, outlets, moving walls, and the walls of a tetrahedral mesh.

use super::*;
use crate::mesh::Mesh;
use std::path::Path;

/// Eight triangles around (0.01, 0.01, 0.005), whose rim is crinkled by `crinkle` so that they stay separate facets.
fn fan(crinkle: f64) -> Vec<Triangle> {
    let rim = |k: i32| {
        let (sine, cosine) = (f64::from(k) * PI / 4.0).sin_cos();
        Vec3::new(0.01 + 0.009 * cosine, 0.01 + 0.009 * sine, 0.005 + crinkle * f64::from(k % 2))
    };
    (0..8).map(|k| [Vec3::new(0.01, 0.01, 0.005), rim(k), rim(k + 1)]).collect()
}

#[test]
fn face_edge_and_vertex_of_a_flat_wall_give_the_same_rebound() {
    for crinkle in [0.0, 1e-8] {
        let rebound = |x: f64, y: f64| {
            let rig = Rig::new([0.02; 3]).wall("plate", &fan(crinkle));
            let mut grains = rig.listed("one", &[&[x, y, 0.006_100_25, DIAMETER, 0.2, 0.0, -0.5]]).grains();
            grains.advance(1e-6, 300).unwrap();
            assert_eq!(grains.contacts().len(), 1);
            grains.advance(1e-6, 1000).unwrap();
            [grains.velocity(0).x, grains.velocity(0).z, grains.spin(0).y]
        };
        let on_face = rebound(0.015, 0.012);
        assert_close(on_face[1], 0.25, 0.002);
        // Along an edge, across an edge, and over the vertex.
        for (x, y) in [(0.015, 0.01), (0.00993, 0.014), (0.00993, 0.01)] {
            rebound(x, y).into_iter().zip(on_face).for_each(|(value, expected)| assert_close(value, expected, 1e-4));
        }
    }
}

#[test]
fn a_grain_in_a_groove_has_two_contacts_that_share_its_weight() {
    let flank = |side: f64| sheet([0.01, 0.0, 0.002], [0.008 * side, 0.0, 0.008], [0.0, 0.02, 0.0]);
    let rig = Rig::new([0.02; 3]).falling().wall("groove", &[flank(1.0), flank(-1.0)].concat());
    let mut grains = rig.set("material.glass.friction = 0").listed("one", &[&[0.01, 0.01, 0.0035, DIAMETER]]).grains();
    grains.run(0.2);
    let contacts = grains.contacts();
    assert_eq!(contacts.len(), 2);
    contacts.iter().for_each(|contact| assert_close(contact.force.norm(), MASS * GRAVITY / 2f64.sqrt(), 1e-3));
    let (name, force) = *grains.wall_forces().last().unwrap();
    assert_eq!(name, "groove");
    assert_close(force.z, -MASS * GRAVITY, 1e-3);
}

#[test]
fn a_grain_just_clear_of_a_lip_feels_nothing() {
    let step = box_sides(&Vec3::zeros(), &Vec3::new(0.01, 0.02, 0.01)).concat();
    let velocity = |clearance: f64| {
        let grain = [0.01 + RADIUS + clearance, 0.01, 0.013, DIAMETER, 0.0, 0.0, -1.0];
        let mut grains = Rig::new([0.02; 3]).wall("step", &step).listed("one", &[&grain]).grains();
        grains.run(0.008);
        grains.velocity(0)
    };
    assert_eq!(velocity(1e-8), -Vec3::z());
    assert!(velocity(-1e-5).x > 0.01);
}

#[test]
fn a_slip_wall_has_no_friction_and_a_sliding_wall_drags_grains_along() {
    let slid = |kind: BarrierKind| {
        let rig = Rig::new([0.02; 3]).periodic("xy").falling().side("z_min", kind);
        let mut grains = rig.listed("one", &[&[0.01, 0.01, RADIUS, DIAMETER, 0.0, 0.07]]).grains();
        grains.run(0.1);
        grains.velocity(0)
    };
    assert_eq!(slid(BarrierKind::Slip).y, 0.07);
    let dragged = slid(BarrierKind::Wall { material: None, velocity: Vec3::x() * 0.35 });
    assert_close(dragged.x, 0.35 * 2.0 / 7.0, 0.005);
    assert_close(dragged.y, 0.05, 0.005);
}

#[test]
fn a_moving_wall_bats_a_grain_that_was_far_from_it() {
    let rig = Rig::new([0.1, 0.02, 0.02]).wall("bat", &sheet([0.005, 0.0, 0.0], [0.0, 0.02, 0.0], [0.0, 0.0, 0.02]));
    let mut grains =
        rig.set("wall.bat.velocity = [0.4, 0, 0]").listed("one", &[&[0.02, 0.01, 0.01, DIAMETER]]).grains();
    grains.run(0.05);
    assert_close(grains.velocity(0).x, 0.4 * 1.5, 0.005);
    assert_close(grains.walls()[0].1.x + grains.walls()[0].2[0][0].x, 0.025, 1e-9);
}

#[test]
fn grains_fall_when_a_gate_is_removed_and_are_counted_as_they_leave() {
    let gate = sheet([0.0, 0.0, 0.004], [0.02, 0.0, 0.0], [0.0, 0.02, 0.0]);
    let rig = Rig::new([0.02; 3]).falling().side("z_min", BarrierKind::Open).wall("gate", &gate);
    let rig = rig.filled([0.02, 0.02, 0.012], 0.5).set("particles.bed.fill.box.min = [0, 0, 0.004]");
    let rig = rig.set("contact.sleep = true");
    let mut held = rig.grains();
    held.run(0.4);
    let initial = held.budget().initial;
    assert!(held.len() as u64 == initial.count && held.sleeping() > 0);

    let rig = rig.set("wall.gate.active = false");
    let mut falling = rig.resumed(&held);
    falling.run(0.04);
    let Budget { left, held, .. } = falling.budget();
    assert!(left.count > 0 && held.count > 0 && left.count + held.count == initial.count);
    assert_close(left.mass + held.mass, initial.mass, 1e-12);
    falling.run(0.1);
    assert_eq!((falling.len(), falling.budget().left.count), (0, initial.count));
    rig.resumed(&falling).run(0.01);
}

#[test]
fn a_grain_too_fast_for_its_stiffness_does_not_pass_a_thin_wall() {
    let rig = Rig::new([0.04, 0.02, 0.02]).wall("plate", &sheet([0.02, 0.0, 0.0], [0.0, 0.02, 0.0], [0.0, 0.0, 0.02]));
    let mut grains = rig.listed("one", &[&[0.01, 0.01, 0.01, DIAMETER, 200.0]]).grains();
    for _ in 0..100 {
        grains.run(1e-5);
        assert!(grains.position(0).x < 0.02 && grains.velocity(0).norm() < 200.1);
    }
}

/// The open tank of tetrahedra, 0.4 by 0.05 by 0.2 m. Its corners are moved by up to `crinkle`.
fn tank(rows: &[[f64; 7]], crinkle: f64) -> Rig {
    let settings = toml::from_str("mesh = 'meshes/tank-tets.msh'").unwrap();
    let mesh = Mesh::build(&settings, Path::new(env!("CARGO_MANIFEST_DIR"))).unwrap();
    let crinkled = |point: Vec3| point + Vec3::repeat(crinkle * (1e4 * point.dot(&Vec3::new(1.0, 2.3, 3.7))).sin());
    let barrier = |patch: &crate::mesh::Patch| {
        let triangles = patch.faces.clone().flat_map(|face| mesh.face_triangles(face));
        let wall = BarrierKind::Wall { material: None, velocity: Vec3::zeros() };
        let kind = if patch.name == "atmosphere" { BarrierKind::Open } else { wall };
        Barrier { name: patch.name.clone(), triangles: triangles.map(|own| own.map(crinkled)).collect(), kind }
    };
    let rows: Vec<&[f64]> = rows.iter().map(|row| &row[..]).collect();
    Rig { barriers: mesh.patches.iter().map(barrier).collect(), ..Rig::new([0.4, 0.05, 0.2]) }.listed("gas", &rows)
}

/// Grains of 8 mm on a lattice in the tank, with random velocities.
fn gas(speed: f64) -> Vec<[f64; 7]> {
    let grain = |k: u64| {
        let [x, y, z] = [k % 20, k / 20 % 3, k / 60].map(|place| 0.01 + 0.015 * place as f64);
        let [u, v, w] = [0, 1, 2].map(|axis| speed * random::normal(1, k, axis));
        [x, y, z, 0.008, u, v, w]
    };
    (0..240).map(grain).collect()
}

#[test]
fn on_tetrahedra_contacts_are_those_of_the_plain_box_and_energy_never_rises() {
    // Crinkled faces cannot be merged, so the grains meet every seam.
    for crinkle in [0.0, 1e-8] {
        let mut grains = tank(&gas(0.3), crinkle).falling().grains();
        let (mut least, mut met) = (f64::INFINITY, 0);
        for _ in 0..150 {
            grains.run(0.004);
            let gaps = |grain| {
                let place = grains.position(grain);
                [place.x, 0.4 - place.x, place.y, 0.05 - place.y, place.z].map(|distance| distance - 0.004)
            };
            let count = |slack: f64| (0..grains.len()).flat_map(gaps).filter(|&gap| gap < slack).count();
            let contacts = grains.contacts();
            let found = contacts.iter().filter(|line| (line.ends[1] - line.ends[0]).norm() < 0.0041).count();
            assert!((count(-2e-8)..=count(2e-8)).contains(&found), "{found} for {}", count(0.0));
            met += found;

            // Hertz's spring holds 2/5 of force times overlap.
            let spring = |line: &ContactLine| {
                let length = (line.ends[1] - line.ends[0]).norm();
                let (reach, radius) = if length < 0.0041 { (0.004, 0.004f64) } else { (0.008, 0.002) };
                8.0 / 15.0 * 1e7 / 1.82 * radius.sqrt() * (reach - length).max(0.0).powf(2.5)
            };
            let own = grains.energies();
            let energy = own.translation + own.rotation + own.potential + contacts.iter().map(spring).sum::<f64>();
            assert!(energy < least, "{energy} after {least}");
            least = energy;
        }
        assert!(met > 5000);
    }
}

#[test]
fn on_tetrahedra_fast_grains_leave_only_by_the_open_top() {
    for crinkle in [0.0, 1e-8] {
        let mut rig = tank(&gas(60.0), crinkle);
        let mut grains = rig.grains();
        grains.run(0.02);
        let Budget { left, held, .. } = grains.budget();
        assert!(left.count > 20 && left.count + held.count == 240);

        rig = rig.side("atmosphere", BarrierKind::Slip);
        grains = rig.grains();
        grains.run(0.02);
        let inside = Bounds { min: Vec3::zeros(), max: rig.size }.grown(2e-8);
        assert_eq!(grains.places().iter().filter(|place| inside.contains(place)).count(), 240);
    }
}
