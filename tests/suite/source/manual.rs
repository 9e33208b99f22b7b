//! The manual is true of the code.

use crate::project::{Project, files_under, in_repository};
use std::fs;

#[test]
fn the_example_in_the_manual() {
    let page = std::fs::read_to_string(in_repository("docs/guide/case-file.md")).unwrap();
    let project = Project::new(page.split("```toml").nth(1).unwrap().split("```").next().unwrap());
    assert!(!project.run("").contains("warning"));
    assert_eq!(project.summary("results")["particles"], 200);
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let is_page = |file: &std::path::PathBuf| file.extension().is_some_and(|end| end == "md");
    let others = ["README.md", "CONTRIBUTING.md", "benches/README.md"].map(in_repository);
    for page in files_under(&in_repository("docs")).into_iter().filter(is_page).chain(others) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (name, heading) = link.split_once('#').unwrap_or((link, ""));
            let file = if name.is_empty() { page.clone() } else { page.with_file_name(name) };
            let is_heading = |line: &str| {
                let anchor =
                    line.to_lowercase().replace(|own: char| !own.is_alphanumeric() && !" -_".contains(own), "");
                line.starts_with('#') && anchor.trim().replace(' ', "-") == heading
            };
            let is_there =
                file.exists() && (heading.is_empty() || fs::read_to_string(file).unwrap().lines().any(is_heading));
            assert!(is_there, "{} links to {link}", page.display());
        }
    }
}

#[test]
fn the_index_lists_every_page() {
    let manual = in_repository("docs");
    let index = fs::read_to_string(manual.join("README.md")).unwrap();
    for page in files_under(&manual).iter().filter(|file| file.extension().is_some_and(|end| end == "md")) {
        let name = page.strip_prefix(&manual).unwrap().to_string_lossy().replace('\\', "/");
        assert!(name == "README.md" || index.contains(&format!("]({name})")), "docs/README.md does not list {name}");
    }
}
