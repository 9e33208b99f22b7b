"""Whatever goes wrong, and on whichever rank, all end and the user reads it once."""

import os

import pytest
from runs import CASES, MPIRUN, PROGRAM, REPOSITORY, Results, command, exits, run


def assert_says_once(said, *parts):
    assert said.count("error:") == 1 and "panicked" not in said, said
    assert all(part in said for part in parts), said


@pytest.mark.parametrize(
    ("case", "setting", "parts"),
    [
        (CASES / "fluid", "fluid.densty=1", ["fluid.densty", "density"]),
        (CASES / "fluid", "wall.plate.stl=absent.stl", ["absent.stl"]),
        (CASES / "coupled", "sample.probe={ type = 'point', at = [9, 9, 9] }", ["sample.probe"]),
        (CASES / "drift", "domain.cells=[2, 1, 1]", ["too few for 3 ranks"]),
        (REPOSITORY / "validation" / "settling-volumes", "seed=1", ["coupling.scheme", "several ranks"]),
    ],
)
def test_bad_input(case, setting, parts, tmp_path):
    said = exits(2, command(3, "run", case, "--output", tmp_path / "results", "--set", setting))
    assert_says_once(said, *parts)
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("grains", ["time.particle_step=4e-3", "time.end=1"]),
        ("free-surface", ["time.step=0.5", "time.end=100"]),
    ],
)
def test_a_run_that_diverges_keeps_its_last_good_state(name, settings, tmp_path):
    options = [word for setting in settings for word in ("--set", setting)]
    assert_says_once(exits(3, command(3, "run", CASES / name, "--output", tmp_path, *options)), "diverged")
    results = Results(tmp_path)
    assert results.summary["status"] == "failed" and results.files("checkpoints/*")


def test_one_rank_cannot_write_its_piece(tmp_path):
    (tmp_path / "particles" / "particles_00001_0002.vtu.thalweg-partial").mkdir(parents=True)
    said = exits(3, command(3, "run", CASES / "bonded", "--output", tmp_path))
    assert_says_once(said, "cannot write", "particles_00001_0002.vtu")


@pytest.mark.parametrize("place", [0, 1])
def test_one_rank_cannot_see_the_case(place, tmp_path):
    cases = [CASES / "bonded"]
    cases.insert(place, tmp_path / "absent")
    first, second = (["-np", "1", str(PROGRAM), "run", str(case), "--output", str(tmp_path)] for case in cases)
    assert_says_once(exits(2, [*MPIRUN, *first, ":", *second]), "absent", "no such file")


def test_results_are_not_replaced_unasked(tmp_path):
    run(2, CASES / "bonded", tmp_path)
    assert_says_once(exits(2, command(2, "run", CASES / "bonded", "--output", tmp_path)), "--resume")


@pytest.mark.skipif("THALWEG_WITHOUT_MPI" not in os.environ, reason="needs the default build")
def test_the_default_build_refuses_to_be_one_of_several(tmp_path):
    words = [*MPIRUN, "-np", "2", os.environ["THALWEG_WITHOUT_MPI"], "run", str(CASES / "bonded")]
    assert_says_once(exits(2, [*words, "--output", str(tmp_path / "results")]), "--features mpi")
    assert not (tmp_path / "results").exists()
