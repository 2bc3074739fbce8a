"""Where a screw's head and its nut bear. Depths are as in `probing`."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.fastening.probing import FLUSH, MARGIN, Probe, Span, circle, hexagon
from scenegraph.fastening.request import Request
from scenegraph.hardware.fastener_tables import NUTS, SCREWS, WASHERS
from scenegraph.hardware.shapes import across_corners
from scenegraph.hardware.sizes import head_height
from scenegraph.sketches.edges import Points

#: A printed counterbore's floor may be this many mm above its hole's mouth: bridging layers.
_SEAT_ABOVE_MOUTH = 1.0
#: The walls of a nut trap are no more than this many mm beyond the reach of the nut's corners.
_TRAP_SLACK = 0.3
#: A sleeve round the shank is sought on a circle of this many diameters: past any clearance hole.
_SLEEVE_DIAMETERS = 1.35
#: The slope under a head's rim is measured from there to this share of its radius.
_INSIDE_RIM = 0.97
#: A countersink's, as depth over radius, is between these: it is 1 for one of 90°.
_CONE_SLOPES = (0.3, 2.0)
_FALLS_THROUGH = "its head would fall through: the hole is too wide"


class Seat(NamedTuple):
    """Where a head or a nut, or its washer, bears; or the top of an insert."""

    path: str
    depth: float
    degrees: float = 0.0  # about Z, from +X to a corner of a hexagon


class Seats:
    """Finds those of a screw in a hole of the part at `path`. A refusal is a `BadValueError`."""

    def __init__(self, request: Request, path: str, probe: Probe) -> None:
        self._request, self._path, self._probe = request, path, probe

    def head(self) -> Seat:
        """On the hole's part, at its mouth or in a recess."""
        head = self._request.head
        row = SCREWS[head][self._request.size]
        if head == "countersunk":
            return Seat(self._path, self._depth_of_cone(row.head_width))
        depth = self._face_under_head(self._outline(row.head_width))
        if head != "hex":
            return Seat(self._path, depth)
        degrees = self._hexagon_turn(row.head_width, depth - row.head_height / 2)
        depth = self._face_under_head(self._outline(row.head_width, degrees))
        return Seat(self._path, depth, degrees)

    def doubt_of_head(self) -> str | None:
        """That of a flat-bottomed head, or its washer, whose rim bears on a countersink."""
        if self._request.head == "countersunk":
            return None
        rim = self._outline(SCREWS[self._request.head][self._request.size].head_width)
        outer, inner = self._own_face(rim), self._own_face(_INSIDE_RIM * rim)
        if outer is None or inner is None:
            return None
        slope = (inner - outer) / ((1 - _INSIDE_RIM) * abs(rim[0]))
        if not _CONE_SLOPES[0] < slope < _CONE_SLOPES[1]:
            return None
        what = "washer" if self._request.washer else "head"
        return f'the {what} rests on the cone of a countersink; give head="countersunk"'

    def nut(self, head: Seat, obstacle: float) -> Seat:
        """In a trap, or behind the parts to clamp. The shank is stopped at the depth `obstacle`."""
        width, height = NUTS[self._request.size]
        face = self._face_for_nut(head, obstacle, self._outline(width))
        degrees = self._hexagon_turn(width, face.bottom + height / 2)
        outline = self._outline(width, degrees)
        face = self._face_for_nut(head, obstacle, outline)
        bears = any(self._bears_on_both_sides(face.bottom, ring) for ring in self._rings(outline))
        if face.bottom <= obstacle and not bears:
            raise BadValueError(f"{face.path!r} leaves no room for its nut to sit flat")
        return Seat(face.path, face.bottom, degrees)

    def stops_nut_turning(self, depth: float) -> bool:
        """Whether a nut that sits at some depth has a wall beside it."""
        width, height = NUTS[self._request.size]
        reach = across_corners(width) / 2 + _TRAP_SLACK
        return self._probe.nearest_wall(depth + height / 2, reach) is not None

    def has_room_for_nut(self, top: float, bottom: float) -> bool:
        """Whether a nut, with any washer, fits between two depths."""
        width, height = NUTS[self._request.size]
        end = top + self._request.washer_thickness + height - FLUSH
        outline = self._outline(width, self._hexagon_turn(width, (top + bottom) / 2))
        return bottom >= end and all(span.top >= end for span in self._probe.spans(outline, top))

    def _rings(self, outline: Points) -> list[Points]:
        """A nut's or its washer's outline, and rays within it: a spacer may be narrower."""
        sleeve = circle(_SLEEVE_DIAMETERS * self._request.diameter)
        flats = circle(NUTS[self._request.size].across_flats - 2 * MARGIN)
        return [outline, flats, sleeve] if self._request.washer else [outline, sleeve]

    def _outline(self, width: float, degrees: float | None = None) -> Points:
        """Rays just inside a head or a nut, or its washer. A hexagon has `degrees`."""
        if self._request.washer:
            return circle(WASHERS[self._request.size].diameter - 2 * MARGIN)
        width -= 2 * MARGIN
        return circle(width) if degrees is None else hexagon(width, degrees)

    def _hexagon_turn(self, width: float, depth: float) -> float:
        """The degrees to a corner, if a flat is to face any wall that is near at some depth."""
        wall = self._probe.nearest_wall(depth, across_corners(width) / 2)
        return 0.0 if wall is None else round(math.degrees(cmath.phase(wall)) + 30, 6) % 60

    def _own_face(self, rays: Points) -> float | None:
        """The depth at which rays first meet what the hole's part has below the mouth."""
        spans = self._probe.spans(rays, below=0)
        return next((span.top for span in spans if span.path == self._path), None)

    def _face_under_head(self, outline: Points) -> float:
        """Its depth. The head must have room above it."""
        request = self._request
        seat = self._own_face(outline)
        if seat is None:
            raise BadValueError(_FALLS_THROUGH)
        top_of_head = seat - request.washer_thickness - head_height(request.size, request.head)
        spans = self._probe.spans(outline, below=top_of_head)
        in_the_way = [span for span in spans if span.top < seat - FLUSH]
        if seat < -_SEAT_ABOVE_MOUTH or in_the_way:
            path = in_the_way[0].path if in_the_way else self._path
            what = "washer" if request.washer else "head"
            raise BadValueError(f"{path!r} leaves no room for its {what}")
        return seat

    def _depth_of_cone(self, width: float) -> float:
        """That of the top of a 90° cone of some width, once it touches the part."""
        touching_depths = []
        for radius in np.linspace(self._request.diameter, width, 5)[1:] / 2 - MARGIN:
            face = self._own_face(circle(2 * radius))
            if face is not None:
                touching_depths.append(face - (width / 2 - radius))
        if not touching_depths:
            raise BadValueError(_FALLS_THROUGH)
        depth = min(touching_depths)
        if depth < -2 * MARGIN:
            raise BadValueError(f"the hole needs a countersink of Ø{width:g} for its head")
        return depth if depth > 2 * MARGIN else 0.0

    def _face_for_nut(self, head: Seat, obstacle: float, outline: Points) -> Span:
        """The material on whose bottom the nut sits.

        That is the first behind two parts that has room under it. But the screw goes on through a
        part that it has entered, such as a clevis or a tube, unless it finds a trap there.
        """
        room = self._request.washer_thickness + NUTS[self._request.size].height
        spans = self._probe.spans(np.concatenate(self._rings(outline)), below=head.depth)
        face, passed = Span(head.depth, head.depth, self._path), {self._path}
        own_trap = None
        for index, span in enumerate(spans):
            if span.top >= face.bottom + room - FLUSH:
                is_trap = span.path == face.path and self.stops_nut_turning(face.bottom)
                goes_on = any(
                    each.path in passed for each in self._passable(spans[index:], obstacle)
                )
                if len(passed) > 1 and (is_trap or not goes_on):
                    return face
                if is_trap:
                    own_trap = own_trap or face
            passed.add(span.path)
            face = max(face, span, key=lambda each: each.bottom)
        return own_trap if own_trap and len(passed) == 1 else face

    def _passable(self, spans: list[Span], obstacle: float) -> list[Span]:
        """Those that the shank gets right through, in a hole."""
        holes = [bore for bore in self._probe.bores if bore.offset < self._request.diameter / 2]
        return [
            span
            for span in spans
            if span.bottom < obstacle - FLUSH
            and any(
                h.path == span.path and h.top < span.bottom and span.top < h.bottom for h in holes
            )
        ]

    def _bears_on_both_sides(self, depth: float, outline: Points) -> bool:
        """Whether a nut at some depth is near material on two opposite sides of the screw."""
        gap = NUTS[self._request.size].height / 2
        spans = self._probe.spans(outline, below=depth - gap)
        borne = {span.ray for span in spans if span.top < depth}
        return any(ray + len(outline) // 2 in borne for ray in borne)
