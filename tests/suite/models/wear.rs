//! Wear by grains that touch the walls, and surfaces that recede.

use crate::project::{GLASS, Project, assert_near, assert_says, plate};
use crate::restart::assert_restarts;
use std::f64::consts::PI;

const MASS: f64 = 2500.0 * PI / 6.0 * 1e-9;
pub const STEEL: &str = "
[material.steel]
density = 8000
youngs_modulus = 5e6
poisson_ratio = 0.3
restitution = 0.5
friction = 0.5
wear = { law = 'finnie', k = 1e-5 }
";

/// Finnie's erosion ratio for k = 1e-5.
pub fn finnie(speed: f64, degrees: f64) -> f64 {
    let angle = degrees.to_radians();
    let slant = if angle.tan() <= 1.0 / 3.0 {
        (2.0 * angle).sin() - 3.0 * angle.sin().powi(2)
    } else {
        angle.cos().powi(2) / 3.0
    };
    1e-5 * speed * speed * slant
}

/// A grain of 1 mm that is about to strike a steel floor at (x, y), at 2 m/s.
fn lone_impact([x, y]: [f64; 2], floor: f64, degrees: f64) -> Project {
    let project = Project::new(
        "time.end = 1.5e-3
        domain = { min = [0, 0, 0], max = [0.02, 0.02, 0.02], cells = [2, 2, 2] }
        boundary = { z_min = { type = 'wall', material = 'steel' }, default.type = 'outlet' }
        particles.sand = { material = 'glass', file = 'sand.csv' }",
    );
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let (x, z) = (x - 4e-4 * cosine, floor + 5e-4 + 4e-4 * sine);
    project
        .write("sand.csv", format!("x,y,z,diameter,vx,vy,vz\n{x},{y},{z},0.001,{},0,{}\n", 2.0 * cosine, -2.0 * sine));
    project.with(GLASS).with(STEEL)
}

#[test]
fn an_impact_wears_once_as_the_law_says_whatever_the_step_and_the_stiffness() {
    let stiff = "--set material.glass.youngs_modulus=7e10 --set material.steel.youngs_modulus=2e11";
    // So soft a grain would pass through the wall, and is turned back at it.
    let limp = "--set material.glass.youngs_modulus=10";
    for degrees in [5.0, 17.0, 30.0, 60.0, 85.0, 90.0] {
        for options in ["", "--set time.particle_step=2e-7", stiff, "--set contact.model=linear", limp] {
            let project = lone_impact([0.005, 0.005], 0.0, degrees);
            project.run(options);
            assert_eq!(project.figure("/wear/impacts"), 1.0, "{degrees} deg {options}");
            let (worn, expected) = (project.figure("/wear/eroded_mass"), MASS * finnie(2.0, degrees));
            assert!(
                (worn - expected).abs() < 1e-6 * expected + 1e-30,
                "{degrees} deg {options}: {worn}, not {expected}"
            );
            assert_near(project.figure("/wear/largest_depth"), worn / 8000.0 / 1e-4, 1e-9);
            assert_near(project.figure("/wear/erosion_ratio"), worn / MASS, 1e-9);
        }
    }
}

#[test]
fn a_face_an_edge_and_a_vertex_wear_alike_on_a_boundary_and_on_a_wall() {
    let wall = "wall.plate = { stl = 'plate.stl', material = 'steel', face_size = '12 mm' }";
    for place in [[0.006, 0.003], [0.01, 0.004], [0.01, 0.01], [0.004, 0.004]] {
        for (floor, has_wall) in [(0.0, false), (0.005, true)] {
            let project = lone_impact(place, floor, 30.0);
            project.write("plate.stl", plate(0.005));
            project.write("case.toml", [wall, &project.read("case.toml")][usize::from(!has_wall)..].join("\n"));
            project.run("");
            assert_near(project.figure("/wear/eroded_mass"), MASS * finnie(2.0, 30.0), 1e-6);
        }
    }
}

#[test]
fn a_wall_that_lies_on_a_boundary_covers_it() {
    let project = lone_impact([0.006, 0.003], 0.0, 30.0);
    project.write("plate.stl", plate(0.0));
    project.run("--set boundary.z_min.material=glass --set wall.plate={stl='plate.stl',material='steel'}");
    assert_near(project.figure("/wear/eroded_mass"), MASS * finnie(2.0, 30.0), 1e-6);
}

#[test]
fn a_grain_that_rests_or_rolls_wears_nothing() {
    for speed in [0.0, 0.2] {
        let project = lone_impact([0.0; 2], 0.0, 0.0);
        project.write("sand.csv", format!("x,y,z,diameter,vx,vy,vz\n0.002,0.01,0.0005,0.001,{speed},0,0\n"));
        project.run("--set gravity=[0,0,-9.81] --set time.end=0.08 --set material.steel.wear={law='dnv'}");
        assert_eq!((project.figure("/wear/impacts"), project.figure("/particles")), (0.0, 1.0));
    }
}

/// A stream strikes the middle of a steel floor, which recedes.
fn sand_blast() -> Project {
    let project = Project::new(
        "time.end = 0.04
        output.every = 0.01
        domain = { min = [0, 0, 0], max = [0.02, 0.02, 0.01], cells = [10, 10, 3] }
        boundary = { z_min = { type = 'wall', material = 'steel' }, default.type = 'outlet' }
        wear = { every = 0.01, service_time = 1000, recede = true }
        sample.scar = { type = 'wear-profile', centre = [0.01, 0.01, 0], range = [0, 0.03] }
        [particles.sand]
        material = 'glass'
        diameter = '0.5 mm'
        inject.region.sphere = { centre = [0.005, 0.01, 0.005], radius = 0.002 }
        inject.mass_rate = '2 g/s'
        inject.velocity = [2, 0, -2]",
    );
    project.with(GLASS).with(STEEL)
}

#[test]
fn a_run_stands_for_its_service_and_its_rings_hold_all_its_wear() {
    let project = sand_blast();
    project.run("--set wear.start=0.01 --set wear.recede=false");
    assert_near(project.figure("/wear/service_time"), 3000.0, 1e-9);
    assert_near(project.figure("/wear/sand_mass"), 6.0, 0.02);
    // A few grains meet others, or strike twice.
    assert_near(project.figure("/wear/erosion_ratio"), finnie(8.0_f64.sqrt(), 45.0), 0.15);
    let [times, masses] = ["time", "eroded_mass"].map(|name| project.column("results/samples/scar.csv", name));
    let last: f64 = masses.iter().zip(times).filter(|(_, time)| *time == 0.04).map(|(mass, _)| mass).sum();
    assert_near(last, project.figure("/wear/eroded_mass"), 1e-9);
}

#[test]
fn a_receding_boundary_or_wall_restarts() {
    let project = sand_blast();
    project.write("plate.stl", plate(0.001));
    let wall = "--set wall.plate={stl='plate.stl',material='steel',face_size=0.003}";
    let wet = "--set fluid={density=1,viscosity=1e-5,initial_velocity=[1,0,0]} --set sample.p={type='point',at=[0.01,0.01,0.001]}";
    for options in ["", wall, wet] {
        assert_restarts(&project, options, 0.02, 0.04);
        assert!(project.summary("whole")["wear"]["largest_depth"].as_f64() > Some(1e-4));
    }
}

#[test]
fn a_mesh_that_degrades_stops_the_run_and_keeps_its_results() {
    let project = sand_blast();
    let said = project.exits(3, "run . --set wear.service_time=1e5");
    assert_says(&said, &["cannot recede further", "`wear.service_time`"]);
    assert_eq!(project.summary("results")["status"], "failed");
    assert_eq!(project.frame_times("results", "walls").last(), Some(&project.figure("/time")));
    assert!(project.figure("/wear/eroded_mass") > 0.0 && !project.checkpoints("results").is_empty());
}

#[test]
fn slips_in_the_keys_of_wear_are_explained() {
    let project = sand_blast();
    for (change, parts) in [
        ("material.steel.wear.law=finny", ["material.steel.wear.law", "did you mean `finnie`?"]),
        ("material.steel.wear.k=-1", ["material.steel.wear.k", "positive"]),
        ("material.steel.wear=", ["`wear`", "needs a material with `wear`"]),
        ("wear.every=0", ["wear.every", "positive"]),
        ("sample.scar.boundaries=['z_max']", ["sample.scar.boundaries", "no wearing boundary `z_max`"]),
        ("domain.cells.2=1", ["wear.recede", "one cell across"]),
        ("domain.patch.hole.sphere={centre=[1,1,1],radius=0.1}", ["domain.patch.hole", "no boundary face"]),
    ] {
        assert_says(&project.exits(2, &format!("check . --set {change}")), &parts);
    }
    let said = project.exits(0, "check . --set boundary.z_min.material=glass --set sample=");
    assert_says(&said, &["warning: a material has `wear`, but no wall is made of it"]);
}
