//! No result is lost or stale, whatever happens between two commands.

mod comparisons;
mod copies;
mod frames;
#[cfg(unix)]
mod long_phases;
mod resuming;
mod slurm;
mod sweeps;

use crate::project::{Project, assert_says, files_under};
use std::fs;
use std::path::PathBuf;

/// A command that must be refused, and must leave every result as it is.
#[track_caller]
fn assert_refused(project: &Project, arguments: &str, parts: &[&str]) {
    let contents = || -> Vec<(Vec<u8>, PathBuf)> {
        files_under(&project.path("results")).into_iter().map(|file| (fs::read(&file).unwrap(), file)).collect()
    };
    let before = contents();
    assert_says(&project.exits(2, arguments), parts);
    assert!(contents() == before, "`{arguments}` changed the results");
}

fn names_in(project: &Project, folder: &str) -> Vec<String> {
    files_under(&project.path(folder)).iter().map(|file| file.file_name().unwrap().display().to_string()).collect()
}
