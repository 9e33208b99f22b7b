"""A checkpoint does not depend on the number of ranks that wrote it."""

import signal
import subprocess
import time

import pytest
from agreement import assert_agree, assert_conserves
from runs import CASES, PATIENCE, Results, command, run


@pytest.mark.parametrize(
    ("name", "ends", "ranks"),
    [
        ("fluid", (0.1, 0.25), (3, 0, 2)),
        ("grains", (0.002, 0.005), (2, 3, 0)),
        ("bonded", (3e-4, 6e-4), (0, 4, 2)),
        ("coupled", (0.004, 0.008), (3, 2, 0)),
        ("dilute", (1.5e-3, 2.5e-3), (2, 0, 3)),
        ("lattice", (0.01, 0.02), (4, 0, 3)),
    ],
)
def test_a_run_goes_on_with_other_ranks(name, ends, ranks, alone, tmp_path):
    for end, count in zip(ends, ranks, strict=False):
        run(count, CASES / name, tmp_path, "--resume", "--set", f"time.end={end}")
    resumed = run(ranks[-1], CASES / name, tmp_path, "--resume")
    assert_agree(alone(name), resumed, 1e-3)
    assert_conserves(resumed)


def test_a_run_starts_from_the_grains_of_other_ranks(tmp_path):
    first = run(3, CASES / "bonded", tmp_path / "first")
    start = ("--set", f"start.from='{first.folder}'", "--set", "time.end=0")
    second = run(2, CASES / "bonded", tmp_path / "second", *start)
    assert (second.last_frame("particles.pvd")["place"] == first.last_frame("particles.pvd")["place"]).all()
    assert second.summary["bonds"]["intact"] == first.summary["bonds"]["intact"]


def test_a_signal_to_the_launcher_leaves_a_checkpoint(tmp_path):
    words = command(2, "run", CASES / "drift", "--output", tmp_path, "--threads", 1, "--set", "time.end=1000")
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as launcher:
        deadline = time.time() + PATIENCE
        while not (tmp_path / "particles.pvd").exists() and time.time() < deadline:
            time.sleep(0.05)
        launcher.send_signal(signal.SIGUSR1)
        said, _ = launcher.communicate(timeout=PATIENCE)
    assert (launcher.returncode, said.count("with a checkpoint")) == (130, 1), said
    stopped = Results(tmp_path).summary
    assert stopped["status"] == "interrupted"
    resumed = run(3, CASES / "drift", tmp_path, "--resume", "--set", f"time.end={stopped['time'] + 0.005}")
    assert resumed.summary["fluid_steps"] == stopped["fluid_steps"] + 5


def test_force_leaves_no_piece_of_the_ranks_before(tmp_path):
    run(3, CASES / "bonded", tmp_path)
    assert not run(0, CASES / "bonded", tmp_path, "--force").files("*/*_0002.vtu")
