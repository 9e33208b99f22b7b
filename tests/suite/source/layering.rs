//! The shape of the source.

use super::imports::Imports;
use crate::project::{files_under, in_repository};
use std::collections::BTreeSet;
use std::fs;

/// From the top down. A module may use only those of later rows.
const LAYERS: &[&[&str]] = &[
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
    &["phase"],
    &["parallel"],
    &["encoding"],
];
const WITHOUT_CIRCLES: [&str; 5] = ["grains", "fluid", "coupling", "simulation", "lattice"];
const MOST_FILES: usize = 20;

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

/// What lies on a circle of imports among the children of `folder`. Its mod.rs counts as one of them.
fn circles(imports: &Imports, folder: &[String]) -> BTreeSet<(String, String)> {
    let child = |path: &[String]| Some(path.strip_prefix(folder)?.first().map_or("mod", String::as_str).to_owned());
    let links = imports.uses().filter_map(|(user, used)| child(user).zip(child(&used)));
    let mut links: BTreeSet<_> = links.filter(|(user, used)| user != used).collect();
    loop {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = links.iter().cloned().unzip();
        let before = links.len();
        links.retain(|link| used.contains(&link.0) && users.contains(&link.1));
        if links.len() == before {
            return links;
        }
    }
}

#[test]
fn no_imports_run_in_a_circle_inside_a_model() {
    let imports = Imports::of_source();
    let folders =
        imports.0.keys().filter(|path| path.first().is_some_and(|top| WITHOUT_CIRCLES.contains(&top.as_str())));
    let found = folders.map(|folder| (folder, circles(&imports, folder))).filter(|own| !own.1.is_empty());
    assert_eq!(Vec::from_iter(found), []);
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let tree = |wall: &str| {
        let files = [
            ("lib.rs", "mod dem;"),
            ("dem/mod.rs", "mod contact;\nmod wall;\npub(crate) use contact::{law::{self, Hertz as Law}, Pair};"),
            ("dem/contact/mod.rs", "mod law;"),
            ("dem/contact/law.rs", "fn force(wall: crate::dem::wall::Wall) {}"),
            ("dem/wall.rs", wall),
        ];
        circles(&Imports::of(files.map(|(file, text)| (file.to_owned(), text.to_owned()))), &["dem".to_owned()]).len()
    };
    assert_eq!([tree("struct Wall;"), tree("use super::Law;")], [0, 2]);
}

#[test]
fn no_folder_of_the_source_is_crowded() {
    let files = files_under(&in_repository("src"));
    for folder in BTreeSet::from_iter(files.iter().map(|file| file.parent())) {
        assert!(files.iter().filter(|file| file.parent() == folder).count() <= MOST_FILES, "{folder:?}");
    }
}
