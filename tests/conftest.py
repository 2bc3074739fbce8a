from typing import NamedTuple

import pytest
from hypothesis import settings

from scenegraph.cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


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
