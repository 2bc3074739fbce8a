"""Models as pictures in a notebook."""

from typing import Any

from scenegraph.assembly.convert import as_arrays
from scenegraph.scene.placements import placements, triangle_count
from scenegraph.scene.scene import Scene
from scenegraph.visual import png
from scenegraph.visual.render import render

SIZE = (640, 480)
#: A model with more triangles than this is shown as text, so that a cell does not hang.
MOST_TRIANGLES = 5_000_000


def picture_of(model: Any) -> bytes | None:
    """A PNG of a model, or None if there is nothing, or too much, to draw."""
    scene = as_arrays(model)
    if not 0 < triangle_count(placements(scene)) <= MOST_TRIANGLES:
        return None
    return png.encode(render(Scene(scene), size=SIZE))
