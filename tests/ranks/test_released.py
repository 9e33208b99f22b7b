"""Checkpoints that a release wrote on two ranks go on there, and the results keep the names that only ranks give."""

import re
import shutil

from runs import REPOSITORY, run

RELEASED = REPOSITORY / "tests" / "data" / "released"


def paths(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from paths(item, prefix)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield prefix + name
            yield from paths(inner, f"{prefix}{name}.")


def test_released_checkpoints_go_on_and_their_results_have_their_names(tmp_path):
    found = set()
    for name, end, steps in [("ranks-grains", 0.033, 33), ("ranks-lattice", 0.0033, 33)]:
        checkpoints = tmp_path / name / "checkpoints"
        checkpoints.mkdir(parents=True)
        shutil.copy(RELEASED / name / "000001.checkpoint", checkpoints)
        results = run(2, RELEASED / name, tmp_path / name, "--resume", "--set", f"time.end={end}")
        assert results.summary["fluid_steps"] == steps
        assert results.table("history.csv")["time"][0] > 0.9 * end, "the run has started afresh"
        found |= {f"ranks-summary {path}" for path in paths(results.summary)}
        found |= {"ranks-file " + re.sub(r"\d", "0", str(file)) for file in results.files("*/*")}
    released = {line for line in (RELEASED / "names.txt").read_text().splitlines() if line.startswith("ranks-")}
    assert released
    assert released - found == set()
