//! Values that look like a common slip of units. A bare number is in SI units, and tables of properties seldom are.

use super::finding::Finding;
use crate::geometry::Vec3;
use crate::grains::{DiameterSettings, GroupSettings};
use crate::input::units::vector;
use crate::simulation::Settings;
use crate::simulation::format::number;
use std::ops::Range;

/// In kg/m3. No solid is lighter than the first, and none is heavier than that in g/cm3.
const LIGHTEST_SOLID: f64 = 23.0;
/// Too heavy for any matter, and too light for a body that is meant not to yield to the flow.
const OVERWEIGHT: Range<f64> = 23e3..1e7;
const WATER: Range<f64> = 950.0..1100.0;
/// Of water from 0 to 30 °C, in Pa s.
const WATER_VISCOSITY: Range<f64> = 0.79e-3..1.8e-3;
/// In Pa. Grains are seldom softened below ten times this.
const SOFTEST: f64 = 1e4;
/// In metres: fine silt, and cobbles.
const FINEST: f64 = 1e-5;
pub(super) const COBBLE: f64 = 0.063;

/// `mesh` is the size of the box around the mesh.
pub(super) fn of_stage(settings: &Settings, mesh: &Vec3) -> Vec<Finding> {
    let mut slips = Slips::default();
    let gravity = vector(&settings.gravity).norm();
    for (range, unit) in [(32.0..32.4, "ft/s2"), (900.0..1100.0, "cm/s2"), (9000.0..11000.0, "mm/s2")] {
        slips.meant(range.contains(&gravity), "gravity", gravity, ["m/s2", unit]);
    }
    slips.of_fluid(settings);
    let tensions = [
        ("free_surface.surface_tension", settings.free_surface.as_ref().map(|own| own.surface_tension.0)),
        ("capillary.surface_tension", settings.capillary.as_ref().map(|own| own.surface_tension.0)),
    ];
    for (key, tension) in tensions.into_iter().filter_map(|(key, own)| Some((key, own?))) {
        slips.meant((50.0..80.0).contains(&tension), key, tension, ["N/m", "mN/m"]);
    }
    slips.of_materials(settings);
    settings.particles.iter().for_each(|(name, group)| slips.of_group(name, group, mesh));
    slips.0
}

#[derive(Default)]
struct Slips(Vec<Finding>);

impl Slips {
    fn meant(&mut self, is_likely: bool, key: &str, value: f64, [read, meant]: [&str; 2]) {
        self.note(is_likely, key, value, &format!("{read}; was \"{} {meant}\" meant?", number(value)));
    }

    fn note(&mut self, is_likely: bool, key: &str, value: f64, rest: &str) {
        self.0.extend(is_likely.then(|| Finding::new(key, format!("is {} {rest}", number(value)))));
    }

    fn of_fluid(&mut self, settings: &Settings) {
        let Some(fluid) = &settings.fluid else { return };
        let (density, dynamic) = (fluid.density.0, fluid.viscosity.map(|own| own.0));
        let kinematic = fluid.kinematic_viscosity.map(|own| own.0);
        let is_of_water = |viscosity: f64| WATER_VISCOSITY.contains(&viscosity);
        // A lone fluid of density 1 is a usual way to set a Reynolds number.
        let meets_solids =
            !settings.particles.is_empty() && (dynamic.or(kinematic.map(|own| own * 1e3))).is_some_and(is_of_water);
        let key = "fluid.density";
        self.meant(WATER.contains(&(density * 1e3)) && meets_solids, key, density, ["kg/m3", "g/cm3"]);
        let is_weight = (9700.0..10_100.0).contains(&density);
        self.note(is_weight, key, density, "kg/m3, which is water's weight in N/m3; divide it by g");
        self.note((62.0..64.5).contains(&density), key, density, "kg/m3, which is water's in lb/ft3; give it in kg/m3");
        self.note(OVERWEIGHT.contains(&density), key, density, "kg/m3, which no fluid has; check its units");
        if let Some(viscosity) = dynamic.filter(|_| WATER.contains(&density)) {
            let key = "fluid.viscosity";
            self.meant(is_of_water(viscosity / 1e3), key, viscosity, ["Pa s", "mPa s"]);
            self.note(viscosity < 1e-4, key, viscosity, "Pa s, far below water's; was `kinematic_viscosity` meant?");
        }
        if let Some(viscosity) = kinematic.filter(|_| WATER.contains(&density)) {
            let key = "fluid.kinematic_viscosity";
            self.meant(is_of_water(viscosity / 1e3), key, viscosity, ["m2/s", "mm2/s"]);
            self.note(is_of_water(viscosity), key, viscosity, "m2/s, 1000 times water's; was `viscosity` meant?");
            self.note(viscosity < 1e-7, key, viscosity, "m2/s, far below water's 1e-6; check its units");
        }
        if let Some(air) = settings.free_surface.as_ref().map(|own| own.air_density.0) {
            self.meant((1e-3..1.4e-3).contains(&air), "free_surface.air_density", air, ["kg/m3", "g/cm3"]);
        }
    }

    fn of_materials(&mut self, settings: &Settings) {
        // Beside a fluid whose density is 1 and whose viscosity is not a gas's, densities are ratios.
        let properties = settings.fluid.as_ref().and_then(|fluid| fluid.properties().ok());
        let is_in_si = properties.is_none_or(|[density, viscosity]| density > 500.0 || viscosity < 1e-4);
        let has_stiffness = settings.contact.as_ref().is_some_and(|own| own.normal_stiffness.is_some());
        for (name, material) in &settings.material {
            let (key, density) = (format!("material.{name}.density"), material.density.0);
            self.meant(is_in_si && density < LIGHTEST_SOLID, &key, density, ["kg/m3", "g/cm3"]);
            let rest = "kg/m3, which no solid has; check its units, and that it is not a weight in N/m3";
            self.note(OVERWEIGHT.contains(&density), &key, density, rest);
            let (key, modulus) = (format!("material.{name}.youngs_modulus"), material.youngs_modulus.0);
            self.meant(is_in_si && !has_stiffness && modulus < SOFTEST, &key, modulus, ["Pa", "MPa"]);
        }
    }

    fn of_group(&mut self, name: &str, group: &GroupSettings, mesh: &Vec3) {
        let diameter = match &group.diameter {
            Some(DiameterSettings::One(diameter)) => Some(*diameter),
            Some(DiameterSettings::Spread(spread)) => spread.median.or(spread.max),
            None => None,
        };
        let (Some(diameter), key) = (diameter.map(|own| own.0), format!("particles.{name}.diameter")) else { return };
        let names = format!("{name} {}", group.material).to_lowercase();
        let is_sand = names.split(|letter: char| !letter.is_alphabetic()).any(|word| word == "sand" || word == "silt");
        let width = mesh.sum() - mesh.max() - mesh.min();
        let is_too_large = (is_sand && diameter >= COBBLE) || diameter > 1.001 * width;
        self.meant(is_too_large, &key, diameter, ["m", if diameter > 63.0 { "um" } else { "mm" }]);
        self.note(
            diameter < FINEST,
            &key,
            diameter,
            "m, as fine as clay, whose cohesion is not modelled; check its units",
        );
    }
}
