//! Dilute sand, against closed forms.

use super::wear::{STEEL, finnie};
use crate::project::{GLASS, Project, assert_near, assert_says, plate};
use crate::restart::assert_restarts;

/// A thin stream that starts 4 mm above a steel floor, at 45 deg to it. There is no fluid.
pub fn stream() -> Project {
    let project = Project::new(
        "time.end = 1
        domain = { min = [0, 0, 0], max = [0.02, 0.02, 0.01], cells = [10, 10, 5] }
        boundary = { z_min = { type = 'wall', material = 'steel' }, default.type = 'outlet' }
        dilute.grains = 500
        wear.service_time = '1 h'
        sample.floor = { type = 'wear-profile', boundaries = ['z_min'], range = [0, 0.1], points = 2 }
        [particles.sand]
        material = 'glass'
        diameter = '0.2 mm'
        inject.region.sphere = { centre = [0.003, 0.01, 0.004], radius = 1e-6 }
        inject.mass_rate = '2 g/s'
        inject.velocity = [3, 0, -3]",
    );
    project.with(GLASS).with(STEEL)
}

/// A column of the first ring of a sample, at the end.
fn in_first_ring(project: &Project, sample: &str, name: &str) -> f64 {
    let text = project.read(&format!("results/samples/{sample}.csv"));
    let index = text.lines().next().unwrap().split(',').position(|own| own == name).unwrap();
    text.lines().nth_back(1).unwrap().split(',').nth(index).unwrap().parse().unwrap()
}

#[test]
fn an_hour_of_sand_wears_what_the_law_says_also_across_a_periodic_face() {
    let project = stream();
    for options in ["", "--set domain.periodic=['x'] --set particles.sand.inject.region.sphere.centre.0=0.018"] {
        project.run(&format!("--force {options}"));
        assert_near(project.figure("/wear/eroded_mass"), 7.2 * finnie(18.0_f64.sqrt(), 45.0), 1e-9);
        assert_eq!([project.figure("/wear/impacts"), project.figure("/dilute/left")], [500.0; 2]);
    }
}

#[test]
fn sand_that_misses_the_wall_is_warned_of() {
    assert_says(&stream().run("--set particles.sand.inject.velocity=[0,0,3]"), &["no sand struck"]);
}

#[test]
fn a_spread_of_sizes_is_followed_by_its_mass() {
    let project = stream();
    let oka = "--force --set material.steel.wear={law='oka',hardness=1.8e9}";
    project.run(oka);
    let of_median = project.figure("/wear/erosion_ratio");
    project.run(&format!("{oka} --set particles.sand.diameter={{median=2e-4,geometric_deviation=2}}"));
    // The mean of d^0.19 over a log-normal law. Drawn by number, it would be 24 % less.
    assert_near(project.figure("/wear/erosion_ratio"), of_median * ((0.19 * 2.0_f64.ln()).powi(2) / 2.0).exp(), 0.003);
}

#[test]
fn a_rebound_slides_or_rolls_as_a_hard_sphere_does() {
    // Along the floor it keeps 5/7 of its speed, or loses friction times the normal impulse if that is less.
    for (friction, along) in [(0.5, 3.0 * 5.0 / 7.0), (0.1, 3.0 - 0.1 * 1.5 * 3.0)] {
        let project =
            stream().with("[sample.side]\ntype = 'wear-profile'\nboundaries = ['x_max']\nrange = [0, 0.1]\npoints = 2");
        project.run(&format!(
            "--set boundary.x_max={{type='wall',material='steel'}} --set material.steel.friction={friction}"
        ));
        assert_near(in_first_ring(&project, "side", "impact_speed"), f64::hypot(along, 1.5), 1e-6);
        assert_near(in_first_ring(&project, "side", "impact_angle"), f64::atan2(along, 1.5), 1e-6);
    }
}

#[test]
fn a_grain_that_slides_through_a_shallow_crease_is_not_caught_there() {
    let project = stream().with("[wall.floor]\nstl = 'floor.stl'\nmaterial = 'steel'");
    let side = |x: f64, z: f64| {
        format!(
            "facet normal 0 0 0\nouter loop\nvertex 0.012 -1 0.003\nvertex 0.012 1 0.003\nvertex {x} 0.01 {z}\nendloop\nendfacet\n"
        )
    };
    project.write("floor.stl", format!("solid floor\n{}{}endsolid floor\n", side(-1.0, 0.003), side(1.0, 0.004)));
    project.run(
        "--set gravity=[0,0,-200] --set particles.sand.inject.velocity=[2,0,0] --set material.steel.friction=0 \
         --set material.steel.restitution=0.01 --set particles.sand.inject.region.sphere.centre.2=0.00311",
    );
    assert_eq!(project.figure("/dilute/left"), 500.0);
    assert!(project.figure("/wear/impacts") < 20.0 * 500.0);
}

#[test]
fn still_fluid_slows_a_fine_grain_as_stokes_says_and_lets_it_settle() {
    let (project, fluid) = (stream(), "--force --set fluid={density=1,viscosity=1e-3,frozen=true}");
    let (response, way) = (2500.5 * 4e-8 / 18e-3, 0.004 - 1e-4);
    project.run(&format!("{fluid} --set particles.sand.inject.velocity=[0,0,-1]"));
    // The Reynolds number falls from 0.2 to 0.05, and the drag is taken at its middle.
    let speed = 1.0 - way / response * (1.0 + 0.15 * 0.127_f64.powf(0.687));
    assert_near(in_first_ring(&project, "floor", "impact_speed"), speed, 0.02);

    let falling = "--set gravity=[0,0,-9.81] --set particles.sand.inject.velocity=[0,0,0] --set dilute.grains=20";
    project.run(&format!("--force --set fluid={{density=1000,viscosity=0.1,frozen=true}} {falling}"));
    assert_near(in_first_ring(&project, "floor", "impact_speed"), 1500.0 * 9.81 * 4e-8 / 1.8, 0.002);
    assert_eq!([project.figure("/wear/impacts"), project.figure("/dilute/at_rest")], [20.0; 2]);
}

#[test]
fn a_dropped_grain_bounces_to_rest_on_any_mesh() {
    let project = stream().with("[variant.one-cell]\n'domain.cells' = ''\n'domain.max.2' = 1");
    let dropped = "--set gravity=[0,0,-10] --set particles.sand.inject.velocity=[0,0,0] --set dilute.grains=5";
    for mesh in ["", "--variant one-cell"] {
        project.run(&format!("--force {dropped} {mesh} --set material.steel.wear={{law='dnv',k=1,exponent=2}}"));
        // Each bounce keeps a quarter of the square of its speed.
        assert_near(project.figure("/wear/erosion_ratio"), 0.6 * (2.0 * 10.0 * 0.0039) / 0.75, 0.002);
    }
}

#[test]
fn a_plate_that_lies_on_the_floor_covers_it_and_a_closed_one_is_not_worn_through() {
    let project = stream();
    project.write("sheet.stl", plate(0.0));
    let sheet =
        "--force --set sample= --set boundary.z_min.material=glass --set wall.sheet={stl='sheet.stl',material='steel'}";
    project.run(sheet);
    assert_eq!(project.figure("/wear/impacts"), 500.0);
    project.write("sheet.stl", plate(0.001) + &plate(0.0009));
    let said = project.exits(3, &format!("run . {sheet} --set wall.sheet.face_size=0.002 --set wear.recede=true"));
    assert_says(&said, &["`wall.sheet` would be worn through"]);
}

#[test]
fn a_run_of_one_round_that_is_made_longer_counts_its_sand_once() {
    let project = stream();
    project.run("");
    project.run("--resume --set time.end=2");
    assert_near(project.figure("/wear/sand_mass"), 7.2, 1e-12);
}

#[test]
fn a_grain_that_passes_just_clear_of_a_lip_feels_nothing() {
    for (gap, impacts) in [(1e-5, 0.0), (-1e-5, 500.0)] {
        let project = stream();
        project.write("lip.stl", plate(0.003));
        // The plate's edge is at x = 0.002, and the stream falls past it.
        project.run(&format!(
            "--set wall.lip={{stl='lip.stl',material='steel',translation=[-0.028,0,0]}} --set boundary.z_min={{type='outlet'}} \
             --set sample= --set particles.sand.inject.velocity.0=0 --set particles.sand.inject.region.sphere.centre.0={}",
            0.0021 + gap
        ));
        assert_eq!(project.figure("/wear/impacts"), impacts);
    }
}

/// A coarse jet of water with sand in it, over a floor that recedes.
fn jet() -> Project {
    let project = Project::new(
        "time.end = 0.012
        output.every = 0.003
        fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst' }
        dilute = { grains = 1500, wall_roughness = '2 deg' }
        wear = { every = 0.003, service_time = 200, recede = true }
        sample.scar.type = 'wear-profile'
        [domain]
        min = [-0.01, -0.01, 0]
        max = [0.01, 0.01, 0.01]
        cells = [14, 14, 8]
        grading = [1, 1, 6]
        patch.nozzle.sphere = { centre = [0, 0, 0.01], radius = 0.003 }
        [boundary]
        nozzle = { type = 'inlet', velocity = [0, 0, -5] }
        z_min = { type = 'wall', material = 'steel' }
        default.type = 'outlet'
        [particles.sand]
        material = 'glass'
        diameter = ['0.2 mm', '0.5 mm']
        inject.region.cylinder = { from = [0, 0, 0.008], to = [0, 0, 0.009], radius = 0.003 }
        inject.mass_rate = '10 g/s'
        inject.velocity = [0, 0, -5]",
    );
    project.with(GLASS).with(STEEL)
}

#[test]
fn the_water_gains_the_volume_that_the_wall_loses() {
    let project = jet();
    let planar = "--set domain.cells.1=1 --set boundary.y_min.type=slip --set boundary.y_max.type=slip";
    for options in ["", "--set domain.periodic=['y']", "--set domain.max.0=0.0035", planar] {
        project.run(&format!("--force {options}"));
        let volumes = project.column("results/history.csv", "water_volume");
        assert_near(volumes[volumes.len() - 1] - volumes[0], project.figure("/wear/eroded_mass") / 8000.0, 1e-4);
        assert!(project.figure("/wear/largest_depth") > 1e-5, "{options}");
    }
}

#[test]
fn the_scar_changes_the_impacts_that_deepen_it() {
    let project = jet();
    let [fixed, receding] = [false, true].map(|recede| {
        project.run(&format!("--force --set wear.service_time=1000 --set wear.recede={recede}"));
        project.column("results/history.csv", "eroded_mass")
    });
    let first_round = |masses: &[f64]| masses.iter().copied().find(|&mass| mass > 0.0);
    assert_eq!(first_round(&fixed), first_round(&receding));
    assert!((receding[receding.len() - 1] / fixed[fixed.len() - 1] - 1.0).abs() > 0.03);
}

#[test]
fn rounds_restart_and_do_not_depend_on_the_threads() {
    assert_restarts(&jet(), "", 0.006, 0.012);
    jet().assert_same_on_any_threads("--set time.end=0.006");
}

#[test]
fn what_a_dilute_run_cannot_do_is_refused_or_told() {
    let project = jet();
    for (change, parts) in [
        ("coupling.drag=gidaspow", ["`coupling`", "does not apply with [dilute]"]),
        ("particles.sand.count=5", ["particles.sand.count", "does not apply with [dilute]"]),
        ("particles.sand.diameter=0.03", ["inject.region", "no room"]),
        ("dilute.grains=0", ["dilute.grains", "from 1"]),
    ] {
        assert_says(&project.exits(2, &format!("check . --set {change}")), &parts);
    }
    let said = project.run("--set time.end=0.003 --set dilute.longest_flight=0.002");
    assert_says(&said, &["the flow was not steady", "neither left nor came to rest"]);
}
