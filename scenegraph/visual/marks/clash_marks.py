"""Clashes on a picture: each shared piece or shortest line, through the faded parts, numbered."""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np
from PIL import Image

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import as_arrays
from scenegraph.collision.clashes import Clash, Clashes, report_lines
from scenegraph.collision.sweeps.results import Sweep, at_worst, point_text
from scenegraph.errors import BadValueError
from scenegraph.parts.part import Part
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid
from scenegraph.support.messages import figure
from scenegraph.support.types import Floats
from scenegraph.visual.balloons import placed_balloons, room_in, slots_within
from scenegraph.visual.gap_line import gap_line
from scenegraph.visual.marks.legend import INK, Line
from scenegraph.visual.overlay import Overlay
from scenegraph.visual.painter import Painter
from scenegraph.visual.recoloring import colors_of, faded, recolored
from scenegraph.visual.severity import mildness
from scenegraph.visual.sight import Sight

_COLORS = {"overlap": "#e0102f", "near": "#d96b00"}
_FITS = "#0b7d45"
#: No more clashes than this are marked: the worst ones.
MOST_MARKED = 50
#: The opacity of the parts that clash, and of the picture of all the others.
_CLASHING_OPACITY, _OTHERS_OPACITY = 0.3, 0.25
#: The parts keep this share of their colour, and the rest is grey, so that none looks like a mark.
_SATURATION = 0.45


class _Mark(NamedTuple):
    """One clash, in the pose that is drawn. Points are in the scene, in mm."""

    number: int  # in the report, from 1
    clash: Clash
    location: Floats  # (3,)
    piece: Solid | None
    line: Floats | None  # (2, 3)
    #: Whether it is worst in another pose. Only its place on one of its parts is then marked.
    is_elsewhere: bool


@attrs.frozen(eq=False)
class ClashMarks:
    """What a check found, ready to draw."""

    #: In the pose that is drawn, with every part that clashes visible.
    scene: SceneArrays
    legend: list[Line]
    _marks: list[_Mark]  # the worst first

    @classmethod
    def of(cls, scene: SceneArrays, found: Clashes[Any]) -> ClashMarks:
        """The marks of what was found in a scene. A sweep is drawn where its worst clash is."""
        headline = report_lines(found)[0]
        if not found:
            return cls(scene, [Line(headline, _FITS if found.ok else INK)], [])
        numbered = sorted(enumerate(found, 1), key=lambda each: mildness(each[1]))[:MOST_MARKED]
        rows = [_row_of(scene, path) for _, clash in numbered for path in (clash.a, clash.b)]
        if isinstance(found, Sweep):
            worst = next((clash for _, clash in numbered if clash.moving), numbered[0][1])
            drawn = at_worst(found, worst, scene)
            headline += f"; drawn at {point_text(worst.worst)}"
            marks = []
            for number, clash in numbered:
                carried = _carried(clash, at_worst(found, clash, scene), drawn)
                is_elsewhere = clash.moving and clash.worst != worst.worst
                marks.append(_mark(drawn, number, clash, carried, is_elsewhere))
        else:
            drawn = scene
            marks = [_mark(drawn, number, clash, IDENTITY, False) for number, clash in numbered]

        if len(marks) < len(found):
            headline += f"; the worst {len(marks)} are marked"
        shown = drawn.hierarchy.visible.copy()
        shown[rows] = True
        in_order = sorted(marks, key=lambda mark: mark.number)
        legend = [Line(headline), *map(_legend_line, in_order)]
        return cls(recolored(drawn, colors_of(drawn), shown), legend, marks)

    @property
    def is_empty(self) -> bool:
        """Whether nothing clashes."""
        return not self._marks

    def paint(self, painter: Painter) -> Image.Image:
        """The parts in RGBA, from back to front: all of them, those that clash, and the pieces."""
        scene = self.scene
        hierarchy = scene.hierarchy
        clashes = np.zeros(len(scene), bool)
        for mark in self._marks:
            clashes[[hierarchy.find(mark.clash.a), hierarchy.find(mark.clash.b)]] = True
        colors = colors_of(scene)
        colors[:, :3] = _SATURATION * colors[:, :3] + (1 - _SATURATION) * 0.75

        others = painter.paint(recolored(scene, colors, hierarchy.visible & ~clashes))
        picture = faded(others, _OTHERS_OPACITY)
        colors[:, 3] = _CLASHING_OPACITY
        picture.alpha_composite(painter.paint(recolored(scene, colors, clashes)))
        pieces = Assembly("pieces", color=_COLORS["overlap"])
        for mark in self._marks:
            if mark.piece is not None:
                pieces.add(Part("piece", mark.piece))
        without_lines = attrs.evolve(painter, draws_outlines=False)  # they would blacken a sliver
        picture.alpha_composite(without_lines.paint(as_arrays(pieces)))
        return picture

    def draw(self, overlay: Overlay, sight: Sight, radius: float, size: tuple[int, int]) -> None:
        """The shortest lines, and the balloons within `size`, which starts at the top left."""
        for mark in self._marks:
            if mark.line is not None and sight.has_in_view(mark.line).all():
                ends = sight.pixels(mark.line)
                overlay.lines(ends[None], _COLORS["near"], radius / 4)
                for end in ends:
                    overlay.disc(end, radius / 4, _COLORS["near"])

        slots = slots_within((0, 0), size, radius)
        marks = [mark for mark in self._marks if sight.has_in_view(mark.location[None]).all()]
        marks = marks[: room_in(slots)]
        targets = [sight.pixels(mark.location[None]) for mark in marks]
        placed = list(
            zip(marks, placed_balloons(targets, slots, radius, sight.covers), strict=True)
        )
        for mark, balloon in placed:
            overlay.leader(balloon, radius, _COLORS[mark.clash.kind], is_hidden=mark.is_elsewhere)
        for mark, balloon in placed:
            label, color = str(mark.number), _COLORS[mark.clash.kind]
            overlay.balloon(balloon.center, radius, label, color, is_hidden=mark.is_elsewhere)


def _row_of(scene: SceneArrays, path: str) -> int:
    hierarchy = scene.hierarchy
    if not hierarchy.has(path) or not hierarchy.is_part[hierarchy.find(path)]:
        raise BadValueError(
            f"these clashes are of another model: {scene.name!r} has no part {path!r}"
        )
    return hierarchy.find(path)


def _carried(clash: Clash, before: SceneArrays, after: SceneArrays) -> Displacement:
    """The move, from one pose to another, of that part of a clash which takes it less far."""
    rows = [before.hierarchy.find(path) for path in (clash.a, clash.b)]
    moves = [after.pose(row) * before.pose(row).inverse() for row in rows]
    return min(moves, key=lambda move: math.dist(move.apply(clash.location), clash.location))


def _mark(
    scene: SceneArrays, number: int, clash: Clash, carried: Displacement, is_elsewhere: bool
) -> _Mark:
    """A clash's mark. `carried` takes it from the pose in which it was found to this one."""
    piece = line = None
    if not is_elsewhere and clash.solid is not None:
        piece = clash.solid.moved(carried)
    if not is_elsewhere and clash.gap > 0:
        line = gap_line(clash, scene)
    # Between parallel faces many lines are shortest, and the leader must end on the one drawn.
    location = np.array(carried.apply(clash.location)) if line is None else line.mean(axis=0)
    return _Mark(number, clash, location, piece, line, is_elsewhere)


def _legend_line(mark: _Mark) -> Line:
    clash: Any = mark.clash
    if math.isnan(clash.volume):
        fault = "pass into each other"
    elif clash.kind == "overlap":
        fault = f"overlap by {figure(clash.volume)} cubic mm"
    else:
        fault = f"are {figure(clash.gap)} mm apart" if clash.gap else "touch"
    if mark.is_elsewhere:
        fault += f" in another pose: {point_text(clash.worst)}"
    text = f"{clash.a} and {clash.b} {fault}"
    return Line(text, _COLORS[clash.kind], str(mark.number), mark.is_elsewhere)
