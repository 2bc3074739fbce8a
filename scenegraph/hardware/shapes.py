"""The plain shapes that hardware is made of. Each lies about Z, from z = `low` to `high` (mm)."""

import math

from scenegraph.algebra.displacement import translate
from scenegraph.sketches.primitives import circle
from scenegraph.sketches.sketch import Sketch
from scenegraph.solids.from_sketches import extrude
from scenegraph.solids.primitives import cone, cylinder
from scenegraph.solids.solid import Solid


def rod(diameter: float, low: float, high: float) -> Solid:
    """A cylinder."""
    return cylinder(diameter=diameter, height=high - low).moved(translate(z=low))


def prism(outline: Sketch, low: float, high: float) -> Solid:
    """An extrusion."""
    return extrude(outline, high - low).moved(translate(z=low))


def tube(diameter: float, bore: float, low: float, high: float) -> Solid:
    """A cylinder with a hole through it."""
    return prism(circle(diameter=diameter) - circle(diameter=bore), low, high)


def countersink_cone(top_diameter: float, bottom_diameter: float) -> Solid:
    """A 90° cone that narrows downward from z = 0."""
    top, bottom = top_diameter / 2, bottom_diameter / 2
    frustum = cone(bottom_radius=bottom, top_radius=top, height=top - bottom)
    return frustum.moved(translate(z=bottom - top))


def hexagon(across_flats: float) -> Sketch:
    """With a corner on +X."""
    return circle(diameter=across_corners(across_flats), segments=6)


def across_corners(across_flats: float) -> float:
    """Of a hexagon."""
    return across_flats / math.cos(math.radians(30))
