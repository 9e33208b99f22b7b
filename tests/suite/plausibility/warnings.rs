//! Each slip draws one warning, which names its key, and the case without the slip draws none.

use crate::project::{GLASS, Project, assert_near, assert_says, lone_grain};
use thalweg::{Case, Simulation};

fn warnings(project: &Project, changes: &[&str]) -> Vec<String> {
    let case = Case::load_with(project.path(""), None, changes).unwrap();
    Simulation::new(&case).unwrap().warnings().to_vec()
}

/// The keys of a slip are parted by semicolons.
#[track_caller]
fn assert_warns(project: &Project, slips: &[(&str, &[&str])]) {
    assert_eq!(warnings(project, &[]), [""; 0]);
    for (slip, parts) in slips {
        let found = warnings(project, &slip.split(';').collect::<Vec<_>>());
        let count = found.iter().filter(|warning| parts.iter().all(|part| warning.contains(part))).count();
        assert_eq!(count, 1, "{slip} should draw {parts:?}, and drew {found:#?}");
    }
}

#[test]
fn a_level_or_a_region_outside_the_mesh() {
    assert_warns(
        &Project::named("flume"),
        &[
            ("boundary.x_max.water_level=40", &["`boundary.x_max.water_level` is 40 m", "\"40 mm\""]),
            ("boundary.x_min.water_level=60", &["`boundary.x_min.water_level`", "0 to 0.1 m"]),
            ("boundary.x_max.water_level=-3", &["`boundary.x_max.water_level`", "3 m below"]),
            ("boundary.x_min.bed_level=-20", &["`boundary.x_min.bed_level`"]),
            ("free_surface.water.0.box={min=[1,0,0],max=[2,1,1]}", &["`free_surface.water.0` lies outside"]),
            ("free_surface.air=[{sphere={centre=[50,5,10],radius=5}}]", &["`free_surface.air.0` lies outside"]),
            ("free_surface.water.1.box.max=[200,10,20]", &["`free_surface.water.1`", "no air"]),
        ],
    );
    assert_warns(
        &Project::named("coupled"),
        &[
            ("particles.bed.fill.box.max=[40,8,6];particles.bed.solid_fraction=0.1", &["`particles.bed.fill`"]),
            ("sample.hole={type='scour',level=6}", &["`sample.hole.level`", "\"6 mm\""]),
            ("gravity=[0,0,9.81]", &["`gravity` points towards"]),
        ],
    );
}

#[test]
fn on_a_slope_the_warning_gives_the_level_that_was_meant() {
    let slope = ["gravity=[0.0981,0,-9.81]", "domain.min.0=10", "domain.max.0=10.2", "free_surface.water=[]"];
    // At the outlet, (0.02 − 0.01 × 10.2)/√1.0001.
    let said = warnings(&Project::named("flume"), &slope).join("\n");
    assert_says(&said, &["`boundary.x_max.water_level`", "z = 0.02 m is a level of -0.082 m"]);
}

#[test]
fn a_slip_in_stages_is_warned_of_once_and_with_its_stage() {
    let stage =
        |level: u32| format!("[[stage]]\nduration = 0.01\nset = {{ 'boundary.x_max.water_level' = {level} }}\n");
    let project = Project::named("flume").with(&format!("[[stage]]\nduration = 0.01\n{}{}", stage(30), stage(40)));
    let found = warnings(&project, &[]);
    assert_eq!(found.len(), 1);
    assert_says(&found[0], &["in stage 2 and 1 more, `boundary.x_max.water_level` is 30 m"]);
}

#[test]
fn a_table_outside_the_times_of_the_run() {
    let project = Project::named("flume");
    let is_warned_of = |times: &[f64], more: &[&str]| {
        let rows: String = times.iter().map(|time| format!("{time},0.1\n")).collect();
        project.write("in.csv", format!("time,velocity\n{rows}"));
        let changes = [&["boundary.x_min.velocity=", "boundary.x_min.file=in.csv", "time.end=60"], more].concat();
        warnings(&project, &changes).iter().any(|warning| warning.starts_with("`boundary.x_min.file` (in.csv)"))
    };
    assert!(is_warned_of(&[1700.0, 1701.0, 1702.0], &[]) && is_warned_of(&[-20.0, -10.0], &[]));
    assert!(is_warned_of(&[0.0, 0.25, 0.5, 0.75, 1.0], &[]) && is_warned_of(&[0.0, 15e3, 30e3, 45e3, 60e3], &[]));
    assert!(!is_warned_of(&[0.0, 0.1], &[]) && !is_warned_of(&[-100.0, 100.0], &[]));
    let late = "stage=[{duration=20,set={'boundary.x_min.file'='','boundary.x_min.flow_rate'=1e-5}}]";
    assert!(is_warned_of(&[0.0, 10.0], &[late]) && !is_warned_of(&[20.0, 30.0], &[late]));
}

#[test]
fn an_absurd_count_whichever_key_causes_it() {
    assert_warns(
        &Project::named("cavity"),
        &[
            ("time.step=1e-12", &["8e11 steps of the fluid", "`time.step`"]),
            ("time.step=;time.end=1e30;output.every=", &["steps of the fluid", "`time.end`, 1e30 s"]),
            ("time.step=;time.courant=1e-12", &["steps of the fluid", "`time.courant`"]),
            ("time.step=;time.max_step=1e-10", &["8e9 steps", "`time.max_step`"]),
            ("time.step=;boundary.z_max.velocity.0=1e9", &["steps of the fluid", "speed of a boundary"]),
            ("stage=[{duration=0.4,set={'time.step'=1e-10}}]", &["4e9 steps"]),
            ("stage=[{duration=0.4,set={'output.every'=1e-6}}]", &["`output.every`", "frames"]),
            ("output.checkpoint_every=1e-6", &["`output.checkpoint_every`", "800000 checkpoints"]),
            ("sample.centre.every=1e-9", &["`sample.centre.every`", "8e8 samples"]),
            ("sample.centre.average_from=500", &["`sample.centre.average_from`"]),
            ("time.particle_step=1e-14", &["`time.particle_step` has no effect"]),
        ],
    );
    assert_warns(&Project::named("dry"), &[("time.particle_step=1e-14", &["4e12 steps of the grains"])]);
}

#[test]
fn slips_of_units() {
    assert_warns(
        &Project::named("coupled"),
        &[
            ("free_surface=;fluid.density=1", &["`fluid.density`", "\"1 g/cm3\""]),
            ("fluid.density=9810", &["`fluid.density`", "N/m3"]),
            ("fluid.viscosity=1.002", &["`fluid.viscosity`", "\"1.002 mPa s\""]),
            ("fluid.viscosity=1e-6", &["`fluid.viscosity`", "`kinematic_viscosity`"]),
            ("fluid.viscosity=;fluid.kinematic_viscosity=1e-3", &["`fluid.kinematic_viscosity`"]),
            ("free_surface.surface_tension=72", &["\"72 mN/m\""]),
            ("gravity=[0,0,-32.2]", &["\"32.2 ft/s2\""]),
            ("material.glass.youngs_modulus=5", &["`material.glass.youngs_modulus`"]),
            ("material.glass.density=2.5e6", &["`material.glass.density`"]),
        ],
    );
    let feed =
        "particles.sand={material='glass',diameter=0.2,inject={mass_rate=1,region.box={min=[0,0,0],max=[1,1,1]}}}";
    assert_warns(
        &Project::named("dry"),
        &[
            ("material.glass.density=2.5", &["\"2.5 g/cm3\""]),
            (&format!("domain.periodic=;{feed}"), &["`particles.sand.diameter`", "\"0.2 mm\""]),
        ],
    );
}

#[test]
fn parcels_that_are_large_beside_a_structure_the_depth_or_the_bed() {
    let project = Project::new(
        "gravity = [0, 0, -9.81]
        time.end = 1
        domain = { min = [0, 0, 0], max = [0.5, 0.2, 2], cells = [4, 2, 8] }
        boundary.default.type = 'wall'
        fluid = { density = 1000, viscosity = 1e-3 }
        [particles.bed]
        material = 'glass'
        diameter = '1 mm'
        coarse_graining = 50
        fill.box = { min = [0, 0, 0], max = [0.5, 0.2, 0.5] }
        solid_fraction = 0.3",
    )
    .with(GLASS);
    let facet =
        "facet normal 0 0 0\nouter loop\nvertex 0.2 0.05 0\nvertex 0.3 0.15 0\nvertex 0.2 0.15 2\nendloop\nendfacet";
    project.write("pier.stl", format!("solid pier\n{facet}\nendsolid pier\n"));
    assert_warns(
        &project,
        &[
            ("wall.pier.stl=pier.stl", &["`particles.bed.coarse_graining`", "`wall.pier` (0.1 m)", "0.01 m at most"]),
            ("domain.max.2=0.8", &["`particles.bed.coarse_graining`", "the depth of the flow"]),
            ("particles.bed.fill.box.max.2=0.2", &["`particles.bed.coarse_graining`", "the thickness of the bed"]),
        ],
    );
}

#[test]
fn the_overlap_that_is_foreseen_is_that_of_hertz() {
    // Under its weight W, δ = (3 W/(4 E* √R*))^(2/3), with E* = E/(2 (1 − ν²)) and R* = d/4.
    let (weight, modulus) = (10.0 * 2500.0 * std::f64::consts::PI / 6.0 * 8e-9, 2e4 / (2.0 * 0.91));
    let expected = (3.0 * 1e2 * weight / (4.0 * modulus * 5e-4_f64.sqrt())).powf(2.0 / 3.0) / 2e-3;
    let found = warnings(&lone_grain(), &["time.end=1", "material.glass.youngs_modulus=2e4", "gravity.2=-1000"]);
    let foreseen = found.iter().find(|warning| warning.starts_with("`material.glass.youngs_modulus`")).unwrap();
    let percent: f64 = foreseen.split("about ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert_near(percent, 100.0 * expected, 0.05);
}

#[test]
fn a_bed_that_sinks_into_itself_is_warned_of_once_and_alike_on_any_threads() {
    let project = Project::named("coupled");
    let soft = "--set material.glass.youngs_modulus=1 --set time.end=0.15 --set time.step=1e-3 --set free_surface.water=[] \
        --set particles.bed.fill.box.max.2=0.012 --set output.every= --force";
    let [alone, shared] = [1, 3].map(|threads| {
        project.run(&format!("{soft} --threads {threads}"));
        project.summary("results")["warnings"].to_string()
    });
    assert_eq!(alone, shared);
    assert_eq!(
        [alone.matches("grains overlapped").count(), alone.matches("porosity was clipped").count()],
        [1, 1],
        "{alone}"
    );
    assert_says(&alone, &["near (", "youngs_modulus"]);
}
