"""`scenegraph check`."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import Annotated, Any

import attrs

from scenegraph.assembly.convert import as_scene
from scenegraph.cli.options import Json, option
from scenegraph.cli.output import print_json, progress_bar
from scenegraph.cli.source import Source, takes_model
from scenegraph.cli.status import Status
from scenegraph.collision.clashes import TOLERANCE, Clash, Clashes, clashes, report_lines
from scenegraph.collision.sweeps.results import Sweep
from scenegraph.collision.sweeps.sweep import sweep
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
) -> Status:
    """Find parts that overlap or come too near. Exits 1 if any do, or cannot be checked."""
    is_sweep = bool(swept) or motion
    if not is_sweep and (step is not None or scheduler is not None):
        raise BadValueError("--step and --scheduler are for a sweep: add --sweep or --motion")
    loaded = source.load()
    scene = as_scene(loaded.model)
    allowed = [_allow_entry(scene, text) for text in allow or ()]

    found: Clashes[Any]
    with progress_bar("checking") as progress:
        options: dict[str, Any] = {
            "clearance": clearance,
            "tolerance": tolerance,
            "allow": allowed,
            "progress": progress,
        }
        if is_sweep:
            joints = dict(_joint_and_range(scene, text) for text in swept) if swept else None
            along = source.motion(loaded) if motion else None
            with _dask_client(scheduler) as client:
                found = sweep(scene, joints, motion=along, step=step, executor=client, **options)
        else:
            found = clashes(scene, **options)

    if json:
        print_json({"clearance": clearance, "tolerance": tolerance, **_json_report(found)})
    else:
        print(*map(printable, _lines_with_depths(found)), sep="\n  ")
    return Status.SUCCESS if found.ok else Status.FINDING


def _allow_entry(scene: Scene, text: str) -> str | tuple[str, str]:
    """The one name or two of an --allow.

    Paths may hold commas themselves, so the reading that finds the most paths wins.
    """
    if text in scene or "," not in text:
        return text
    commas = [index for index, character in enumerate(text) if character == ","]
    readings = [(text[:comma].strip(), text[comma + 1 :].strip()) for comma in commas]
    return max(readings, key=lambda names: sum(name in scene for name in names))


def _joint_and_range(scene: Scene, text: str) -> tuple[str, tuple[float, float] | None]:
    """The path of a --sweep, and its (low, high) if it has one. A path may hold an `=` itself."""
    path, equals, ends = text.rpartition("=")
    if not equals or text in scene.joints:
        return text, None
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise BadValueError(f"--sweep takes JOINT or JOINT=LOW:HIGH, got {text!r}") from None
    return path, (low, high)


@contextlib.contextmanager
def _dask_client(address: str | None) -> Iterator[Any]:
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


def _lines_with_depths(found: Clashes[Any]) -> list[str]:
    lines = report_lines(found)
    for line, clash in enumerate(found, 1):
        if clash.depth > 0:
            lines[line] += f"; {float(f'{clash.depth:.2g}'):g} mm deep"
    return lines


def _json_clash(clash: Clash) -> dict[str, Any]:
    """A clash's fields, its depth, and the bounds of its solid. JSON has null for NaN."""
    solid = clash.solid
    return attrs.asdict(clash, recurse=False) | {
        "volume": None if math.isnan(clash.volume) else clash.volume,
        "depth": None if math.isnan(clash.depth) else clash.depth,
        "bounds": None if solid is None or solid.is_empty else solid.bounds.tolist(),
    }


def _json_report(found: Clashes[Any]) -> dict[str, Any]:
    report: dict[str, Any] = {
        "ok": found.ok,
        "clashes": [_json_clash(clash) for clash in found],
        "unchecked": found.unchecked,
        "surfaces": found.surfaces,
    }
    if isinstance(found, Sweep):
        report["configurations"] = found.configurations
        report["steps"] = found.steps
        report["travel"] = found.travel
    return report
