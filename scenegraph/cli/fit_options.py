"""The options that `check` and `free-range` share."""

import contextlib
from collections.abc import Iterator
from typing import Annotated, Any

from scenegraph.cli.options import option
from scenegraph.errors import BadValueError
from scenegraph.scene.scene import Scene
from scenegraph.support.extras import import_extra

#: A panel of --help.
SWEEPS = "Sweeps"

Clearance = Annotated[
    float, option("--clearance", "MM", "Also report parts nearer than this, or touching.")
]
Tolerance = Annotated[
    float, option("--tolerance", "MM", "An overlap thinner than this is contact.")
]
Allow = Annotated[
    list[str] | None,
    option(
        "--allow",
        "A[,B]",
        "Exempt A from B, or from everything. Each is a path (* is any text) or #tag. "
        "[PATH/]@adjacent exempts parts that are fixed together or one joint apart. Repeatable.",
    ),
]
Touching = Annotated[
    list[str] | None,
    option("--touching", "A[,B]", "As --allow, but only from the clearance. Repeatable."),
]
Budget = Annotated[
    int | None, option("--budget", "QUERIES", "The most work to spend on a proof.", SWEEPS)
]
RequireProof = Annotated[
    bool, option("--require-proof", None, "Exit 3 if a proof is all that is missing.", SWEEPS)
]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run the sweep on a Dask cluster.", SWEEPS)
]


def entries(scene: Scene, texts: list[str] | None) -> list[str | tuple[str, str]]:
    """Those of `allow` or `touching`, from each use of its option."""
    return [_entry(scene, text) for text in texts or ()]


def _entry(scene: Scene, text: str) -> str | tuple[str, str]:
    """One name or two.

    Paths may hold commas themselves, so the reading that finds the most paths wins.
    """
    if text in scene or "," not in text:
        return text
    commas = [index for index, character in enumerate(text) if character == ","]
    readings = [(text[:comma].strip(), text[comma + 1 :].strip()) for comma in commas]
    return max(readings, key=lambda names: sum(name in scene for name in names))


@contextlib.contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at an address, closed on leaving; None if there is no address."""
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BadValueError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error
    with client:
        if not client.nthreads():
            raise BadValueError(f"the Dask scheduler at {address!r} has no workers")
        yield client
