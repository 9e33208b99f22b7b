//! Compaction, cuts and launches, and the stress that they leave.

use super::*;
use crate::geometry::Mat3;

fn pressed() -> Rig {
    let rig = Rig::new([0.03, 0.024, 0.02]).filled([0.03, 0.024, 0.02], 0.45);
    rig.set("compaction.pressure = 1000\nmaterial.glass.friction = 0\nparticles.bed.diameter = [0.0017, 0.0023]")
}

fn moment(grains: &Grains) -> Mat3 {
    grains.fabric().iter().map(|own| own.moment).sum()
}

#[test]
fn a_press_brings_smooth_grains_to_its_pressure_on_every_axis_and_to_an_isostatic_packing() {
    let mut grains = pressed().grains();
    grains.run(0.3);
    let size = Vec3::new(0.03, 0.024, 0.02) - 2.0 * grains.walls().iter().step_by(2).map(|wall| wall.1).sum::<Vec3>();
    let stress = moment(&grains) / size.product();
    assert!((stress - Mat3::identity() * 1000.0).amax() < 20.0, "{stress}");
    // It takes three contacts to fix each grain that bears a load (Maxwell 1864), and squeezing adds a few.
    let fabric = grains.fabric();
    let bearing = fabric.iter().filter(|own| own.contacts[0] + own.contacts[1] > 3).count();
    assert!((3.0..3.5).contains(&(grains.contacts().len() as f64 / bearing as f64)));
}

#[test]
fn a_press_resumes_bit_for_bit() {
    let (rig, mut whole) = (pressed(), pressed().grains());
    let mut parts = rig.grains();
    whole.advance(1.5e-5, 5005).unwrap();
    for _ in 0..5 {
        parts.advance(1.5e-5, 1001).unwrap();
        parts = rig.resumed(&parts);
    }
    assert!(whole.state() == parts.state() && whole.contacts().len() > 500);
}

#[test]
fn the_vertical_stress_of_a_damp_bonded_bed_bears_the_height_of_its_weight() {
    let rig = Rig::new([0.012, 0.012, 0.03]).periodic("xy").falling().filled([0.012, 0.012, 0.02], 0.55);
    let rig = rig.set("capillary = { surface_tension = 0.072, liquid_content = 0.01, viscosity = 0.05 }");
    let mut grains = rig.set("particles.bed.bonds = { diameter = 2e-4, coordination = 3 }").grains();
    grains.run(0.4);
    assert!(grains.bridge_count() > 100);
    assert_close(moment(&grains)[(2, 2)], grains.energies().potential, 0.01);
}

#[test]
fn a_cut_and_a_launch_happen_once() {
    let rig = Rig::new([0.03; 3]).filled([0.03; 3], 0.3);
    let whole = rig.grains();
    let inside = whole.places().iter().filter(|place| (*place - Vec3::repeat(0.015)).norm() <= 0.008).count();
    let rig = rig.set(
        "particles.bed = { launch = [0.1, 0, 0], cut.sphere = { centre = [0.015, 0.015, 0.015], radius = 0.008 } }",
    );
    let mut grains = rig.resumed(&whole);
    grains.run(0.03);
    let grains = rig.set("material.glass.friction = 0.1").resumed(&grains);
    assert_eq!((grains.len(), grains.budget().left.count as usize), (inside, whole.len() - inside));
    assert_close(grains.summed(|grain| grains.velocity(grain)).x, 0.1 * inside as f64, 1e-12);
}
