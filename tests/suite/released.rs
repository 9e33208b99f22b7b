//! What a release gave its users is still there: its checkpoints go on, and every name of tests/data/released/names.txt exists.

use crate::project::{Project, assert_says, files_under, in_repository, shipped_under};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use thalweg::{Case, Error, Grain, Simulation};

type Names = BTreeSet<String>;

/// Each line of the list that starts with one of the `kinds` must be among those `found`.
#[track_caller]
fn assert_all_exist(kinds: &[&str], found: &Names) {
    let list = fs::read_to_string(in_repository("tests/data/released/names.txt")).unwrap();
    for kind in kinds {
        let released: Vec<&str> = list.lines().filter(|line| line.split(' ').next() == Some(kind)).collect();
        let gone: Vec<&&str> = released.iter().filter(|line| !found.contains(**line)).collect();
        assert!(!released.is_empty() && gone.is_empty(), "released names of the kind `{kind}` are gone: {gone:#?}");
    }
}

/// The keys under `path`, and the choices of each. `*` stands for a name of the user's, or for a place in a list.
fn add_keys(schema: &Value, part: &Value, path: &str, names: &mut Names) {
    if let Some(target) = part["$ref"].as_str() {
        add_keys(schema, schema.pointer(&target[1..]).unwrap(), path, names);
    }
    for form in ["anyOf", "oneOf", "allOf"].iter().filter_map(|word| part[word].as_array()).flatten() {
        add_keys(schema, form, path, names);
    }
    let choices = part["enum"].as_array().into_iter().flatten().chain([&part["const"]]);
    names.extend(choices.filter_map(Value::as_str).map(|choice| format!("choice {} {choice}", &path[1..])));
    for (name, inner) in part["properties"].as_object().into_iter().flatten() {
        let path = format!("{path}.{name}");
        names.insert(format!("key {}", &path[1..]));
        add_keys(schema, inner, &path, names);
    }
    for inner in [&part["additionalProperties"], &part["items"]].into_iter().filter(|inner| inner.is_object()) {
        add_keys(schema, inner, &format!("{path}.*"), names);
    }
}

#[test]
fn every_key_and_choice_is_still_there() {
    let (schema, mut names) = (Project::new("").exits(0, "schema").parse().unwrap(), Names::new());
    add_keys(&schema, &schema, "", &mut names);
    assert_all_exist(&["key", "choice"], &names);
}

#[test]
fn every_command_and_flag_is_still_there() {
    let (project, mut names) = (Project::new(""), Names::new());
    let help = project.exits(0, "--help");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next()).filter(|command| *command != "help");
    for command in commands.chain([""]) {
        let (help, name) = (project.exits(0, &format!("{command} --help")), format!("thalweg {command}"));
        let options = help.lines().filter(|line| line.trim_start().starts_with('-'));
        let flags = options.flat_map(|line| line.split_whitespace().take_while(|word| word.starts_with('-')));
        names.extend(flags.map(|flag| format!("flag {} {}", name.trim_end(), flag.trim_end_matches(','))));
        names.insert(format!("command {}", name.trim_end()));
    }
    assert_all_exist(&["command", "flag"], &names);
}

fn add_summary(value: &Value, path: &str, names: &mut Names) {
    for (name, inner) in value.as_object().into_iter().flatten() {
        names.insert(format!("summary {path}{name}"));
        add_summary(inner, &format!("{path}{name}."), names);
    }
    value.as_array().into_iter().flatten().for_each(|item| add_summary(item, path, names));
}

/// The files of a run, with the columns of its tables, the arrays of its frames and the names in its summary.
fn add_results(project: &Project, names: &mut Names) {
    let (case, root) = (project.read("case.toml").parse::<toml::Table>().unwrap(), project.path("results"));
    for file in files_under(&root) {
        let name = file.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        let (name, bytes) = (name.replace(|letter: char| letter.is_ascii_digit(), "0"), fs::read(&file).unwrap());
        let text = String::from_utf8_lossy(&bytes);
        let sample = name.strip_prefix("samples/").and_then(|name| name.strip_suffix(".csv"));
        let table = sample.map_or(name.as_str(), |sample| case["sample"][sample]["type"].as_str().unwrap());
        match (file.extension().and_then(|end| end.to_str()), name.split_once('/')) {
            (Some("csv"), _) => {
                names.extend(text.lines().next().unwrap().split(',').map(|column| format!("column {table} {column}")))
            }
            (Some(format @ ("vtu" | "vti")), Some((series, _))) => {
                let arrays = text.split(" Name=\"").skip(1).filter_map(|rest| rest.split('"').next());
                names.extend(arrays.map(|array| format!("array {series}.{format} {array}")));
            }
            _ => {}
        }
        names.insert(format!("file {name}"));
    }
    add_summary(&project.summary("results"), "", names);
}

/// Takes the stored run a fifth further. Its numbers may improve from release to release, so they are not pinned.
fn resumed(folder: &Path) -> Project {
    let project = Project::new("");
    for file in files_under(folder) {
        let name = file.file_name().unwrap().to_str().unwrap();
        let place = if name.ends_with(".checkpoint") { "results/checkpoints/" } else { "" };
        project.write(&format!("{place}{name}"), fs::read(&file).unwrap());
    }
    let said = project.run("--resume --threads 1");
    let (before, time) = (project.summary("results"), project.figure("/time"));
    assert_says(&said, &[&format!("resuming from the checkpoint at time {time} s")]);
    assert!(!said.contains("changed since"), "{said}");
    project.run(&format!("--resume --threads 1 --set time.end={}", 1.2 * time));
    let after = project.summary("results");
    let steps = |summary: &Value| ["fluid_steps", "particle_steps"].map(|name| summary[name].as_u64().unwrap());
    assert!(after["status"] == "finished" && steps(&after) > steps(&before), "{}: {after}", folder.display());
    assert!(after["water"]["imbalance"].as_f64().is_none_or(|share| share.abs() < 1e-5), "{after}");
    project
}

#[test]
fn every_checkpoint_goes_on_and_its_results_have_their_names() {
    let mut names = Names::new();
    shipped_under("tests/data/released").iter().for_each(|folder| add_results(&resumed(folder), &mut names));
    let failing = Project::named("cavity");
    failing.exits(3, "run . --set time.step= --set time.min_step=0.5");
    add_results(&failing, &mut names);
    assert_all_exist(&["file", "column", "array", "summary"], &names);
}

#[test]
fn a_program_written_for_the_released_library_still_works() -> Result<(), Error> {
    let folder = in_repository("tests/data/released/bed-layer");
    let _: fn() -> std::process::ExitCode = thalweg::main;
    assert!(matches!(Case::load(folder.join("absent")), Err(Error::Input(_) | Error::Failed(_))));
    let case = Case::load_with(&folder, None, &["free_surface.water=[{box={min=[0,0,0],max=[1,1,0.01]}}]"])?
        .with_drag(|_porosity, _reynolds| 1.0)?;
    let mut simulation = Simulation::new(&case.clone())?;
    let _: &[String] = simulation.warnings();
    simulation.step()?;
    assert!(simulation.time() == 1e-3 && !simulation.is_finished());
    let (centres, velocity): (Vec<[f64; 3]>, Option<Vec<[f64; 3]>>) =
        (simulation.cell_centres(), simulation.velocity());
    assert_eq!(velocity.map(|velocity| velocity.len()), Some(centres.len()));
    for name in ["pressure", "porosity", "water_fraction", "k", "omega", "eddy_viscosity"] {
        assert!(simulation.field(name).is_some_and(|field: Vec<f64>| field.len() >= centres.len()), "{name}");
    }
    let Grain { id, group, diameter, position, velocity, angular_velocity, .. } = simulation.grains()[0];
    let _: [[f64; 3]; 3] = [position, velocity, angular_velocity];
    assert!((id, group) == (0_u64, 0_usize) && diameter > 1e-3);
    Ok(())
}
