"""Kernels are compiled once, say so, and do without a cache if they must."""

import os
import subprocess
import sys

import pytest

KERNEL = """
from scenegraph.support.compiling import kernel
from offset import offset

@kernel
def shifted(number):
    return number + offset()

print(shifted(1))
"""
HELPER = """
from scenegraph.support.compiling import helper

@helper
def offset():
    return {}
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "shifted.py").write_text(KERNEL, encoding="utf-8")

    def run_with(offset, **variables):
        """What the kernel gives, and whether it said that it compiled."""
        (tmp_path / "offset.py").write_text(HELPER.format(offset), encoding="utf-8")
        inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        command = [sys.executable, "-B", tmp_path / "shifted.py"]
        done = subprocess.run(command, env=inherited | variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return int(done.stdout), "compiling" in done.stderr

    return run_with


@pytest.mark.slow
def test_a_kernel_is_compiled_again_only_when_a_helper_beside_it_changes(run):
    assert [run(10), run(10), run(20)] == [(11, True), (11, False), (21, True)]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it moves the cache folder as Linux does")
def test_a_kernel_runs_with_nowhere_to_be_kept(run, tmp_path):
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file, so that not even root can make a folder there
    assert run(10, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (11, True)


@pytest.mark.slow
def test_a_later_numba_keeps_a_kernel_by_its_own_means(run, tmp_path):
    later = "import numba\nnumba.version_info = numba.version_info._replace(short=(9, 0))"
    (tmp_path / "shifted.py").write_text(later + KERNEL, encoding="utf-8")
    assert [run(10), run(10)] == [(11, True), (11, False)]
