use super::*;
use crate::input::fuzz::fuzz;
use crate::simulation::Simulation;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const CASE: &str = r#"
title = "Größe"
gravity = [0, 0, "-9.81 m/s2"]
time = { end = "2 ms", courant = 0.5 }
domain = { min = [0, 0, 0], max = [0.012, 0.008, 0.012], cells = [3, 2, 3], periodic = ["y"] }
boundary.z_max = { type = "atmosphere" }
boundary.default = { type = "wall", contact_angle = "80 deg" }
fluid = { density = 1000, kinematic_viscosity = "1 cSt", turbulence = "k-omega-sst" }
free_surface.water = [{ sphere = { centre = [0, 0, 0], radius = 0.01 } }]
material.glass = { density = 2500, youngs_modulus = 1e6, poisson_ratio = 0.3, restitution = 0.5, friction = 0.5 }
output.every = 0.001

[particles.bed]
material = "glass"
diameter = "2 mm"
fill = { box = { min = [0, 0, 0], max = [0.012, 0.008, 0.006] } }
count = 3

[[stage]]
duration = 0.001
set = { "material.glass.friction" = 0 }

[variant.fine]
"domain.cells" = [6, 2, 6]
"time.end" = 3
"#;

fn read(text: &str, variant: Option<&str>, assignments: &[&str]) -> Result<Case, Error> {
    let assignments = assignments.iter().map(|&text| text.to_owned()).collect();
    Case::read(Source {
        file: FILE_NAME.into(),
        text: text.to_owned(),
        variant: variant.map(str::to_owned),
        assignments,
    })
}

/// The dotted key of every table, list and value under `value`.
fn keys_under(key: &str, value: &Value) -> Vec<String> {
    let inner: Vec<(String, &Value)> = match value {
        Value::Table(table) => table.iter().map(|(name, value)| (name.clone(), value)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
        _ => Vec::new(),
    };
    let joined = |name: String| if key.is_empty() { name } else { format!("{key}.{name}") };
    let inner = inner.into_iter().map(|(name, value)| (joined(name), value));
    inner.flat_map(|(key, value)| [keys_under(&key, value), vec![key]].concat()).collect()
}

#[test]
fn set_overrides_the_variant_which_overrides_the_file() {
    let end = |variant, assignments| read(CASE, variant, assignments).unwrap().plan.base.time.end.unwrap().0;
    assert_eq!([end(None, &[]), end(Some("fine"), &[]), end(Some("fine"), &["time.end=2 min"])], [0.002, 3.0, 120.0]);
}

#[test]
fn a_slip_in_a_variant_shows_even_when_it_is_not_chosen() {
    let message = read(&CASE.replace("\"time.end\"", "\"time.edn\""), None, &[]).unwrap_err().to_string();
    assert!(message.starts_with("case.toml:25: `time.edn`"), "{message}");
}

#[test]
fn a_case_cut_short_anywhere_is_read_or_refused_with_its_file_named() {
    for (length, _) in CASE.char_indices() {
        let message = read(&CASE[..length], None, &[]).err().map(|error| error.to_string());
        assert!(message.is_none_or(|message| message.starts_with(FILE_NAME)), "cut at {length}");
    }
}

#[test]
fn a_fuzzed_case_is_read_or_refused_with_its_file_named() {
    fuzz(&[CASE.as_bytes()], 1500, &|bytes| {
        for variant in [None, Some("fine")] {
            let message = read(&String::from_utf8_lossy(bytes), variant, &[]).err().map(|error| error.to_string());
            assert!(message.as_ref().is_none_or(|message| message.starts_with(FILE_NAME)), "{message:?}");
        }
    });
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 600, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_value_at_any_key_panics_the_building_of_a_case(
        key in select(keys_under("", &Value::Table(CASE.parse().unwrap()))),
        value in select(&["", "0", "-1", "1", "1e300", "-1e300", "1e-300", "inf", "true", "[]", "{}", "é", "9223372036854775807"][..]),
    ) {
        let case = read(CASE, None, &[&format!("{key}={value}")]);
        let built = case.and_then(|case| Simulation::new(case.plan.clone(), &mut Vec::new()).map_err(|stop| case.explain(stop)));
        prop_assert!(!matches!(built, Err(Error::Failed(_))));
    }
}
