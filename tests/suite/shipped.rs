//! Every shipped case, under each of its variants, can be built and stepped.

use crate::project::shipped_under;
use std::path::Path;
use thalweg::{Case, Simulation};

/// A variant with more cells than this needs more memory than a laptop has, and is only read.
const MOST_CELLS: i64 = 50_000_000;

fn is_huge(variant: &toml::Value) -> bool {
    let cells = variant.get("domain.cells").and_then(toml::Value::as_array);
    cells.is_some_and(|cells| cells.iter().filter_map(toml::Value::as_integer).product::<i64>() > MOST_CELLS)
}

/// Building a case also builds each of its stages.
fn step_briefly(folder: &Path, variant: Option<&str>, is_huge: bool) -> Result<(), thalweg::Error> {
    let case = Case::load_with(folder, variant, &[])?;
    if is_huge {
        return Ok(());
    }
    let mut simulation = Simulation::new(&case)?;
    simulation.step()?;
    assert!(simulation.time() > 0.0);
    Ok(())
}

fn step_all_under(root: &str) {
    let cases = shipped_under(root);
    assert!(!cases.is_empty());
    for folder in cases {
        let file = folder.join("case.toml");
        let case: toml::Table = std::fs::read_to_string(&file).unwrap().parse().unwrap();
        let variants = case.get("variant").and_then(toml::Value::as_table).into_iter().flatten();
        let variants = variants.map(|(name, keys)| (Some(name.as_str()), is_huge(keys)));
        for (variant, is_huge) in [(None, false)].into_iter().chain(variants) {
            let stepped = step_briefly(&folder, variant, is_huge);
            stepped.unwrap_or_else(|error| panic!("{} under {variant:?}: {error}", file.display()));
        }
    }
}

#[test]
fn cases() {
    step_all_under("cases");
}

#[test]
fn validation() {
    step_all_under("validation");
}
