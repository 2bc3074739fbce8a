"""`scenegraph free-range`."""

import math
from typing import Annotated

import typer

from scenegraph.assembly.convert import as_scene
from scenegraph.cli.fit_options import (
    Allow,
    Budget,
    Clearance,
    RequireProof,
    Scheduler,
    Tolerance,
    Touching,
    dask_client,
    entries,
)
from scenegraph.cli.options import Json
from scenegraph.cli.output import finite_or_null, print_json, progress_bar
from scenegraph.cli.source import Source, takes_model
from scenegraph.cli.status import Status
from scenegraph.collision.clashes import TOLERANCE, rounded_figure
from scenegraph.collision.detector import Criteria
from scenegraph.collision.sweeps.free_range import End, FreeRange, find_free_range
from scenegraph.support.messages import printable, with_unit

_JOINT = typer.Argument(metavar="JOINT", help="The path of the joint to move.")


@takes_model
def free_range(
    source: Source,
    joint: Annotated[str, _JOINT],
    clearance: Clearance = 0.0,
    tolerance: Tolerance = TOLERANCE,
    allow: Allow = None,
    touching: Touching = None,
    budget: Budget = None,
    require_proof: RequireProof = False,
    scheduler: Scheduler = None,
    json: Json = False,
) -> Status:
    """Say how far a joint can go each way from where it stands, and what stops it."""
    scene = as_scene(source.load().model)
    criteria = Criteria(clearance, tolerance, entries(scene, allow), entries(scene, touching))
    with progress_bar("checking") as progress, dask_client(scheduler) as client:
        found = find_free_range(scene, joint, criteria, client, progress, budget)

    if json:
        ends = {"low": _json_end(found.low), "high": _json_end(found.high)}
        print_json({"joint": joint, "value": found.value, **ends, "unchecked": found.unchecked})
    else:
        print(*map(printable, _text_report(joint, found)), sep="\n  ")
    if found.is_stuck or found.unchecked:
        return Status.FINDING
    lacks_proof = "unproved" in (found.low.cause, found.high.cause)
    return Status.UNPROVED if require_proof and lacks_proof else Status.SUCCESS


def _json_end(end: End) -> dict[str, object]:
    return {"value": finite_or_null(end.value), "cause": end.cause, "parts": end.parts}


def _text_report(joint: str, found: FreeRange) -> list[str]:
    def shown(value: float) -> str:
        return (
            with_unit(rounded_figure(value), found.unit) if math.isfinite(value) else f"{value:+}"
        )

    lines = [f"{joint} is free from {shown(found.low.value)} to {shown(found.high.value)}"]
    for side, end in ("below", found.low), ("above", found.high):
        pair = " and ".join(map(repr, end.parts))
        causes = {
            "clash": f"{pair} clash",
            "unproved": f"{pair} are not proved clear",
            "limit": "a joint is at its limit",
            "lock": "a loop locks",
            "nothing": "nothing stops it",
        }
        lines.append(f"{side}: {causes[end.cause]}")
    return lines
