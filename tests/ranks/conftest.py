import pytest
from runs import CASES, run


@pytest.fixture(scope="session")
def alone(tmp_path_factory):
    """The results of one process, by the name of the case and the options."""
    known = {}

    def results(name, *options):
        if (name, options) not in known:
            known[name, options] = run(0, CASES / name, tmp_path_factory.mktemp("alone") / "results", *options)
        return known[name, options]

    return results
