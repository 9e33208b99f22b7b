//! A phase that would last for days tells of itself, and a signal ends it.

use crate::models::dilute::stream;
use crate::project::{assert_says, expect};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

fn interrupt(arguments: &str, signal: &str, results: &str) {
    let project = stream();
    let case = project.read("case.toml");
    project.write("case.toml", case.replace("grains = 500", "grains = 10000000000"));
    let mut command = project.command(&format!("{arguments} --threads 1"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.starts_with("tracking dilute sand")).unwrap();
    expect(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]), 0);
    assert_says(&lines.last().unwrap(), &["interrupted while tracking dilute sand"]);
    assert_eq!(child.wait().unwrap().code(), Some(130));

    assert_eq!(project.frame_times(results, "walls"), [0.0]);
    project.write("case.toml", case);
    project.run(&format!("--resume --output {results}"));
    assert_eq!(project.summary(results)["wear"]["impacts"], 500);
}

#[test]
fn in_a_run_a_sweep_and_a_validation() {
    std::thread::scope(|scope| {
        scope.spawn(|| interrupt("run .", "INT", "results"));
        scope.spawn(|| interrupt("sweep . --vary seed=1,2", "TERM", "results/runs/seed=1"));
        scope.spawn(|| interrupt("validate .", "TERM", "results/validation"));
    });
}
