//! A bonded plate under a jet of sand.

use crate::project::{GLASS, Project, assert_near, assert_says};
use crate::restart::assert_restarts;

const WATER: &str = "--set fluid={density=1000,viscosity=1e-3,turbulence='k-omega-sst'}";

fn plate() -> Project {
    let project = Project::new(
        "time.end = 0.02
        output.every = 0.005
        sample = { damage.type = 'damage', map.type = 'wear-map', scar.type = 'wear-profile' }
        [domain]
        min = [-0.008, -0.008, -0.005]
        max = [0.008, 0.008, 0.008]
        cells = [10, 10, 8]
        patch.nozzle.sphere = { centre = [0, 0, 0.008], radius = 0.003 }
        patch.holder.box = { min = [-1, -1, -1], max = [1, 1, 0] }
        [boundary]
        nozzle = { type = 'inlet', velocity = [0, 0, -2] }
        holder.type = 'wall'
        default.type = 'outlet'
        [particles.plate]
        material = 'glass'
        diameter = ['0.875 mm', '1.125 mm']
        fill.box = { min = [-0.008, -0.008, -0.005], max = [0.008, 0.008, 0] }
        solid_fraction = 0.58
        hold.box = { min = [-1, -1, -1], max = [1, 1, -0.0035] }
        bonds = { diameter = '0.4 mm', normal_strength = 3e4, shear_strength = 3e4, coordination = 6.2 }
        [particles.sand]
        material = 'glass'
        diameter = '1 mm'
        inject.region.sphere = { centre = [0, 0, 0.003], radius = 0.002 }
        inject.mass_rate = '4 g/s'
        inject.velocity = [0, 0, -2]",
    );
    project.with(GLASS)
}

#[test]
fn every_grain_and_bond_that_the_sand_takes_off_is_counted() {
    let project = plate();
    project.run("--set time.end=0.04");
    let lost = project.figure("/bodies/plate/detached/mass");
    assert!(
        project.figure("/bodies/plate/detached/count") > 50.0 && project.figure("/bodies/plate/carried_away") > 0.0
    );
    assert_eq!(project.last("damage", "detached_mass"), lost);
    let made = ["intact", "broken", "left"].map(|key| project.figure(&format!("/bonds/{key}"))).iter().sum::<f64>();
    assert_eq!(made, (3.1 * project.figure("/grains/initial/count")).round());
    assert_eq!(project.frame_times("results", "bonds").len(), 9);
}

#[test]
fn a_plate_that_is_torn_off_its_held_part_is_worn_down_to_that() {
    let project = plate();
    project.run("--set particles.sand= --set particles.plate.velocity=[0,0,3] --set time.end=0.002");
    for sample in ["map", "scar"] {
        let [times, depths] =
            ["time", "depth"].map(|name| project.column(&format!("results/samples/{sample}.csv"), name));
        let last: Vec<f64> =
            depths.iter().zip(times).filter(|(_, time)| *time > 0.0).map(|(depth, _)| *depth).collect();
        // The held centres lie below 3.5 mm, and the highest in a square within a third of a grain of that.
        assert_near(last.iter().sum::<f64>() / last.len() as f64, 3.5e-3 - 0.5e-3 + 0.15e-3, 0.06);
    }
}

#[test]
fn a_breaking_plate_restarts_and_does_not_depend_on_the_threads() {
    for options in ["", WATER] {
        let project = plate();
        assert_restarts(&project, options, 0.005, 0.01);
        let [times, broken] = ["time", "bonds_broken"].map(|name| project.column("parts/history.csv", name));
        let at_stop = broken[times.partition_point(|&time| time < 0.005)];
        assert!(0.0 < at_stop && at_stop < broken[broken.len() - 1], "{at_stop} of {:?}", broken.last());
        project.assert_same_on_any_threads(&format!("{options} --set time.end=0.005"));
    }
}

#[test]
fn a_stage_without_the_table_leaves_the_grains_loose_until_it_ends() {
    let project = plate().with("[[stage]]\nduration = 0.001\nset = { 'particles.plate.bonds' = '' }");
    project.run("--set time.end=0.0012");
    let intact = project.column("results/history.csv", "bonds_intact");
    assert!(intact[1] == 0.0 && intact[intact.len() - 1] > 4000.0);
}

#[test]
fn a_bed_from_another_run_is_bonded_and_held_as_the_new_case_says() {
    let project = plate();
    project.run(
        "--set particles.plate.bonds= --set particles.plate.hold= --set sample= --set time.end=1e-4 --output loose",
    );
    let held = |said: String| said.lines().find(|line| line.contains("of them are held")).map(str::to_owned);
    let (fresh, started) = (project.exits(0, "check ."), project.exits(0, "check . --set start.from=loose"));
    assert!(started.contains("bonds: ") && held(fresh.clone()).is_some());
    assert_eq!(held(fresh), held(started));
}

#[test]
fn slips_in_the_keys_of_bonds_are_explained() {
    let project = plate();
    for (change, cause) in [
        ("particles.plate.bonds.damping=-1", "must be from 0"),
        ("particles.plate.bonds.coordination=500", "cannot be reached"),
        ("particles.plate.bonds.normal_strength=0", "must be positive"),
        ("particles.plate.bonds.to=['snad']", "did you mean `sand`?"),
        ("particles.sand.bonds={diameter=1e-4}", "not to a stream"),
        ("sample.map.group=sand", "without `bonds`"),
    ] {
        assert_says(&project.exits(2, &format!("check . --set {change}")), &[change.split('=').next().unwrap(), cause]);
    }
    let loose = "--set particles.plate.bonds.coordination= --set particles.plate.hold.box.min.0=0.5";
    assert_says(&project.exits(0, &format!("check . {loose}")), &["holds nothing", "starts in pieces"]);
}
