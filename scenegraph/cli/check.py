"""`scenegraph check`."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Annotated, Any

import attrs
import typer

from scenegraph.assembly.convert import as_scene
from scenegraph.cli.options import Json, option
from scenegraph.cli.output import print_json, progress_bar
from scenegraph.cli.source import Source, takes_model
from scenegraph.collision.clashes import TOLERANCE, Clashes, clashes
from scenegraph.collision.sweep import Sweep, sweep
from scenegraph.errors import BadValueError
from scenegraph.scene.scene import Scene
from scenegraph.support.extras import import_extra
from scenegraph.support.messages import printable

_SWEEPS = "Sweeps"
_CLEARANCE = option("--clearance", "MM", "Also report parts nearer than this, or touching.")
_TOLERANCE = option("--tolerance", "MM", "An overlap thinner than this is contact.")
_ALLOW = option(
    "--allow",
    "A[,B]",
    "Exempt A from B, or from everything. Each is a path (* is any text) or #tag. "
    "@adjacent exempts parts that are fixed together or one joint apart. Repeatable.",
)
_SWEEP = option(
    "--sweep", "JOINT[=LOW:HIGH]", "Check through a joint's range. Repeatable.", _SWEEPS
)
_MOTION = option("--motion", None, "Check along the Python file's `motion`.", _SWEEPS)
_STEP = option("--step", "SIZE", "The longest step, in degrees, mm or seconds.", _SWEEPS)
_SCHEDULER = option("--scheduler", "ADDRESS", "Run the sweep on a Dask cluster.", _SWEEPS)


@takes_model
def check(
    source: Source,
    clearance: Annotated[float, _CLEARANCE] = 0.0,
    tolerance: Annotated[float, _TOLERANCE] = TOLERANCE,
    allow: Annotated[list[str] | None, _ALLOW] = None,
    swept: Annotated[list[str] | None, _SWEEP] = None,
    motion: Annotated[bool, _MOTION] = False,
    step: Annotated[float | None, _STEP] = None,
    scheduler: Annotated[str | None, _SCHEDULER] = None,
    json: Json = False,
) -> None:
    """Find parts that overlap or come too near. Exits 1 if any do, or cannot be checked."""
    if not (swept or motion) and (step is not None or scheduler is not None):
        raise BadValueError("--step and --scheduler are for a sweep: add --sweep or --motion")
    loaded = source.load()
    scene = as_scene(loaded.model)
    rules = [_rule(scene, text) for text in allow or ()]
    options: dict[str, Any] = {"clearance": clearance, "tolerance": tolerance, "allow": rules}
    found: Clashes[Any]
    with progress_bar("checking") as progress:
        if swept or motion:
            joints = dict(_range(scene, text) for text in swept) if swept else None
            options |= {"motion": source.motion(loaded) if motion else None, "step": step}
            with _cluster(scheduler) as client:
                found = sweep(scene, joints, executor=client, progress=progress, **options)
        else:
            found = clashes(scene, progress=progress, **options)
    if json:
        print_json({"clearance": clearance, "tolerance": tolerance, **_report(found)})
    else:
        print(*map(printable, found._lines()), sep="\n  ")
    if found or found.unchecked:
        raise typer.Exit(1)


def _rule(scene: Scene, text: str) -> str | tuple[str, str]:
    """One name or two. Paths may hold commas themselves, so a reading that finds paths wins."""
    splits = [(text[:k], text[k + 1 :]) for k, letter in enumerate(text) if letter == ","]
    if text in scene or not splits:
        return text
    a, b = max(splits, key=lambda pair: sum(side.strip() in scene for side in pair))
    return a.strip(), b.strip()


def _range(scene: Scene, text: str) -> tuple[str, tuple[float, float] | None]:
    path, equals, ends = text.rpartition("=")
    if not equals or text in scene.joints:
        return text, None
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise BadValueError(f"--sweep takes JOINT or JOINT=LOW:HIGH, got {text!r}") from None
    return path, (low, high)


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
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


def _report(found: Clashes[Any]) -> dict[str, Any]:
    report: dict[str, Any] = {
        "clashes": [attrs.asdict(clash, recurse=False) for clash in found],
        "unchecked": found.unchecked,
    }
    if isinstance(found, Sweep):
        report |= {k: getattr(found, k) for k in ("configurations", "steps", "travel")}
    return report
