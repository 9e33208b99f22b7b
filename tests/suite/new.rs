//! `new`, `completions` and the help.

use crate::project::{Project, assert_says, shipped_under};
use thalweg::Case;

#[test]
fn each_case_of_the_repository_is_carried_with_all_that_it_reads() {
    let project = Project::new("");
    let list = project.exits(0, "new --list");
    let folders = [shipped_under("cases"), shipped_under("validation")].concat();
    assert_eq!(list.lines().count(), folders.len());
    for folder in folders {
        let name = folder.file_name().unwrap().to_str().unwrap();
        project.exits(0, &format!("new my~{name} --from {name}"));
        let copy = project.path(&format!("my {name}"));
        Case::load(&copy).unwrap();
        let text = std::fs::read_to_string(copy.join("case.toml")).unwrap();
        let is_input = |word: &&str| [".stl", ".csv", ".msh", ".gz"].iter().any(|end| word.ends_with(end));
        for file in text.split('"').filter(is_input).filter(|file| folder.join(file).exists() || file.contains(".msh"))
        {
            assert!(copy.join(file).exists() && !file.contains(".."), "{name} lacks {file}");
        }
    }
    project.exits(0, "check my~cylinder-wake");
}

#[test]
fn nothing_is_overwritten_and_a_misspelt_name_gets_a_hint() {
    let project = Project::new("mine");
    assert_says(&project.exits(2, "new . --from wet-collapse"), &["case.toml exists already"]);
    assert!(project.read("case.toml") == "mine" && !project.path("gate.stl").exists());
    assert_says(&project.exits(2, "new other --from weir-scuor"), &["`weir-scour`"]);
    assert!(!project.path("other").exists());
}

#[test]
fn each_command_has_an_example_and_is_completed() {
    let project = Project::new("");
    let script = project.exits(0, "completions bash");
    assert_says(&script, &["weir-scour"]);
    for command in ["new", "run", "check", "compare", "report", "sweep", "validate", "schema", "completions"] {
        let help = project.exits(0, &format!("{command} --help"));
        assert_says(help.split_once("Example").unwrap().1, &[&format!("thalweg {command}")]);
        assert_says(&script, &[&format!("thalweg,{command})")]);
    }
}
