"""Where one screw's head and nut bear, and how long it must be. Depths are as in `probing`."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.fastening.probing import Bore, Neighbour, Span, circle, hexagon
from scenegraph.hardware import sizes
from scenegraph.hardware.fastener_tables import NUTS, SCREW_LENGTHS, SCREWS, WASHERS
from scenegraph.hardware.shapes import across_corners
from scenegraph.parts.standards import COAXIAL, UNDERSIZE
from scenegraph.sketches.edges import Points
from scenegraph.support.messages import figure

#: A screw holds if it goes this many pitches past a nut, or this many diameters into a thread.
_PITCHES_PAST_NUT, _DIAMETERS_ENGAGED = 2, 1.5
#: Where a blind hole is too shallow for that, this many will do, with a warning.
_LEAST_DIAMETERS_ENGAGED = 1.0
#: A printed counterbore's floor may be this many mm above its hole's mouth: bridging layers.
_SEAT_ABOVE_MOUTH = 1.0
#: Rays stay this many mm inside what they stand for, and depths this near are the same.
_MARGIN, _FLUSH = 0.012, 1e-3
#: A hole is modelled as threaded if it is no more than this many mm over the nominal diameter.
_OVERSIZE = 0.05
#: Axes are parallel within this many degrees.
_PARALLEL = 0.5


class Request(NamedTuple):
    """The arguments of `fasten`, for every hole."""

    size: str
    head: str
    nut: bool
    washer: bool
    length: float | None

    @property
    def washer_thickness(self) -> float:
        """In mm; 0 if there is none."""
        return sizes.washer_thickness(self.size) if self.washer else 0.0

    @property
    def head_washer_thickness(self) -> float:
        """A countersunk head has no washer."""
        return 0.0 if self.head == "countersunk" else self.washer_thickness


class Seat(NamedTuple):
    """Where a head or a nut, or its washer, bears."""

    path: str
    depth: float
    degrees: float = 0.0  # about Z, from +X to a corner of a hexagon


class Plan(NamedTuple):
    """One screw."""

    head: Seat
    length: float
    nut: Seat | None = None
    #: How many mm of it are in the thread, if that is less than it should be.
    short_engagement: float | None = None


class Planner:
    """Plans the screw for one hole of the part at `path`. A refusal is a `BadValueError`."""

    def __init__(self, request: Request, path: str, neighbours: list[Neighbour]) -> None:
        self._request, self._path, self._neighbours = request, path, neighbours
        self._diameter = sizes.nominal_diameter(request.size)
        self._bores = [bore for each in neighbours for bore in each.bores()]

    def plan(self) -> Plan:
        """The shortest screw that holds, or the one of the length that was asked for."""
        request = self._request
        head = self._head_seat()
        seat = head.depth
        under_head = seat - request.head_washer_thickness
        threads = [] if request.nut else self._threaded_bores(seat)
        obstacle = self._first_obstacle(seat, threads)
        room = math.inf if obstacle is None else obstacle.top - under_head

        nut = None
        if request.nut:
            nut = self._nut_seat(seat, obstacle)
            needed = nut.depth + self._nut_room() - under_head
        elif threads:
            thread = threads[0]
            engagement = _DIAMETERS_ENGAGED * self._diameter
            if thread.is_open_below:
                engagement = min(engagement, thread.bottom - thread.top)
            needed = thread.top + engagement - under_head
        elif request.length is not None:
            needed = request.length
        elif obstacle is not None:
            raise self._blocked(obstacle)
        else:
            raise BadValueError(
                "nothing would hold it: no hole on its axis is of tap size, "
                f"Ø{sizes.tap_drill(request.size):g}; give nut=True, or a length"
            )

        if request.length is not None and nut and request.length < nut.depth - under_head:
            raise BadValueError(
                f"it would not reach its nut, for which it needs {figure(needed)} mm"
            )
        length = request.length or self._shortest(needed)
        if length <= room + _FLUSH:
            return Plan(head, length, nut)
        assert obstacle is not None
        if request.length is None and threads and obstacle.top > threads[0].top:
            fitting = [each for each in self._lengths() if each <= room + _FLUSH]
            engaged = under_head + max(fitting, default=0.0) - threads[0].top
            if engaged >= _LEAST_DIAMETERS_ENGAGED * self._diameter - _FLUSH:
                return Plan(head, max(fitting), short_engagement=engaged)
        raise self._blocked(obstacle, length)

    def _spans(self, rays: Points) -> list[Span]:
        return sorted(span for each in self._neighbours for span in each.spans(rays))

    def _outline(self, width: float, degrees: float | None = None) -> Points:
        """Rays just inside a head or a nut, or its washer. A hexagon has `degrees`."""
        if self._request.washer:
            return circle(WASHERS[self._request.size].diameter - 2 * _MARGIN)
        width -= 2 * _MARGIN
        return circle(width) if degrees is None else hexagon(width, degrees)

    def _hexagon_turn(self, width: float, depth: float) -> float:
        """The degrees to a corner, if a flat is to face any wall that is near at some depth."""
        walls = [each.nearest_wall(depth, across_corners(width) / 2) for each in self._neighbours]
        nearest = min(filter(None, walls), key=abs, default=None)
        return 0.0 if nearest is None else round(math.degrees(cmath.phase(nearest)) + 30, 6) % 60

    def _head_seat(self) -> Seat:
        size, head = self._request.size, self._request.head
        row = SCREWS[head][size]
        if head == "countersunk":
            return Seat(self._path, self._countersunk_seat(row.head_width))
        depth = self._face_under_head(self._outline(row.head_width))
        if head != "hex":
            return Seat(self._path, depth)
        degrees = self._hexagon_turn(row.head_width, depth - row.head_height / 2)
        depth = self._face_under_head(self._outline(row.head_width, degrees))
        return Seat(self._path, depth, degrees)

    def _face_under_head(self, outline: Points) -> float:
        """Its depth. The head must have room above it."""
        request = self._request
        spans = self._spans(outline)
        below = [span for span in spans if span.path == self._path and span.bottom > _FLUSH]
        if not below:
            raise BadValueError("its head would fall through: the hole is too wide")
        seat = below[0].top
        top_of_head = (
            seat - request.washer_thickness - sizes.head_height(request.size, request.head)
        )
        in_the_way = [s for s in spans if s.top < seat - _FLUSH and s.bottom > top_of_head + _FLUSH]
        if seat < -_SEAT_ABOVE_MOUTH or in_the_way:
            path = in_the_way[0].path if in_the_way else self._path
            what = "washer" if request.washer else "head"
            raise BadValueError(f"{path!r} leaves no room for its {what}")
        return seat

    def _countersunk_seat(self, width: float) -> float:
        """The depth at which a 90° cone of some width touches the part, at or below the mouth."""
        lowest_seats = []
        for radius in np.linspace(self._diameter, width, 5)[1:] / 2 - _MARGIN:
            spans = [
                s
                for s in self._spans(circle(2 * radius))
                if s.path == self._path and s.bottom > _FLUSH
            ]
            lowest_seats += [span.top - (width / 2 - radius) for span in spans[:1]]
        if not lowest_seats:
            raise BadValueError("its head would fall through: the hole is too wide")
        if min(lowest_seats) < -2 * _MARGIN:
            raise BadValueError(f"the hole needs a countersink of Ø{width:g} for its head")
        return min(lowest_seats) if min(lowest_seats) > 2 * _MARGIN else 0.0

    def _threaded_bores(self, seat: float) -> list[Bore]:
        """The holes below the seat that its thread would bite into. The one to hold it is first."""
        least = sizes.tap_drill(self._request.size) - UNDERSIZE
        threads = [
            bore
            for bore in self._bores
            if least <= bore.width <= self._diameter + _OVERSIZE
            and bore.offset <= COAXIAL
            and bore.degrees < _PARALLEL
            and bore.bottom > seat
        ]
        return sorted(threads, key=lambda bore: (bore.path == self._path, bore.top))

    def _first_obstacle(self, seat: float, threads: list[Bore]) -> Span | None:
        """The first material that the shank would meet, apart from the walls of threaded holes."""
        obstacles = self._spans(circle(2 * _MARGIN))
        for span in self._spans(circle(self._diameter - 2 * _MARGIN)):
            top = span.top
            for bore in sorted(threads, key=lambda bore: bore.top):
                if bore.path == span.path and bore.top - _FLUSH <= top < bore.bottom:
                    top = bore.bottom
            if top < span.bottom - _FLUSH:
                obstacles.append(span._replace(top=top))
        return min((span for span in obstacles if span.bottom > seat + _FLUSH), default=None)

    def _nut_room(self) -> float:
        """The mm from the nut's seat to the least depth of the screw's tip."""
        size = self._request.size
        past_nut = _PITCHES_PAST_NUT * sizes.pitch(size)
        return self._request.washer_thickness + sizes.nut_height(size) + past_nut

    def _nut_seat(self, head_seat: float, obstacle: Span | None) -> Seat:
        width, height = NUTS[self._request.size]
        _, depth = self._face_for_nut(head_seat, self._outline(width))
        degrees = self._hexagon_turn(width, depth + height / 2)
        path, depth = self._face_for_nut(head_seat, self._outline(width, degrees))
        if obstacle is not None and obstacle.top < depth:
            raise self._blocked(obstacle)
        return Seat(path, depth, degrees)

    def _face_for_nut(self, head_seat: float, outline: Points) -> tuple[str, float]:
        """The part and depth of the first face behind two parts that has room, or else the last."""
        room = self._request.washer_thickness + sizes.nut_height(self._request.size)
        last, passed = Span(head_seat, head_seat, self._path), {self._path}
        for span in self._spans(outline):
            if span.bottom <= head_seat + _FLUSH:
                continue
            if len(passed) > 1 and span.top >= last.bottom + room - _FLUSH:
                break
            passed.add(span.path)
            last = max(last, span, key=lambda each: each.bottom)
        return last.path, last.bottom

    def _lengths(self) -> list[float]:
        """The standard series, from the shortest that is made. Long ones go on past its range."""
        shortest = SCREWS[self._request.head][self._request.size].shortest
        return [each for each in SCREW_LENGTHS if each >= shortest]

    def _shortest(self, needed: float) -> float:
        for length in self._lengths():
            if length >= needed - _FLUSH:
                return length
        raise BadValueError(f"it would be {figure(needed)} mm long, which no standard one is")

    def _blocked(self, obstacle: Span, length: float | None = None) -> BadValueError:
        """Why the screw cannot pass some material, judged by the nearest hole that is there."""
        path, size = obstacle.path, self._request.size
        there = [
            bore
            for bore in self._bores
            if bore.path == path
            and bore.degrees < 45
            and bore.bottom > obstacle.top - self._diameter
        ]
        bore = min(there, key=lambda each: (round(each.offset, 2), each.width), default=None)
        if bore is None:
            return BadValueError(f"{path!r} is in its way, and has no hole there")
        if bore.offset > COAXIAL:
            return BadValueError(
                f"the holes do not line up: the nearest in {path!r} is "
                f"{figure(round(bore.offset, 3))} mm off its axis"
            )
        if bore.degrees >= _PARALLEL:
            return BadValueError(
                f"the holes do not line up: that in {path!r} is tilted by {figure(bore.degrees)}°"
            )
        least = self._diameter if self._request.nut else sizes.tap_drill(size)
        if bore.width < least - UNDERSIZE:
            return BadValueError(
                f"the hole in {path!r} is Ø{figure(bore.width)}, and it needs at least Ø{least:g}"
            )
        screw = "it" if length is None else f"{size} × {length:g}"
        return BadValueError(
            f"{screw} would bottom out in {path!r}, {figure(obstacle.top)} mm below the mouth"
        )
