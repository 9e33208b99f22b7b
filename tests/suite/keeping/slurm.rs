//! The variables that Slurm sets for its tasks.

use crate::project::{assert_says, expect, lone_grain};

#[test]
fn only_a_run_that_each_task_would_repeat_is_refused() {
    let project = lone_grain().with("[time]\nend = 0.001");
    let exits = |code: i32, variables: &[(&str, &str)], arguments: &str| {
        expect(project.command(arguments).env("SLURM_STEP_NUM_TASKS", "4").envs(variables.iter().copied()), code)
    };
    for arguments in ["--version", "check .", "run . --alone"] {
        exits(0, &[("PMIX_RANK", "0")], arguments);
    }
    exits(0, &[("PMIX_RANK", "0"), ("SLURM_PTY_PORT", "40000")], "run . --force");
    assert_says(&exits(2, &[("SLURM_PROCID", "0")], "run . --output each"), &["one of 4 ranks", "--alone"]);
    assert!(!project.path("each").exists());
}
