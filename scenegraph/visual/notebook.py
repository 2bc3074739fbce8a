"""Models as pictures in a notebook. The renderer is imported when one is first shown."""

from __future__ import annotations

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.parts.part import Part
from scenegraph.scene.placements import placements
from scenegraph.scene.scene import Scene
from scenegraph.solids.solid import Solid

SIZE = (640, 480)
#: A model with more triangles than this is shown as text, so that a cell does not hang.
MOST_TRIANGLES = 5_000_000


def install() -> None:
    """Give each kind of model the method that IPython and Jupyter look for."""
    for kind in Solid, Part, Assembly, Scene:
        kind._repr_png_ = _repr_png_  # type: ignore[union-attr]


def _repr_png_(model: Model) -> bytes | None:
    """A PNG of the model, or None if there is nothing, or too much, to draw."""
    from scenegraph.visual import png
    from scenegraph.visual.render import render

    scene = as_arrays(model)
    triangles = sum(len(solid.faces) * len(rows) for solid, rows in placements(scene))
    if not 0 < triangles <= MOST_TRIANGLES:
        return None
    return png.encode(render(Scene(scene), size=SIZE))
