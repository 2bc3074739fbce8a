"""`scenegraph check`."""

from pathlib import Path
from typing import Annotated, Any

import attrs

from scenegraph.assembly.convert import as_scene
from scenegraph.cli.fit_options import (
    SWEEPS,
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
from scenegraph.cli.options import Json, option
from scenegraph.cli.output import finite_or_null, print_json, print_written, progress_bar
from scenegraph.cli.picture_options import (
    DEFAULT_SIZE,
    DEFAULT_VIEW,
    Size,
    View,
    parse_size,
    parse_view,
    require_picture_options,
)
from scenegraph.cli.source import Source, takes_model
from scenegraph.cli.status import Status
from scenegraph.collision.clashes import TOLERANCE, Clash, Clashes, clashes, report_lines
from scenegraph.collision.detector import Criteria
from scenegraph.collision.sweeps.results import Sweep
from scenegraph.collision.sweeps.sweep import sweep
from scenegraph.errors import BadValueError
from scenegraph.scene.placements import placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.messages import printable, warn
from scenegraph.visual.camera import facing

_SWEEP = option("--sweep", "JOINT[=LOW:HIGH]", "Check through a joint's range. Repeatable.", SWEEPS)
_MOTION = option("--motion", None, "Check along the Python file's `motion`.", SWEEPS)
_STEP = option("--step", "SIZE", "Only sample, this far apart in degrees, mm or seconds.", SWEEPS)
_PICTURE = option("--picture", "OUT.png", "Also draw what is found, numbered as in the report.")


@takes_model
def check(
    source: Source,
    clearance: Clearance = 0.0,
    tolerance: Tolerance = TOLERANCE,
    allow: Allow = None,
    touching: Touching = None,
    swept: Annotated[list[str] | None, _SWEEP] = None,
    motion: Annotated[bool, _MOTION] = False,
    step: Annotated[float | None, _STEP] = None,
    budget: Budget = None,
    require_proof: RequireProof = False,
    scheduler: Scheduler = None,
    picture: Annotated[Path | None, _PICTURE] = None,
    view: View = DEFAULT_VIEW,
    size: Size = DEFAULT_SIZE,
    json: Json = False,
) -> Status:
    """Find parts that overlap or come too near. Exits 1 if any do, or cannot be checked."""
    is_sweep = bool(swept) or motion
    if not is_sweep and (step is not None or scheduler is not None):
        raise BadValueError("--step and --scheduler are for a sweep: add --sweep or --motion")
    if not is_sweep and budget is not None:
        raise BadValueError("--budget is for a sweep: add --sweep or --motion")
    if not is_sweep and require_proof:
        warn("only one pose is checked: to prove a range, add --sweep or --motion")
    require_picture_options(picture, view, size)
    side = parse_view(view)
    facing(side)  # a misspelt side is refused before the work, and not after it
    pixels = None if picture is None else parse_size(size)
    loaded = source.load()
    scene = as_scene(loaded.model)
    criteria = Criteria(clearance, tolerance, entries(scene, allow), entries(scene, touching))

    found: Clashes[Any]
    with progress_bar("checking") as progress:
        options: dict[str, Any] = criteria._asdict() | {"progress": progress}
        if is_sweep:
            joints = dict(_joint_and_range(scene, text) for text in swept) if swept else None
            along = source.motion(loaded) if motion else None
            with dask_client(scheduler) as client:
                found = sweep(
                    scene,
                    joints,
                    motion=along,
                    step=step,
                    budget=budget,
                    executor=client,
                    **options,
                )
        else:
            found = clashes(scene, **options)

    if json:
        print_json({"clearance": clearance, "tolerance": tolerance, **_json_report(found)})
    else:
        print(*map(printable, _lines(found, is_numbered=picture is not None)), sep="\n  ")
    if picture is not None and pixels is not None:
        _draw(scene, found, picture, side, pixels, is_quiet=json)
    if not found.ok:
        return Status.FINDING
    lacks_proof = isinstance(found, Sweep) and not found.proved
    return Status.UNPROVED if require_proof and lacks_proof else Status.SUCCESS


def _draw(
    scene: Scene,
    found: Clashes[Any],
    path: Path,
    view: str | tuple[float, ...],
    size: tuple[int, int],
    *,
    is_quiet: bool,
) -> None:
    """Write the picture. Having nothing to draw must not change the check's status."""
    from scenegraph.visual.render import render

    if not found and not placements(arrays_of(scene)):
        warn(f"{path} is not written: the model has no visible geometry")
        return
    with progress_bar("drawing"):
        render(scene, path, view=view, size=size, clashes=found)
    if not is_quiet:
        print_written(path)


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


def _lines(found: Clashes[Any], *, is_numbered: bool) -> list[str]:
    """The report, with the depth of each clash."""
    lines = report_lines(found)
    for line, clash in enumerate(found, 1):
        if is_numbered:
            lines[line] = f"{line}. {lines[line]}"
        if clash.depth > 0:
            lines[line] += f"; {float(f'{clash.depth:.2g}'):g} mm deep"
    return lines


def _json_clash(clash: Clash) -> dict[str, Any]:
    """A clash's fields, its depth, and the bounds of its solid."""
    solid = clash.solid
    return attrs.asdict(clash, recurse=False) | {
        "volume": finite_or_null(clash.volume),
        "depth": finite_or_null(clash.depth),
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
        report["proved"] = found.proved
        report["unproved"] = [
            {"a": pair.a, "b": pair.b, "depth": finite_or_null(pair.depth)}
            for pair in found.unproved
        ]
        report["configurations"] = found.configurations
        report["steps"] = found.steps
        report["travel"] = found.travel
    return report
