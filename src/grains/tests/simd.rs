//! Every SIMD level of this processor against the scalar path.

use super::*;
use crate::parallel::assert_same_at_every_simd_level;

/// The checkpoint of a dense bed of mixed sizes that is thrown at the floor, which holds every contact's history.
fn thrown_bed(tables: &str, in_fluid: bool, links: fn(&Grains) -> usize) -> Vec<u8> {
    let rig = Rig::new([0.008, 0.008, 0.012]).periodic("x").falling().filled([0.008, 0.008, 0.008], 0.5);
    let rig = rig.set("[particles.bed]\ndiameter = [0.0016, 0.002]\nvelocity = [0.2, 0.1, -1.0]").set(tables);
    let mut grains = Rig { lubrication: in_fluid.then_some(f64::INFINITY), ..rig }.grains();
    if in_fluid {
        grains.immerse();
        let load = FluidLoad { drag: 1e-4, fluid_velocity: Vec3::x(), viscosity: 1e-3, ..FluidLoad::default() };
        grains.update_fluid_loads(&mut vec![(); grains.len()], |_, _, own| *own = load);
    }
    grains.run(1e-3);
    assert!(links(&grains) > 16, "too few to fill the lanes: {}", links(&grains));
    rmp_serde::to_vec_named(&grains.state()).unwrap()
}

#[test]
fn the_search_the_contact_laws_and_the_integrator_give_the_same_bits_at_every_simd_level() {
    for (tables, in_fluid) in [("material.glass.rolling_friction = 0.1", false), ("contact.model = 'linear'", true)] {
        assert_same_at_every_simd_level(&|| thrown_bed(tables, in_fluid, |grains| grains.contacts().len()));
    }
}

#[test]
fn bonds_and_bridges_give_the_same_bits_at_every_simd_level() {
    let bonds = "particles.bed.bonds = { diameter = 0.001, coordination = 4, normal_strength = 2e6 }";
    assert_same_at_every_simd_level(&|| thrown_bed(bonds, false, |grains| grains.bond_lines().len()));
    for law in ["willett", "exponential"] {
        let liquid = format!("capillary = {{ law = '{law}', surface_tension = 0.07, liquid_content = 0.02 }}");
        assert_same_at_every_simd_level(&|| thrown_bed(&liquid, false, Grains::bridge_count));
    }
}
