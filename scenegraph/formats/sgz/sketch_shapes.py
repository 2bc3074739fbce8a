"""The shapes that are made of sketches, to JSON and back. Version 2 has them."""

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json, given
from scenegraph.sketches.edges import Edges, as_points
from scenegraph.sketches.region import Region
from scenegraph.sketches.sketch import sketch_of
from scenegraph.solids import from_sketches
from scenegraph.solids.nodes import CsgNode, Loft, PathExtrusion, SketchExtrusion, SketchRevolution
from scenegraph.solids.solid import shape_of
from scenegraph.support import limits

SketchNode = SketchExtrusion | SketchRevolution | Loft | PathExtrusion

KINDS = ("sketch-extrusion", "sketch-revolution", "loft", "path-extrusion")
_SHAPING = ("twist", "taper", "top_fillet", "bottom_fillet", "top_chamfer", "bottom_chamfer")


def write_node(node: SketchNode) -> tuple[str, Json]:
    """A node's kind in the archive, and the further keys of that kind."""
    if isinstance(node, Loft):
        sections = [_write_region(each) for each in node.sections]
        return "loft", {"heights": list(node.heights), "sections": sections}
    rings = _write_region(node.region)
    if isinstance(node, SketchExtrusion):
        shaping = {name: getattr(node, name) or None for name in _SHAPING}
        return "sketch-extrusion", given(sketch=rings, height=node.height, **shaping)
    if isinstance(node, SketchRevolution):
        return "sketch-revolution", given(
            sketch=rings, degrees=node.degrees, segments=node.segments
        )
    points = (node.points + 0.0).tolist()
    return "path-extrusion", given(
        sketch=rings, points=points, bend_radius=node.bend_radius or None
    )


def read_node(kind: str, entry: Fields) -> CsgNode:
    """The node of one of the `KINDS`. Most go through their public function, for its checks."""
    if kind == "loft":
        return _read_loft(entry)
    sketch = sketch_of(entry.take("sketch", _read_region))
    if kind == "sketch-extrusion":
        shaping: Json = {name: entry.take(name, fields.number, 0.0) for name in _SHAPING}
        solid = from_sketches.extrude(sketch, entry.take("height", fields.number), **shaping)
    elif kind == "sketch-revolution":
        degrees = entry.take("degrees", fields.number)
        solid = from_sketches.revolve(
            sketch, degrees, segments=entry.take("segments", fields.count, None)
        )
    else:
        points = entry.take("points", fields.each(fields.vector))
        radius = entry.take("bend_radius", fields.number, 0.0)
        solid = from_sketches.extrude_along(sketch, points, bend_radius=radius)
    return shape_of(solid).node


def _read_loft(entry: Fields) -> Loft:
    """Its edges were matched before it was saved, and stay so."""
    heights = entry.take("heights", fields.each(fields.number))
    sections = entry.take("sections", fields.each(_read_region))
    if len(heights) < 2 or len(sections) != len(heights) or np.diff(heights).min() <= 0:
        raise FormatError("a loft needs two or more rising heights, and a section for each")
    if not all(np.array_equal(each.ring_starts, sections[0].ring_starts) for each in sections):
        raise FormatError("a loft's sections must have the same rings, of equally many edges")
    return Loft(tuple(heights), tuple(sections))


def _write_region(region: Region) -> list[list[list[float]]]:
    return [
        (np.column_stack([ring.start.real, ring.start.imag, ring.bulge]) + 0.0).tolist()
        for ring in region.rings()
    ]


def _read_region(value: object) -> Region:
    region = Region.of(fields.each(_read_ring)(value))
    if len(region.edges) > limits.EDGES:
        raise FormatError(f"it has {len(region.edges):,} edges, and the limit is {limits.EDGES:,}")
    with np.errstate(all="ignore"):
        if not 0 < region.area < np.inf:
            raise FormatError("its rings enclose no area; an outline runs anticlockwise")
    return region


def _read_ring(value: object) -> Edges:
    rows = np.array(fields.each(fields.vector)(value)).reshape(-1, 3)  # x, y, bulge
    ring = Edges.closed(as_points(rows), rows[:, 2])
    if len(ring) < 2 or not ring.chord.all():
        raise FormatError("a ring needs two or more corners, each apart from the next")
    return ring
