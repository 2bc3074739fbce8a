"""Solids from sketches."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.sketches import arrangement, corners
from scenegraph.sketches.edges import TOLERANCE, Edges, as_points, place_text
from scenegraph.sketches.region import Region
from scenegraph.sketches.sketch import Sketch, region_of
from scenegraph.solids import matching, paths, skins
from scenegraph.solids.nodes import (
    Extrusion,
    Loft,
    PathExtrusion,
    Revolution,
    SketchExtrusion,
    SketchRevolution,
)
from scenegraph.solids.primitives import checked_polygon, checked_segments, round_shape
from scenegraph.solids.shape import Shape
from scenegraph.solids.solid import Solid, placed
from scenegraph.support import arguments
from scenegraph.support.arguments import positive
from scenegraph.support.messages import describe
from scenegraph.support.types import read_only

#: A loft is checked for walls that cross at these shares of the way between two sections.
_CHECKED_AT = np.arange(1, 8) / 8
#: Where mitres fail, corners that turn through more radians than this get this radius in mm.
_SHARP = np.radians(100)
_BLUNTING_RADIUS = 0.001


def extrude(
    outline: Any,
    height: float,
    *,
    holes: Iterable[Any] | None = (),
    twist: float = 0.0,
    taper: float = 0.0,
    top_fillet: float = 0.0,
    bottom_fillet: float = 0.0,
    top_chamfer: float = 0.0,
    bottom_chamfer: float = 0.0,
) -> Solid:
    """A prism from z = 0 to `height` (mm), on an `outline` less any `holes`.

    Each of those is a `Sketch`, or a polygon of (x, y) points, which may run either way round and
    need not repeat its first point. A positive `twist` turns the top anticlockwise about Z, and a
    positive `taper` narrows it upward by that draft angle, both in degrees. Fillets (radii) and
    chamfers, in mm, break every edge of the top or the bottom, those of holes too. A taper, fillet
    or chamfer is an error where walls that face each other would meet, or a hole would close.
    """
    ends = {
        "top_fillet": top_fillet,
        "bottom_fillet": bottom_fillet,
        "top_chamfer": top_chamfer,
        "bottom_chamfer": bottom_chamfer,
    }
    shaping = {name: positive(size, name, or_zero=True) for name, size in ends.items()}
    shaping |= {
        "twist": arguments.number(twist, "twist"),
        "taper": arguments.number(taper, "taper"),
    }
    cuts = _as_list(holes)
    if not any(shaping.values()) and not any(isinstance(each, Sketch) for each in (outline, *cuts)):
        outer = checked_polygon(outline, "outline")
        inner = tuple(checked_polygon(hole, "a hole") for hole in cuts)
        return placed(Shape(Extrusion(outer, inner, positive(height, "height"))))

    region = _as_region(outline, "outline")
    if cuts:
        region = arrangement.subtracted(region, [_as_region(hole, "a hole") for hole in cuts])
    node = SketchExtrusion(region, positive(height, "height"), **shaping)
    if not len(region.edges):
        return Solid()
    return placed(Shape(_with_sound_walls(node)))


def revolve(profile: Any, degrees: float = 360.0, *, segments: int | None = None) -> Solid:
    """A profile swept about Z by `degrees` from the X axis.

    It is a `Sketch`, whose x is the radius and whose y is z, or a polygon of (radius, z) in mm.
    """
    if positive(degrees, "degrees") > 360:
        raise BadValueError(f"degrees must be 360 or less, got {degrees:g}")
    if isinstance(profile, Sketch):
        if profile.is_empty:
            return Solid()
        least, greatest = profile.bounds[:, 0]
    else:
        points = checked_polygon(profile, "profile")
        least, greatest = points[:, 0].min(), points[:, 0].max()
    if least < -1e-9:
        raise BadValueError(f"a profile's radii must be zero or more, got {least:g}")
    count = checked_segments(segments, greatest)
    if isinstance(profile, Sketch):
        return placed(round_shape(SketchRevolution(region_of(profile), float(degrees), count)))
    return placed(round_shape(Revolution(points, float(degrees), count)))


def loft(sections: Mapping[float, Any]) -> Solid:
    """A solid through two or more sketches, `{z: sketch}`, by straight lines between them.

    Each is one piece, and all have equally many holes. Outlines with equally many edges are joined
    edge to edge, and others at equal shares of their length, with the least twist.
    """
    if not isinstance(sections, Mapping):
        raise BadTypeError(f"sections must be {{z: sketch}}, got {describe(sections)}")
    by_height = {arguments.number(z, "a section's z"): each for z, each in sections.items()}
    heights = sorted(by_height)
    if len(heights) < 2:
        raise BadValueError(f"a loft needs two or more sections, got {len(heights)}")
    regions = [_as_region(by_height[z], f"the section at {z:g}") for z in heights]
    node = Loft(tuple(heights), tuple(matching.matched(heights, regions)))
    _require_apart(node)
    return placed(Shape(node))


def extrude_along(sketch: Any, points: Any, *, bend_radius: float = 0.0) -> Solid:
    """A sketch carried along a path of (x, y, z) points in mm, with its origin on the path.

    Its Z is turned onto the first segment by the smallest turn, and it does not twist. At a corner
    the path bends with `bend_radius` (mm), or if that is zero the solid is mitred. A path that ends
    where it began is closed, and has a corner there too.
    """
    region = _as_region(sketch, "sketch")
    path = arguments.rows(points, 3, "points").reshape(-1, 3)
    path = path[np.linalg.norm(np.diff(path, axis=0, prepend=np.inf), axis=1) > TOLERANCE]
    if len(path) < 2:
        raise BadValueError("points must be two or more different (x, y, z)")
    node = PathExtrusion(
        region, read_only(path), positive(bend_radius, "bend_radius", or_zero=True)
    )
    if not len(region.edges):
        return Solid()
    paths.pieces_of(node)  # it refuses a path that is too tight
    return placed(Shape(node))


def require_sound_walls(node: SketchExtrusion) -> None:
    """Refuse a taper, fillet or chamfer that the extrusion has no room for."""
    for end in "top", "bottom":
        if getattr(node, f"{end}_fillet") and getattr(node, f"{end}_chamfer"):
            raise BadValueError(f"give {end}_fillet or {end}_chamfer, not both")
    if abs(node.taper) >= 90:
        raise BadValueError(f"taper must be between -90 and 90, got {node.taper:g}")
    if not node.is_prism():
        skins.wall_profile(node)  # it refuses walls that run into each other


def _with_sound_walls(node: SketchExtrusion) -> SketchExtrusion:
    """The node; or if it is refused, one whose walls go round its sharpest corners.

    The mitre of a sharp notch, as in a V or an 8, runs far ahead of its walls or does not exist.
    """
    try:
        require_sound_walls(node)
    except BadValueError as refusal:
        outer = _BLUNTING_RADIUS if node.taper < 0 else 0.0
        try:
            blunted = corners.rounded(node.region, outer, _BLUNTING_RADIUS, sharper_than=_SHARP)
        except BadValueError:
            raise refusal from None
        node = attrs.evolve(node, region=blunted)
    else:
        return node
    require_sound_walls(node)
    return node


def _require_apart(node: Loft) -> None:
    """Refuse a loft whose walls pass through each other."""
    from scenegraph.solids import sketch_facets  # not at start-up: it loads manifold3d

    counts = np.stack([sketch_facets.facet_counts(each.edges) for each in node.sections]).max(0)
    edges, along = sketch_facets.facet_corners(counts)
    ring_starts = np.cumsum(counts)[node.sections[0].ring_starts[1:-1] - 1]
    for band in skins.skin_of(node).bands:
        for row in band(edges, along, _CHECKED_AT):
            rings = np.split(as_points(row), ring_starts)
            contact = Region.of([Edges.closed(ring) for ring in rings]).self_contact()
            if contact is not None:
                raise BadValueError(
                    f"the loft's walls cross at {place_text(contact)}, z = {row[0, 2]:g}; "
                    "put another section there"
                )


def _as_list(holes: object) -> list[Any]:
    if holes is None:
        return []
    if isinstance(holes, Sketch):
        return [holes]
    if not isinstance(holes, Iterable):
        raise BadTypeError(f"holes must be sketches or polygons, got {describe(holes)}")
    return list(holes)


def _as_region(outline: Any, name: str) -> Region:
    if isinstance(outline, Sketch):
        return region_of(outline)
    ring = Edges.closed(as_points(checked_polygon(outline, name)))
    return arrangement.filled(ring, arrangement.non_zero)
