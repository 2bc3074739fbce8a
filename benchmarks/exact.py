"""Modelling a part and writing it, beside build123d. Each side uses its own plainest way."""

import itertools
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import scenegraph as sg
from benchmarks.harness import Peer, Trial, Work

_FOLDER = tempfile.TemporaryDirectory()
#: How far, in mm, a facet may be from the surface; and the most that it may turn, in radians.
CHORD_ERROR, ANGLE = 0.01, 0.5


def centers(columns: int, rows: int) -> list[tuple[float, float]]:
    """Of holes at a pitch of 10 mm, round the origin."""
    grid = itertools.product(range(columns), range(rows))
    return [(10 * i - 5 * (columns - 1), 10 * j - 5 * (rows - 1)) for i, j in grid]


def our_plate(columns: int, rows: int) -> Any:
    plate = sg.extrude(sg.rectangle(10 * columns + 10, 10 * rows + 10, center=True).rounded(5), 4)
    hole = sg.cylinder(diameter=5, height=4)
    for x, y in centers(columns, rows):
        plate -= hole.moved(sg.translate(x, y))
    return plate


def their_plate(columns: int, rows: int) -> Any:
    import build123d as bd

    plate = bd.extrude(bd.RectangleRounded(10 * columns + 10, 10 * rows + 10, 5), 4)
    hole = bd.Solid.make_cylinder(2.5, 4)
    return plate - [bd.Pos(x, y) * hole for x, y in centers(columns, rows)]


def our_housing() -> Any:
    body = sg.extrude(sg.rectangle(80, 50, center=True).rounded(8), 25, bottom_fillet=3)
    body -= sg.extrude(sg.rectangle(74, 44, center=True).rounded(5), 25).moved(sg.translate(z=3))
    corners = [sg.translate(x, y) for x, y in itertools.product((-28, 28), (-13, 13))]
    body |= sg.union(
        sg.cylinder(diameter=8, height=18).moved(at * sg.translate(z=3)) for at in corners
    )
    body -= sg.union(
        sg.cylinder(diameter=3, height=12).moved(at * sg.translate(z=9)) for at in corners
    )
    return body - sg.cylinder(diameter=12, height=50).moved(
        sg.translate(z=14) * sg.rotate(sg.Y, 90)
    )


def their_housing() -> Any:
    import build123d as bd

    body = bd.extrude(bd.RectangleRounded(80, 50, 8), 25)
    body = bd.fillet(body.edges().group_by(bd.Axis.Z)[0], 3)
    body -= bd.Pos(Z=3) * bd.extrude(bd.RectangleRounded(74, 44, 5), 25)
    corners = list(itertools.product((-28, 28), (-13, 13)))
    body += [bd.Pos(x, y, 3) * bd.Solid.make_cylinder(4, 18) for x, y in corners]
    body -= [bd.Pos(x, y, 9) * bd.Solid.make_cylinder(1.5, 12) for x, y in corners]
    return body - bd.Pos(Z=14) * bd.Rot(Y=90) * bd.Solid.make_cylinder(6, 50)


def their_save(part: Any, path: Path) -> None:
    import build123d as bd

    if path.suffix == ".stl":
        bd.export_stl(part, path, CHORD_ERROR, ANGLE)
    else:
        bd.export_step(part, path)


def volume_in(path: Path) -> float:
    if path.suffix == ".stl":
        return sg.load_part(path).solid.volume
    import build123d as bd

    return bd.import_step(path).volume


def trial(build: Callable[[], Any], save: Callable[..., None], suffix: str, scale: int) -> Trial:
    """Each side has written one file before it is timed, and so has OpenCASCADE loaded."""
    path = Path(_FOLDER.name, f"part{suffix}")
    save(build(), path)
    return Trial(lambda: save(build(), path), lambda _: volume_in(path))


def work(key: str, title: str, builders: tuple[Any, Any], suffix: str, floor: float) -> Work:
    ours, theirs = builders
    peer = Peer("build123d", partial(trial, theirs, their_save, suffix), floor)
    tolerance = 2e-3 if suffix == ".stl" else 1e-6
    return Work(key, title, partial(trial, ours, sg.save, suffix), (peer,), tolerance, scales=False)


def plates(columns: int, rows: int) -> tuple[Any, Any]:
    return partial(our_plate, columns, rows), partial(their_plate, columns, rows)


WORK = [
    work(
        "plate-stl",
        "a rounded plate with 24 holes, built and written to STL",
        plates(6, 4),
        ".stl",
        3,
    ),
    work("plate-step", "the same, to STEP", plates(6, 4), ".step", 1 / 1.5),
    work("grid-step", "the same with 400 holes, to STEP", plates(20, 20), ".step", 1 / 1.5),
    work(
        "housing-step",
        "a filleted housing with bosses, to STEP",
        (our_housing, their_housing),
        ".step",
        1 / 1.5,
    ),
]
