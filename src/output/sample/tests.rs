use crate::geometry::Vec3;
use crate::mesh::Mesh;
use crate::output::tests::{UNIT_BOX, plan};
use crate::output::{FluidView, GrainView, Snapshot};
use std::path::Path;

const TETRAHEDRA: &str = "domain.mesh = 'meshes/tank-tets.msh'\n";
const GRAIN_VOLUME: f64 = std::f64::consts::PI / 6.0 * 8e-6;

/// The fields that a test fills in.
#[derive(Default)]
struct State {
    velocity: Vec<Vec3>,
    water: Vec<f64>,
    porosity: Option<Vec<f64>>,
    patch_force: Vec<Vec3>,
    /// The centres and velocities of grains of 20 mm.
    grains: Vec<(Vec3, Vec3)>,
}

/// One column of a sample.
fn measure(domain: &str, sample: &str, column: &str, state: impl Fn(&Mesh) -> State) -> Vec<f64> {
    let (mesh, plan) = plan(&format!("{domain}sample.only = {{ {sample} }}"), Path::new(".")).unwrap();
    let (mut state, sample) = (state(&mesh), &plan.samples[0]);
    state.velocity.resize(mesh.cells(), Vec3::zeros());
    state.water.resize(mesh.cells(), 0.0);
    let fluid = FluidView {
        velocity: &state.velocity,
        pressure: &mesh.cell_volume,
        water_fraction: Some(&state.water),
        porosity: state.porosity.as_deref(),
        patch_force: &state.patch_force,
        ..FluidView::default()
    };
    let (position, velocity): (Vec<Vec3>, Vec<Vec3>) = state.grains.iter().copied().unzip();
    let grains = GrainView {
        id: &(0..position.len() as u64).collect::<Vec<_>>(),
        position: &position,
        velocity: &velocity,
        diameter: &vec![0.02; position.len()],
        volume: &vec![GRAIN_VOLUME; position.len()],
        mass: &vec![2000.0 * GRAIN_VOLUME; position.len()],
        patch_force: &state.patch_force,
        ..GrainView::default()
    };
    let values = sample.measure(&Snapshot {
        time: 0.0,
        mesh: &mesh,
        fluid: Some(fluid),
        lattice: None,
        grains: Some(grains),
        gathered: None,
        walls: &[],
        wear: None,
        paths: None,
    });
    let index = sample.columns.iter().position(|name| *name == column).unwrap();
    values.chunks(sample.columns.len()).map(|row| row[index]).collect()
}

fn by_cell<T>(mesh: &Mesh, field: impl Fn(&Vec3) -> T) -> Vec<T> {
    mesh.cell_centre.iter().map(field).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

/// Water up to 0.47 m in the unit box, whose layers are 0.2 m thick.
fn pool(mesh: &Mesh) -> State {
    State { water: by_cell(mesh, |centre| ((0.57 - centre.z) / 0.2).clamp(0.0, 1.0)), ..State::default() }
}

#[test]
fn a_line_is_exact_for_a_linear_field_from_corner_to_corner() {
    let state = |mesh: &Mesh| State {
        velocity: by_cell(mesh, |at| Vec3::y() * (1.0 + 2.0 * at.x - 3.0 * at.y + 5.0 * at.z)),
        ..State::default()
    };
    let line = "type = 'line', from = [0, 0, 0], to = [0.4, 0.05, 0.2], points = 4";
    for domain in [UNIT_BOX, TETRAHEDRA] {
        assert_near(&measure(domain, line, "velocity_y", state), &[1.0, 1.55, 2.1, 2.65], 1e-10);
    }
}

#[test]
fn a_water_level_inside_a_layer_is_found_exactly() {
    assert_near(&measure(UNIT_BOX, "type = 'water-level', at = [0.5, 0, 0]", "water_level", pool), &[0.47], 1e-12);
    assert_near(&measure(UNIT_BOX, "type = 'water-level'", "water_level", pool), &[0.47; 4], 1e-12);
    let full = |mesh: &Mesh| State { water: by_cell(mesh, |_| 1.0), ..State::default() };
    assert_near(&measure(TETRAHEDRA, "type = 'water-level', points = 9", "water_level", full), &[0.2; 9], 1e-12);
}

#[test]
fn a_bed_profile_follows_a_step_and_ignores_grains_in_flight() {
    let state = |_: &Mesh| {
        let column = |n: usize| Vec3::new((n / 50) as f64, (n % 50) as f64, 0.0).add_scalar(0.5) * 0.02;
        let pile =
            |foot: Vec3| (0..if foot.x < 0.3 { 3 } else { 1 }).map(move |n| foot + Vec3::z() * 0.02 * f64::from(n));
        let mut grains: Vec<_> =
            (0..30 * 50).map(column).flat_map(pile).map(|centre| (centre, Vec3::zeros())).collect();
        grains.extend([0.1, 0.5, 0.9].map(|x| (Vec3::new(x, 0.5, 0.2), Vec3::x())));
        // This one skims the bed, and touches it.
        grains.push((Vec3::new(0.51, 0.51, 0.03), Vec3::x()));
        State { grains, ..State::default() }
    };
    let profile = "type = 'bed-profile', range = [0.1, 0.9], points = 3";
    assert_near(&measure(UNIT_BOX, profile, "elevation", state), &[0.06, 0.02, 0.0], 1e-12);
    assert_near(&measure(UNIT_BOX, profile, "elevation", |_| State::default()), &[0.0; 3], 1e-12);
}

#[test]
fn a_front_lies_where_the_fraction_is_one_half() {
    let state = |mesh: &Mesh| State { water: by_cell(mesh, |at| 1.0 - at.x / 0.9), ..State::default() };
    assert_near(&measure(UNIT_BOX, "type = 'water-front'", "front", state), &[0.45], 1e-12);
    assert!(measure(UNIT_BOX, "type = 'water-front'", "front", |_| State::default())[0].is_nan());
}

#[test]
fn phases_and_means_count_only_the_pores() {
    let state = |mesh: &Mesh| State {
        porosity: Some(by_cell(mesh, |at| if at.z < 0.2 { 0.5 } else { 1.0 })),
        velocity: by_cell(mesh, |at| Vec3::x() * if at.z < 0.2 { 9.0 } else { 0.0 }),
        ..pool(mesh)
    };
    assert_near(&measure(UNIT_BOX, "type = 'phase'", "volume", state), &[0.37], 1e-12);
    assert_near(&measure(UNIT_BOX, "type = 'phase', phase = 'air'", "volume", state), &[0.53], 1e-12);
    assert_near(&measure(UNIT_BOX, "type = 'mean'", "velocity_x", state), &[1.0], 1e-12);
    assert_near(&measure(UNIT_BOX, "type = 'mean'", "porosity", state), &[0.9], 1e-12);
}

#[test]
fn a_force_adds_the_fluid_and_the_grains_on_the_named_boundaries() {
    let state = |mesh: &Mesh| {
        let force = |name: &str| Vec3::z() * if name.starts_with('z') { 1.5 } else { 100.0 };
        State { patch_force: mesh.patches.iter().map(|patch| force(&patch.name)).collect(), ..State::default() }
    };
    assert_near(&measure(UNIT_BOX, "type = 'force', boundaries = ['z_min', 'z_max']", "force_z", state), &[6.0], 0.0);
}

#[test]
fn faulty_samples_are_refused_at_their_key() {
    for (sample, key, cause) in [
        ("a = { type = 'point', at = [2, 0, 0] }", "sample.a.at", "outside the mesh"),
        ("a = { type = 'point' }", "sample.a", "needs `at`"),
        ("a = { type = 'mean', points = 3 }", "sample.a.points", "does not apply"),
        ("a = { type = 'force', boundaries = ['z_mn'] }", "sample.a.boundaries", "z_min"),
        ("a = { type = 'bed-profile', along = 'z' }", "sample.a.along", "vertical"),
        ("a = { type = 'bed-profile', range = [0, 300] }", "sample.a.range", "within the mesh"),
        ("'a/b' = { type = 'mean' }", "sample.a/b", "names a file"),
    ] {
        let error = plan(&format!("{UNIT_BOX}sample.{sample}"), Path::new(".")).err().unwrap();
        assert!(error.key.as_deref() == Some(key) && error.message.contains(cause), "{error}");
    }
}
