//! Runs that are interrupted, killed, short of disk, or started twice.

use crate::project::{PROGRAM, Project, assert_says, expect};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// A run that never ends by itself, and is killed if the test fails.
struct Endless(Child);

impl Endless {
    /// Returns once the run has added `rows` to its history.
    fn start(project: &Project, options: &str, rows: usize) -> Self {
        let written =
            || std::fs::read_to_string(project.path("results/history.csv")).map_or(0, |text| text.lines().count());
        let (wanted, started) = (written() + rows, Instant::now());
        let mut command = project.command(&format!("run . --resume --set time.end=1e6 {options}"));
        let mut run = Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        while written() < wanted {
            assert!(started.elapsed().as_secs() < 60 && run.0.try_wait().unwrap().is_none());
            sleep(Duration::from_millis(2));
        }
        run
    }

    fn stop(mut self, signal: &str) -> Option<i32> {
        expect(Command::new("sh").args(["-c", &format!("kill -{signal} {}", self.0.id())]), 0);
        self.0.wait().unwrap().code()
    }
}

impl Drop for Endless {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Resumes to a little beyond the time reached, and compares with a run that was never stopped.
fn assert_nothing_was_lost(project: &Project, options: &str, beyond: f64) {
    let end = project.column("results/history.csv", "time").pop().unwrap() + beyond;
    assert_says(&project.run(&format!("{options} --set time.end={end} --resume")), &["resuming from"]);
    project.run(&format!("{options} --set time.end={end} --output whole"));
    project.assert_same_results("whole", "results");
}

#[test]
fn ctrl_c_and_sigterm_write_a_checkpoint() {
    let project = Project::named("flume");
    for signal in ["INT", "TERM"] {
        assert_eq!(Endless::start(&project, "--set time.step=", 8).stop(signal), Some(130));
        let summary = project.summary("results");
        assert_eq!(summary["status"], "interrupted");
        let reached = project.column("results/history.csv", "time").pop().unwrap();
        assert!((summary["time"].as_f64().unwrap() - reached).abs() < 1e-12);
    }
    assert_nothing_was_lost(&project, "--set time.step=", 0.02);
}

#[test]
fn after_kill_9_the_series_opens_and_the_run_resumes() {
    // Nearly all of the time goes into writing, so that is where the blows fall.
    let (project, options) = (Project::named("coupled"), "--set output.every=5e-4 --set output.checkpoint_every=1e-3");
    for blow in 0..8 {
        let run = Endless::start(&project, options, 4);
        sleep(Duration::from_micros(1700 * blow));
        drop(run);
        for series in ["fluid", "particles", "walls"] {
            assert!(project.frame_times("results", series).is_sorted_by(|a, b| a < b));
        }
    }
    assert_nothing_was_lost(&project, options, 0.002);
}

#[test]
fn after_a_full_disk_the_series_opens_and_the_run_resumes() {
    // A limit on the size of files stands in for the disk. It stops the case's copy, a frame, or a checkpoint.
    let (project, options) = (Project::named("flume"), "--set output.checkpoint_every=0.01");
    project.run(&format!("{options} --set time.end=0.02"));
    let checkpoint = project.checkpoints("results")[0].metadata().unwrap().len();
    for blocks in [1, 8, checkpoint / 512 - 1] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" run . --resume {options}");
        let said = expect(Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(project.path("")), 3);
        assert_says(&said, &["cannot write", "--resume"]);
        assert_eq!(project.frame_times("results", "fluid")[..2], [0.0, 0.02]);
    }
    assert_nothing_was_lost(&project, options, 0.03);
}

#[test]
fn two_runs_cannot_write_into_one_folder() {
    let project = Project::named("cavity");
    let first = Endless::start(&project, "", 3);
    for option in ["--force", "--resume"] {
        assert_says(&project.exits(2, &format!("run . {option}")), &["another run"]);
    }
    assert_eq!(first.stop("TERM"), Some(130));
    project.run("--force");
}
