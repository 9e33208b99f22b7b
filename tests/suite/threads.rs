//! The thread count never changes a result.

use crate::project::Project;

/// The cases are made large enough for each parallel loop to have several chunks.
fn assert_same_on_any_threads(name: &str, options: &str) {
    let project = Project::named(name);
    project.assert_same_on_any_threads(options);
    let summary = project.summary("on-1");
    assert!(["cells", "particles"].iter().all(|&key| summary[key] == 0 || summary[key].as_u64() > Some(4096)));
}

#[test]
fn dry() {
    let wide = "--set domain.max.1=0.16 --set particles.bed.fill.box.max.1=0.16";
    assert_same_on_any_threads("dry", &format!("{wide} --set time.end=0.008 --set time.particle_step="));
}

#[test]
fn one_fluid() {
    assert_same_on_any_threads("cavity", "--set domain.cells=[32,12,32] --set time.step= --set time.end=0.06");
}

#[test]
fn free_surface() {
    assert_same_on_any_threads("flume", "--set domain.cells=[80,4,40] --set time.step= --set time.end=0.005");
}

#[test]
fn coupled() {
    let wide = ["domain.max.1", "particles.bed.fill.box.max.1", "free_surface.water.0.box.max.1"];
    let wide = wide.map(|key| format!("--set {key}=0.15 ")).concat();
    assert_same_on_any_threads("coupled", &format!("{wide} --set domain.cells=[16,48,12] --set time.end=0.003"));
}
