import os
import signal
from fnmatch import fnmatchcase
from typing import NamedTuple

import pytest
from hypothesis import settings

from scenegraph.cli.app import main
from scenegraph.collision.screening import CHECKING
from scenegraph.kinematics.mechanism import POSING

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
# A shell's background job starts with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)

#: The tests that .ci/quick.py leaves out, chosen from `pytest --durations=50`. Each is a pattern
#: for a part of "path::name". One test can also be marked with `@pytest.mark.slow`.
SLOW = (
    # They start other programs, or load a CAD kernel.
    "test_cad_objects.py",
    "test_worker_pool.py",
    "test_import_rules.py",
    "test_step*.py",
    "test_sheet_in_print.py",
    "test_viewer_browser.py",
    "test_xacro.py",
    # They run the manual, or whole examples.
    "::test_a_pages_code_runs",
    "::test_an_example_runs",
    "::test_the_examples_play",
    "::test_an_example_steps",
    "test_check.py::*gearbox",
    # They try many random cases.
    "test_edits_against_matrices.py",
    "::test_random_",
    "::test_damage",
    # They prove whole mechanisms.
    "test_proofs.py",
    # Their models are very deep or large.
    "::*_deep",
    "::test_depth_is_no_obstacle",
    "::test_a_million_",
    "::test_a_loop_of_cuts",
    "::test_a_real_",
    "::test_as1",
)


def pytest_itemcollected(item):
    without_parameters = item.nodeid.partition("[")[0]
    if any(fnmatchcase(without_parameters, f"*{pattern}*") for pattern in SLOW):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _cold(monkeypatch):
    """No test depends on how much those before it have posed or checked. See `warm`."""
    for warmth in POSING, CHECKING:
        monkeypatch.setattr(warmth, "_seconds", float(os.environ.get("SCENEGRAPH_TEST_WARM", 0)))


@pytest.fixture
def warm():
    """Call it to use the compiled kernels from then on, as a long loop would."""
    return lambda: (POSING.heat(), CHECKING.heat())


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys):
    """Run `scenegraph` in this process: `status, out, err = command("tree", path)`."""

    def run(*arguments):
        capsys.readouterr()
        return Result(main([str(a) for a in arguments]), *capsys.readouterr())

    return run
