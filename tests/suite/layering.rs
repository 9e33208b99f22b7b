//! The shape of the source.

use crate::project::{files_under, in_repository};
use std::fs;

/// From the top down. A module may use only those of later rows.
const LAYERS: [&[&str]; 13] = [
    &["cli", "api"],
    &["case"],
    &["simulation"],
    &["output"],
    &["coupling"],
    &["fluid", "lattice", "grains"],
    &["wear"],
    &["morphology"],
    &["mesh"],
    &["linear"],
    &["geometry"],
    &["input"],
    &["parallel"],
];

#[test]
fn a_module_uses_only_those_below_it() {
    let layer = |module: &str| {
        let found = LAYERS.iter().position(|row| row.contains(&module));
        found.unwrap_or_else(|| panic!("`{module}` has no layer; import one module in each `use crate::`"))
    };
    let source = in_repository("src");
    for file in files_under(&source) {
        let top = file.strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let text = fs::read_to_string(&file).unwrap();
        for rest in text.split("crate::").skip(1) {
            let used = rest.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap();
            assert!(used == top || layer(used) > layer(top), "{} uses `{used}`", file.display());
        }
    }
}
