"""From an SVG's fills and strokes to a region: a dark fill adds, and a white one takes away."""

import math
import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import svgelements

from scenegraph.formats.drawings import outlines
from scenegraph.formats.drawings.outlines import Stroke
from scenegraph.formats.drawings.svg import coordinates
from scenegraph.formats.drawings.svg.styles import Style
from scenegraph.formats.drawings.svg.tree import Placed, name_of, opacity
from scenegraph.formats.losses import Losses
from scenegraph.sketches import arrangement
from scenegraph.sketches.edges import Edges
from scenegraph.sketches.region import EMPTY_REGION, Region
from scenegraph.support.messages import warn

#: The attribute that marks a path of ours. Its rings are sound, and need no joining or checking.
OWN_OUTLINE = "data-scenegraph-outline"

_WHITE = "white"
#: A colour is white if its red, green and blue, out of 255, are all at least this.
_NEARLY_WHITE = 245
#: A stroke of more mm than this is more than a line to cut along.
_WIDEST_LINE = 1.0
#: How far outside a shape, in mm, it is probed for other paint.
_BESIDE = 1e-4
_ONLY_STROKED = "it has filled shapes, so those that are only outlined are left out (see layers=)"


class Shape(NamedTuple):
    """A shape, and its paint."""

    placed: Placed
    subpaths: list[Edges]
    #: What its fill covers, which is empty if it has none.
    region: Region
    #: Each is a colour, `_WHITE`, or None for no paint.
    fill: str | None
    stroke: str | None

    @property
    def name(self) -> str:
        """What a warning lists it as."""
        element = self.placed.element
        return element.get("id") or self.placed.layer or name_of(element)


def with_paint(placed: Placed, subpaths: list[Edges], losses: Losses) -> Shape:
    """A shape with its paint worked out. A fill that covers nothing is none."""
    fill = _paint(placed.style, "fill", "black", losses)
    region = EMPTY_REGION if fill is None else _covered(subpaths, placed.style)
    stroke = _paint(placed.style, "stroke", "none", losses)
    return Shape(placed, subpaths, region, fill if len(region.edges) else None, stroke)


def painted(shapes: Sequence[Shape], gap: float, losses: Losses) -> Region:
    """What the dark fills cover; or if there are none, what the strokes enclose."""
    shapes = [each for each in shapes if each.fill or each.stroke]
    for shape in shapes:
        if shape.stroke and _stroke_width(shape.placed) > _WIDEST_LINE:
            losses.add("wide strokes are read as their centre lines", shape.name)
    if any(each.fill not in (None, _WHITE) for each in shapes):
        return _filled(shapes, losses)
    if len(shapes) == 1 and OWN_OUTLINE in shapes[0].placed.element.attrib:
        return _covered(shapes[0].subpaths, shapes[0].placed.style)
    if any(each.stroke for each in shapes):
        return _outlined(shapes, gap, losses)
    if shapes:
        warn("all its fills are white, so they are read as material")
    return arrangement.united([each.region for each in shapes])


def _filled(shapes: Sequence[Shape], losses: Losses) -> Region:
    region = EMPTY_REGION
    with_fill = [each for each in shapes if each.fill]
    for is_white, group in groupby(with_fill, lambda each: each.fill == _WHITE):
        run = list(group)
        regions = [each.region for each in run]
        if is_white:
            for shape, is_over_dark in zip(run, _are_within(regions, region), strict=True):
                if shape.stroke not in (None, _WHITE) and not is_over_dark:
                    losses.add(_ONLY_STROKED, shape.name)
            region = arrangement.subtracted(region, regions)
        else:
            region = arrangement.united([region, *regions])

    for shape in shapes:
        if shape.fill is None:
            losses.add(_ONLY_STROKED, shape.name)
        elif (
            opacity(shape.placed.style, "fill-opacity") * opacity(shape.placed.style, "opacity") < 1
        ):
            losses.add("translucent fills are read as opaque", shape.name)
    _note_buried([each for each in with_fill if each.fill != _WHITE], region, losses)
    return region


def _note_buried(dark: list[Shape], region: Region, losses: Losses) -> None:
    """Note the shapes that lie wholly within other fills, since they may stand for holes."""
    are_buried = _are_within([each.region for each in dark], region)
    for shape, is_buried in zip(dark, are_buried, strict=True):
        if is_buried:
            cause = "only a white fill makes a hole, so these shapes within others add nothing"
            losses.add(cause, shape.name)


def _are_within(regions: list[Region], outer: Region) -> list[bool]:
    """For each of some regions, whether `outer` is beside the middle of all its edges."""
    if not regions:
        return []
    edges = Edges.joined([each.edges for each in regions])
    is_inside = outer.contains(edges.at(0.4817) - 1j * _BESIDE * edges.direction(0.4817))
    firsts = np.cumsum([0, *(len(each.edges) for each in regions[:-1])])
    return np.logical_and.reduceat(is_inside, firsts).tolist()


def _outlined(shapes: Sequence[Shape], gap: float, losses: Losses) -> Region:
    strokes = []
    for shape in shapes:
        if shape.stroke is None:
            losses.add("it is drawn in outlines, so white fills with none are left out", shape.name)
        elif _is_dashed(shape.placed.style):
            losses.add("dashed lines are left out", shape.name)
        else:
            strokes += [Stroke(edges, shape.placed.layer) for edges in shape.subpaths]
    return outlines.enclosed(strokes, gap)


def _covered(subpaths: list[Edges], style: Style) -> Region:
    """What a fill covers. It closes each subpath with a straight line."""
    rings = Edges.joined(
        [Edges.closed([*each.start, each.end[-1]], [*each.bulge, 0]) for each in subpaths]
    )
    is_even_odd = style.get("fill-rule", "").lower() == "evenodd"
    return arrangement.filled(rings, arrangement.even_odd if is_even_odd else arrangement.non_zero)


def _paint(style: Style, name: str, default: str, losses: Losses) -> str | None:
    """The colour of a fill or a stroke; None if nothing of it shows."""
    text = style.get(name, default).lower()
    if text == "currentcolor":
        text = style.get("color", "black").lower()
    if text in ("none", "transparent") or opacity(style, f"{name}-opacity") == 0:
        return None
    try:
        color = svgelements.Color(text)
    except ArithmeticError, ValueError:
        color = None
    # svgelements gives black for whatever it does not know.
    if color is None or (
        color.hexrgb == "#000000" and not text.startswith(("#", "black", "rgb", "hsl"))
    ):
        losses.add("paint that is not a plain colour is read as dark", text)
        return text
    if color.alpha == 0:
        return None
    return _WHITE if min(color.red, color.green, color.blue) >= _NEARLY_WHITE else color.hexrgb


def _stroke_width(placed: Placed) -> float:
    """In mm; 0 if it is given in a way that is not read, such as `hairline`."""
    try:
        width = coordinates.length(placed.style.get("stroke-width", "0"), abs(placed.viewport))
    except ValueError:
        return 0
    return width * math.sqrt(abs(placed.transform.determinant))


def _is_dashed(style: Style) -> bool:
    """Whether the stroke's pattern has a space in it."""
    lengths = [
        float(each) for each in re.findall(coordinates.NUMBER, style.get("stroke-dasharray", ""))
    ]
    return any((2 * lengths)[1::2])  # a list of odd length is repeated
