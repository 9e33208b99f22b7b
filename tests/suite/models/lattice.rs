//! The lattice's fluid alone, against exact flows.

use crate::project::{Project, assert_near, assert_says};
use crate::restart::assert_restarts;

/// A metre between two walls of z, in which an acceleration of 0.08 gives a peak of 0.01 m/s.
fn channel() -> Project {
    Project::new(
        "time.end = 2
        domain = { min = [0, 0, 0], max = [0.25, 0.25, 1], cells = [4, 4, 16], periodic = ['x', 'y'] }
        boundary.default.type = 'wall'
        fluid = { method = 'lattice-boltzmann', density = 2, kinematic_viscosity = 1, acceleration = [0.08, 0, 0] }
        sample.across = { type = 'layers', along = 'z' }
        sample.floor = { type = 'force', boundaries = ['z_min'] }",
    )
}

/// A metre across and two long, open at both ends.
fn duct() -> Project {
    Project::new(
        "time.end = 3
        domain = { min = [0, 0, 0], max = [2, 0.25, 1], cells = [24, 3, 12], periodic = ['y'] }
        boundary.x_min = { type = 'inlet', pressure = 0.32, ramp = 0.2 }
        boundary.x_max.type = 'outlet'
        boundary.default.type = 'wall'
        fluid = { method = 'lattice-boltzmann', density = 2, kinematic_viscosity = 1 }
        sample.darcy = { type = 'permeability', along = 'x' }
        sample.point = { type = 'point', at = [0.5, 0.1, 0.5] }",
    )
}

/// The largest error of the last profile, as a share of 0.01 m/s.
fn profile_error(project: &Project, [axis, column]: [&str; 2], exact: impl Fn(f64) -> f64) -> f64 {
    let [places, speeds] = [axis, column].map(|name| project.column("results/samples/across.csv", name));
    places
        .iter()
        .zip(speeds)
        .skip(places.len() / 2)
        .map(|(&at, speed)| (speed - exact(at)).abs() / 0.01)
        .fold(0.0, f64::max)
}

fn poiseuille(z: f64) -> f64 {
    0.04 * z * (1.0 - z)
}

/// ASCII STL of rectangles, each a corner and two sides.
pub fn rectangles(all: &[[[f64; 3]; 3]]) -> String {
    let facets = all.iter().flat_map(|[corner, first, second]| {
        let vertex = move |[a, b]: [f64; 2]| {
            let [x, y, z] = [0, 1, 2].map(|axis| corner[axis] + a * first[axis] + b * second[axis]);
            format!("vertex {x} {y} {z}\n")
        };
        [[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]], [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0]]].map(|corners| {
            format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", corners.map(vertex).concat())
        })
    });
    format!("solid s\n{}endsolid s\n", facets.collect::<String>())
}

/// ASCII STL of a closed box.
fn block(corner: [f64; 3], size: [f64; 3]) -> String {
    let [x, y, z] = [[size[0], 0.0, 0.0], [0.0, size[1], 0.0], [0.0, 0.0, size[2]]];
    let (far, back) = ([0, 1, 2].map(|axis| corner[axis] + size[axis]), |side: [f64; 3]| side.map(|part| -part));
    rectangles([[x, y], [y, z], [z, x]].map(|[a, b]| [[corner, a, b], [far, back(a), back(b)]]).as_flattened())
}

#[test]
fn poiseuille_flow_converges_at_second_order() {
    let project = channel();
    for options in ["", "--set lattice.collision=bgk", "--set lattice.velocities=d3q15"] {
        let errors = [8, 16, 32].map(|cells| {
            let size = format!("--set domain.cells=[{0},{0},{cells}]", cells / 4);
            project.run(&format!(
                "{options} {size} --set lattice.relaxation_time=0.74 --set lattice.precision=double --force"
            ));
            profile_error(&project, ["z", "velocity_x"], poiseuille)
        });
        let orders = [errors[0] / errors[1], errors[1] / errors[2]].map(f64::log2);
        assert!(errors[2] < 1e-3 && orders.iter().all(|order| (order - 2.0).abs() < 0.1), "{options}: {errors:?}");
        assert_near(project.last("floor", "force_x"), 2.0 * 0.08 * 0.0625 / 2.0, 1e-4);
    }
    project.run("--set lattice.magic=0.1875 --set lattice.precision=double --force");
    assert!(profile_error(&project, ["z", "velocity_x"], poiseuille) < 1e-7);
}

#[test]
fn a_slip_side_is_a_plane_of_symmetry_on_every_axis() {
    let project = channel();
    for (across, along, max, cells) in [
        ("x", "z", "[0.5,0.1875,0.1875]", "[8,3,3]"),
        ("y", "z", "[0.125,0.5,0.3125]", "[2,8,5]"),
        ("y", "x", "[0.5625,0.5,0.0625]", "[9,8,1]"),
        ("z", "y", "[0.125,0.125,0.5]", "[2,2,8]"),
    ] {
        let push = ["x", "y", "z"].map(|axis| if axis == along { "0.08" } else { "0" }).join(",");
        for velocities in ["d3q19", "d3q15"] {
            project.run(&format!(
                "--set domain.max={max} --set domain.cells={cells} --set domain.periodic=['{along}'] --set sample.floor= \
                 --set boundary.default.type=slip --set boundary.{across}_min.type=wall --set fluid.acceleration=[{push}] \
                 --set sample.across.along={across} --set lattice.magic=0.1875 --set lattice.velocities={velocities} --force"
            ));
            let error = profile_error(&project, [across, &format!("velocity_{along}")], poiseuille);
            assert!(error < 1e-4, "{velocities} across {across}: {error}");
        }
    }
}

#[test]
fn a_sliding_wall_shears_the_fluid_and_its_eddies() {
    let project = channel().with("boundary.z_max = { type = 'wall', velocity = [0.01, 0, 0], ramp = 0.3 }");
    project.run("--set fluid.acceleration=[0,0,0] --set gravity=[0,0,-10]");
    assert!(profile_error(&project, ["z", "velocity_x"], |z| 0.01 * z) < 1e-4);
    assert_near(project.last("floor", "force_x"), 2.0 * 0.01 * 0.0625, 1e-4);
    assert_near(project.last("floor", "force_z"), -20.0 * 0.0625, 1e-6);

    let eddies = "--set fluid.turbulence=smagorinsky --set lattice.smagorinsky_constant=0.8 --set fluid.kinematic_viscosity=0.01";
    project.run(&format!(
        "{eddies} --set fluid.acceleration=[0,0,0] --set boundary.z_max.velocity=[2,0,0] --set time.end=100 --force"
    ));
    let eddy_viscosity = (0.8 / 16.0_f64).powi(2) * 2.0;
    let layers = project.column("results/samples/across.csv", "eddy_viscosity");
    assert_near(layers[layers.len() - 8], eddy_viscosity, 0.01);
    assert_near(project.last("floor", "force_x"), 2.0 * (0.01 + eddy_viscosity) * 2.0 * 0.0625, 0.01);
}

#[test]
fn a_pressure_or_an_inflow_drives_the_flow_of_a_slot() {
    let project = duct();
    project.run("");
    assert_near(project.last("darcy", "permeability"), 1.0 / 12.0, 0.005);
    assert_near(project.last("darcy", "pressure_gradient"), -0.16, 0.01);
    assert_near(project.last("point", "pressure"), 0.24, 0.005);
    assert!(project.figure("/water/imbalance").abs() < 1e-7 && project.figure("/water/outflow") > 4e-3);

    let inflow =
        "--set boundary.x_min.pressure= --set boundary.x_min.flow_rate=0.005 --set boundary.x_max.pressure=1e5 --force";
    project.run(&format!("{inflow} --set boundary.x_min.profile=parabolic"));
    assert_near(project.last("darcy", "superficial_velocity"), 0.02, 0.01);
    assert_near(project.last("point", "pressure") - 1e5, 12.0 * 2.0 * 0.02 * 1.5, 0.02);
    // A ramp lets in half of what the full flow would.
    project.run(inflow);
    assert_near(
        project.figure("/water/held") - project.figure("/water/initial") + project.figure("/water/outflow"),
        0.005 * 2.9,
        0.01,
    );
    assert_near(project.last("darcy", "superficial_velocity"), 0.02, 1e-3);
}

#[test]
fn a_plate_of_no_thickness_is_sealed_at_any_angle() {
    let project = duct().with("wall.plate.stl = 'plate.stl'\nsample.plate = { type = 'force', walls = ['plate'] }");
    let slope = 30f64.to_radians().tan();
    // The first lies on a plane of cells' centres, and the second on one of their faces.
    for (foot, lean, velocities) in [
        (25.0 / 24.0, 0.0, 19),
        (1.0, 0.0, 15),
        (0.7, slope, 19),
        (0.7, slope, 15),
        (0.5, 1.0, 19),
        (0.1, 1.0 / slope, 19),
    ] {
        project.write("plate.stl", rectangles(&[[[foot, 0.0, 0.0], [0.0, 0.25, 0.0], [lean, 0.0, 1.0]]]));
        project.run(&format!(
            "--set lattice.velocities=d3q{velocities} --set sample.point.at=[1.95,0.1,0.2] --set time.end=1.5 --force"
        ));
        assert_eq!(project.last("point", "pressure"), 0.0, "{foot}, {lean}");
        // Where it meets a wall, the slanting links count as the wall's: a sixth of a cell at each end of its twelve.
        assert_near(project.last("plate", "force_x"), 0.32 * 0.25 * (1.0 - 2.0 / 6.0 / 12.0), 1e-4);
    }
    // At 90 degrees to those, it parts the slot in two, each of a quarter of the permeability.
    project.write("plate.stl", rectangles(&[[[-1.0, 0.0, 0.5], [0.0, 0.25, 0.0], [4.0, 0.0, 0.0]]]));
    project.run("--force");
    assert_near(project.last("darcy", "permeability"), 1.0 / 48.0, 0.02);
    project.run("--set wall.plate.permeable=true --force");
    assert_near(project.last("darcy", "permeability"), 1.0 / 12.0, 0.005);
    assert_says(&project.exits(0, "check . --set wall.plate.scale=1e-3"), &["`wall.plate` lies between no two cells"]);
}

#[test]
fn a_closed_surface_is_a_solid_that_is_buoyed_up() {
    let project = channel().with(
        "wall.block.stl = 'block.stl'\nsample.block = { type = 'force', walls = ['block'] }\nsample.all.type = 'mean'",
    );
    project.write("block.stl", block([0.25; 3], [0.5, 0.25, 0.375]));
    let options = "--set domain.max=[1,1,1] --set domain.cells=[16,16,16] --set gravity=[0,0,-10] --set time.end=0.01";
    project.run(&format!("{options} --set fluid.acceleration=[0,0,0]"));
    assert_near(project.last("all", "porosity"), 1.0 - 0.046875, 1e-9);
    assert_near(project.last("block", "force_z"), 20.0 * 0.046875, 1e-9);
    project.run(&format!("{options} --set wall.block.hollow=true --force"));
    assert_near(project.last("all", "porosity"), 1.0, 1e-9);
}

#[test]
fn an_inlet_that_a_solid_half_covers_passes_its_whole_flow_rate() {
    let project = duct().with("wall.step.stl = 'step.stl'");
    project.write("step.stl", block([-1.0; 3], [1.5, 2.0, 1.5]));
    project.run("--set boundary.x_min.pressure= --set boundary.x_min.flow_rate=0.005 --set sample.darcy.within.min=[1,0,0] --set sample.darcy.within.max=[2,0.25,1]");
    assert_near(project.last("darcy", "superficial_velocity"), 0.02, 1e-3);
}

#[test]
fn a_ramp_starts_with_the_stage_that_sets_it() {
    let project =
        duct().with("stage = [{ duration = 1, set = { 'boundary.x_min.pressure' = 0 } }, { duration = 0.05 }]");
    project.run("--set time.end=1.1 --set sample.point.at=[0,0.1,0.5]");
    assert_near(project.last("point", "pressure"), 0.16, 0.03);
}

#[test]
fn a_step_that_the_flow_outgrows_shortens_and_leaves_the_flow_as_it_was() {
    let project = channel();
    let fast =
        "--set fluid.kinematic_viscosity=0.01 --set time.end=200 --set output.every=100 --set lattice.magic=0.1875";
    project.run(fast);
    let steps = project.column("results/history.csv", "step");
    assert!(steps[steps.len() - 1] < 0.4 * steps[1], "{steps:?}");
    assert!(project.column("results/history.csv", "mach_number").iter().all(|&mach| mach < 0.3));
    assert_near(project.last("floor", "force_x"), 2.0 * 0.08 * 0.0625 / 2.0, 1e-3);
    assert_says(
        &project.exits(3, &format!("run . {fast} --set time.step=0.05 --force")),
        &["diverged", "shorter step"],
    );

    // Halving the step in mid-course is as if nothing had happened.
    let [steady, changed] = [4e-4, 2e-4].map(|step| {
        let stages = "--set stage=[{duration=0.04,set={'time.step'=4e-4}}]";
        project.run(&format!("{stages} --set time.step={step} --set time.end=0.06 --force"));
        project.last("floor", "force_x")
    });
    assert_near(changed, steady, 0.005);

    // A short step in one stage does not bind the next.
    project.run("--set stage=[{duration=0.001,set={'time.step'=1e-5}}] --set time.end=0.2 --force");
    assert!(project.column("results/history.csv", "step").iter().any(|&step| step > 3e-4));
}

#[test]
fn a_lattice_restarts_and_is_the_same_on_any_threads() {
    let project =
        duct().with("output = { every = 0.021, stride = 5, slice.middle.z = 0.5 }\nwall.plate.stl = 'plate.stl'");
    project.write("plate.stl", rectangles(&[[[0.7, 0.0, 0.0], [0.0, 0.25, 0.0], [0.3, 0.0, 0.6]]]));
    for options in
        ["--set time.step=1e-3", "--set time.step=1e-3 --set lattice.precision=double --set boundary.z_max.type=slip"]
    {
        assert_restarts(&project, options, 0.021, 0.042);
    }
    project.assert_same_on_any_threads("--set domain.refine=3 --set time.end=0.005 --set fluid.turbulence=smagorinsky");

    project.run("--set time.end=0.5 --set output.every= --output first");
    project.run("--set time.end=0 --set start.from=first");
    let before = *project.column("first/samples/point.csv", "velocity_x").last().unwrap();
    assert!(before > 1e-3 && project.last("point", "velocity_x") == before);
    assert_says(&project.exits(2, "check . --set start.from=first --set domain.refine=2"), &["another mesh"]);
}

#[test]
fn check_reports_the_lattice_and_gives_remedies() {
    let project = duct();
    let said = project.exits(0, "check . --set time.step=1e-3");
    assert_says(&said, &["24 x 3 x 12 cells", "relaxation time: 0.932", "Mach number", "Memory"]);
    assert!(!said.contains("warning"), "{said}");
    let inflow = "--set boundary.x_min.pressure= --set boundary.x_min.velocity=[20,0,0]";
    for (code, options, expected) in [
        (0, format!("{inflow} --set time.step=1e-3"), "the Mach number will reach 0.4157"),
        (2, format!("{inflow} --set time.step=2e-3"), "or take a step of 2.5e-4 s"),
        (2, format!("{inflow} --set fluid.kinematic_viscosity=1e-6"), "smagorinsky"),
        (0, "--set lattice.relaxation_time=2".to_owned(), "seem to slip"),
        (2, "--set time.step=1e-3 --set boundary.x_min.pressure=1e4".to_owned(), "change the density by 216 %"),
        (2, "--set lattice.relaxation_time=0.5".to_owned(), "must exceed 0.5"),
        (2, "--set lattice.relaxation_time=0.6 --set time.step=1e-3".to_owned(), "not both"),
        (2, "--set domain.cells=[24,3,24]".to_owned(), "use [48, 6, 24]"),
        (2, "--set domain.cells=[2400000,300000,1200000]".to_owned(), "of memory"),
        (2, "--set fluid.turbulence=k-omega-sst".to_owned(), "or \"smagorinsky\""),
        (2, "--set boundary.default.roughness=1e-3".to_owned(), "finite-volume"),
        (2, format!("{inflow} --set boundary.x_max.type=wall"), "cannot leave"),
        (2, "--set output.slice.far.x=3".to_owned(), "outside the lattice"),
        (2, "--set output.stride=0".to_owned(), "at least 1"),
        (2, "--set time.courant=0.8".to_owned(), "at most 0.2"),
    ] {
        let said = project.exits(code, &format!("check . {options}"));
        assert_says(&said.split_whitespace().filter(|&word| word != "│").collect::<Vec<_>>().join(" "), &[expected]);
    }
}
