//! The commands, their files and their exit codes.

use crate::project::{Project, assert_says, expect, in_repository, lone_grain};

#[test]
fn the_summary_and_the_history_account_for_water_and_grains() {
    let project = Project::named("coupled");
    project.run("--set time.particle_step=1e-5");
    let summary = project.summary("results");
    assert_eq!(summary["status"], "finished");
    assert_eq!(summary["version"], env!("CARGO_PKG_VERSION"));
    for (key, expected) in [("time", 0.02), ("cells", 160.0), ("fluid_steps", 40.0), ("particle_steps", 2000.0)] {
        assert_eq!(summary[key], expected, "{key}");
    }
    let seconds = |key: &str| summary["seconds"][key].as_f64().unwrap();
    let parts = ["momentum", "pressure", "free_surface", "turbulence", "grains", "coupling"].map(seconds);
    assert!(parts.iter().all(|&part| part > 0.0) && parts.iter().sum::<f64>() <= seconds("stepping"));
    assert!(seconds("stepping") + seconds("output") < seconds("total"));
    assert!(summary["water"]["imbalance"].as_f64().unwrap().abs() < 1e-8);
    assert_eq!(summary["grains"]["held"]["count"], summary["particles"]);
    assert_eq!(project.column("results/history.csv", "time").len(), 41);
}

#[test]
fn an_open_tank_of_tetrahedra_accounts_for_water_and_grains() {
    let project = Project::new("");
    let open = "--set boundary.atmosphere.type=atmosphere --set time.end=0.06 --output results";
    expect(project.command(&format!("run {open}")).arg(in_repository("validation/dam-break-tetrahedra")), 0);
    let summary = project.summary("results");
    assert!(summary["water"]["imbalance"].as_f64().unwrap().abs() < 1e-8);
    assert_eq!(summary["grains"]["held"]["count"], 1800);
}

#[test]
fn the_run_goes_on_when_the_last_grain_has_left() {
    let project = lone_grain();
    let water = "--set fluid={density=1000,viscosity=1e-3} --set domain.cells=[4,4,4]";
    for options in ["", water] {
        project.run(&format!("{options} --force --set time.end=0.5 --set boundary.z_min.type=outlet"));
        let summary = project.summary("results");
        assert!(summary["particles"] == 0 && summary["grains"]["left"]["count"] == 1);
        assert_eq!(project.frame_times("results", "particles"), [0.0, 0.5]);
    }
}

#[test]
fn the_floor_bears_the_weight_of_a_resting_grain() {
    let project = lone_grain().with("[sample.floor]\ntype = 'force'\nboundaries = ['z_min']");
    project.run("--set time.end=0.4");
    let weight = 2500.0 * std::f64::consts::FRAC_PI_6 * 8e-9 * 10.0;
    assert!((project.column("results/samples/floor.csv", "force_z").pop().unwrap() / weight + 1.0).abs() < 1e-3);
}

#[test]
fn the_case_among_the_results_has_its_defaults_and_runs_the_same() {
    let project = lone_grain().with("[variant.heavy]\n'material.glass.density' = '7.8 g/cm3'");
    project.run("--variant heavy --set time.end=0.08");
    assert_says(&project.read("results/case.toml"), &["seed = 1", "hertz-mindlin", "density = 7800.0", "end = 0.08"]);
    project.exits(0, "run results --output again");
    project.assert_same_results("results", "again");
}

#[test]
fn the_case_among_the_results_finds_its_sieve_curve() {
    let project = Project::named("dry");
    project.write("sand.csv", "Diameter (mm);Passing (%)\n1,5;0\n1,8;40\n2;100\n");
    project.run("--set particles.bed.diameter={sieve='sand.csv'} --set time.end=0.002");
    project.exits(0, "run results --output again");
    project.assert_same_results("results", "again");
}

#[test]
fn results_are_replaced_only_by_force_which_spares_the_users_files() {
    let project = Project::named("cavity");
    project.run("");
    let own = ["results/notes.txt", "results/fluid/slice.vtu", "results/samples/lab.csv", "results/checkpoints/why.md"];
    own.iter().for_each(|file| project.write(file, "mine"));
    assert_says(&project.exits(2, "run ."), &["--force", "--resume"]);
    project.run("--force --set output.every= --set sample=");
    assert!(own.iter().all(|file| project.read(file) == "mine"));
    assert!(
        !project.path("results/samples/centre.csv").exists() && !project.path("results/fluid/fluid_00002.vtu").exists()
    );

    let case = project.read("case.toml");
    project.exits(2, "run . --output . --force");
    project.exits(2, "run . --force --set fluid.density=-1");
    assert_eq!((project.read("case.toml"), project.frame_times("results", "fluid")), (case, vec![0.0, 0.8]));
}

#[test]
fn check_reports_and_writes_nothing() {
    let project = Project::named("coupled");
    let said = project.exits(0, "check .");
    assert_says(&said, &["160 hexahedra", "atmosphere", "non-orthogonality", "cell-to-grain ratio: 1.957", "overlaps"]);
    assert_says(&said, &["fluid: fixed at 5e-4 s", "limited by", "Memory"]);
    assert!(!said.contains("warning") && !project.path("results").exists(), "{said}");
}

#[test]
fn check_warns_of_likely_mistakes() {
    let project = lone_grain();
    project.write("bead.csv", "x,y,z,diameter\n0.01,0.01,0.01,0.002\n0.011,0.01,0.01,0.002\n10,10,10,0.002\n");
    assert_says(&project.exits(0, "check . --set time.end=1"), &["outside the domain", "overlap by 50 %"]);

    let project = Project::named("coupled");
    for (slip, warning) in [
        ("material.glass.density=2.5", "\"2.5 g/cm3\""),
        ("gravity=[0,0,-981]", "`gravity` is 981"),
        ("output.every=1e-7", "200000 frames"),
        ("time.step= --set time.courant=50", "`time.courant` is above"),
        ("free_surface.water=[]", "no cell starts with water"),
    ] {
        assert_says(&project.exits(0, &format!("check . --set {slip}")), &["warning", warning]);
    }

    let project = Project::new("time.end = 1\ndomain.mesh = 'flume'\nboundary.default.type = 'wall'")
        .with("[fluid]\ndensity = 1000\nviscosity = 1e-3");
    for name in ["points", "faces", "owner", "neighbour", "boundary"] {
        let text =
            std::fs::read_to_string(in_repository("tests/data/meshes/flume/constant/polyMesh").join(name)).unwrap();
        let enlarged = |line: &str| match line.strip_prefix('(').and_then(|line| line.strip_suffix(')')) {
            Some(point) if name == "points" => format!("({}e3)\n", point.replace(' ', "e3 ")),
            _ => format!("{line}\n"),
        };
        project.write(&format!("flume/{name}"), text.lines().map(enlarged).collect::<String>());
    }
    assert_says(&project.exits(0, "check ."), &["millimetres"]);
    assert!(!project.exits(0, "check . --set domain.scale=1~mm").contains("millimetres"));
}

/// Plane Couette flow, whose profile is a straight line.
const COUETTE: &str = "
time = { end = 2, step = 0.02 }
domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [1, 1, 8], periodic = ['x', 'y'] }
boundary.z_max = { type = 'wall', velocity = [1, 0, 0] }
boundary.z_min = { type = 'wall' }
fluid = { density = 1, viscosity = 1 }
sample.profile = { type = 'line', from = [0.5, 0.5, 0.1], to = [0.5, 0.5, 0.9], points = 9 }
compare.exact = { sample = 'profile', file = 'exact.csv', column = 'velocity_x', along = 'z', tolerance = 0.01 }
variant.fast = { 'boundary.z_max.velocity' = [2, 0, 0] }
";
const STRAIGHT: &str = "z,velocity_x\n0.2,0.2\n0.5,0.5\n0.8,0.8\n";

#[test]
fn compare_exits_with_4_when_out_of_tolerance() {
    let project = Project::new(COUETTE);
    project.write("straight.csv", STRAIGHT);
    project.write("bent.csv", STRAIGHT.replace("0.5,0.5", "0.5,0.7"));
    project.run("");
    let options = "--sample profile --column velocity_x --along z --tolerance 0.01";
    project.exits(0, &format!("compare results straight.csv {options}"));
    project.exits(4, &format!("compare results bent.csv {options}"));
    project.exits(2, &format!("compare results absent.csv {options}"));
}

#[test]
fn validate_never_passes_a_comparison_that_it_could_not_make() {
    let project = Project::new(COUETTE);
    project.write("data/exact.csv", STRAIGHT);
    let said = project.exits(0, "validate .");
    assert!(said.contains("1 skipped") && !said.contains("passed"), "{said}");
    assert_says(&project.exits(0, "validate . --reference data"), &["1 passed"]);
    assert_says(&project.exits(4, "validate . --reference data --variant fast"), &["1 failed"]);
    assert_says(&project.exits(2, "validate . --variant fsat"), &["did you mean `fast`"]);
    project.exits(2, "validate data");
}

#[test]
fn validate_shows_a_known_miss_and_fails_only_if_it_gets_worse() {
    // The speed in the middle is 0.5 m/s.
    let validate = |code: i32, value: f64| {
        let project = Project::new(COUETTE).with(&format!(
            "[compare.middle]
            sample = 'profile'
            column = 'velocity_x'
            statistic = 'mean'
            value = {value}
            tolerance = '5 %'
            known_miss = {{ reason = 'the <lid> slips', error = '21 %' }}"
        ));
        (project.exits(code, "validate ."), project)
    };
    let (said, project) = validate(0, 0.625);
    assert_says(&said, &["against 0.625 m/s", "of 5 % allowed, 21 % recorded", "the <lid> slips", "1 known miss"]);
    assert!(!said.contains("passed"), "{said}");
    let summary = &project.summary("results/validation")["comparisons"][1];
    assert_eq!([&summary["status"], &summary["known_miss"]], ["known-miss", "the <lid> slips"]);
    assert_says(&project.read("results/validation/report.html"), &[">known miss<", "the &lt;lid&gt; slips"]);
    assert_says(&validate(4, 0.7).0, &["1 failed", "worse than"]);
    assert_says(&validate(0, 0.51).0, &["1 passed", "take `known_miss` away"]);
}
