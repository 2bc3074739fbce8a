"""Finding the holes, shafts and planes of a mesh that knows nothing of its surfaces."""

from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.harness import Trial, Work


def _drilled_tile() -> Any:
    """Rounded edges, a countersunk hole, a nut trap, a boss, a dome, and a hole across them."""
    outline = sg.rectangle(30, 30, center=True).rounded(3)
    boss = sg.extrude(sg.circle(diameter=8), 6, top_fillet=1).moved(sg.translate(-7, 7, 10))
    tile = sg.extrude(outline, 10, top_fillet=1, bottom_chamfer=0.5) | boss
    tile |= sg.sphere(radius=3).moved(sg.translate(7, 7, 10))
    tile -= sg.hardware.hole("M4", depth=10, countersink=True).moved(sg.translate(-7, -7, 10))
    tile -= sg.cylinder(diameter=3.4, height=10).moved(sg.translate(7, -7))
    tile -= sg.cylinder(diameter=6.6, height=2.5, segments=6).moved(sg.translate(7, -7))
    across = sg.translate(-15, -7, 5) * sg.rotate(sg.Y, 90)
    return tile - sg.cylinder(diameter=2, height=30).moved(across)


def of_a_mesh(scale: int) -> Trial:
    tile = _drilled_tile()
    count = round(107_000 * scale / len(tile.faces))  # loading drops some slivers
    turn = sg.rotate((1, 2, 3), 40)
    places = [turn * sg.translate(35 * (n % 12), 35 * (n // 12)) for n in range(count)]
    vertices = np.vstack([place.apply(tile.vertices) for place in places]).astype(np.float32)
    faces = np.vstack([tile.faces + n * len(tile.vertices) for n in range(count)])

    def loaded() -> Any:
        solid = sg.Solid.from_mesh((vertices, faces))
        assert len(solid.faces) >= 100_000 * scale
        return solid

    def find(solid: Any) -> list[int]:
        found = [len(sg.holes(solid)), len(sg.shafts(solid)), len(sg.planes(solid))]
        assert found[:2] == [4 * count, count]
        return found

    return Trial(find, prepare=loaded)


WORK = [Work("features", "the holes, shafts and planes of 100,000 triangles", of_a_mesh)]
