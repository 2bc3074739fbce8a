"""What holds one screw, and how long it must be. Depths are as in `probing`."""

from __future__ import annotations

import math
from typing import NamedTuple

from scenegraph.errors import BadValueError
from scenegraph.fastening.probing import (
    FLUSH,
    MARGIN,
    PARALLEL,
    Bore,
    Neighbour,
    Probe,
    Span,
    circle,
)
from scenegraph.fastening.request import Request
from scenegraph.fastening.seats import Seat, Seats
from scenegraph.hardware import sizes
from scenegraph.hardware.fastener_tables import SCREW_LENGTHS, SCREWS
from scenegraph.parts.standards import COAXIAL, UNDERSIZE
from scenegraph.support.messages import figure

#: A screw holds if it goes this many pitches past a nut, or this many diameters into a thread.
_PITCHES_PAST_NUT, _DIAMETERS_ENGAGED = 2, 1.5
#: Where a blind hole is too shallow for that, this many will do, with a warning.
_LEAST_DIAMETERS_ENGAGED = 1.0
#: A hole is of the nominal diameter if it is within this many mm of that.
_NOMINAL = 0.05
#: A part that is more than this many diameters beyond the others may only happen to be in line.
_FAR_DIAMETERS = 5
#: The wall of a clearance hole, or of a spacer, is sought on circles of this many diameters.
_WALL_DIAMETERS = (1.4, 2.0)


class Plan(NamedTuple):
    """One screw."""

    head: Seat
    length: float
    nut: Seat | None
    #: What to warn of, worded to follow a count of screws.
    doubt: str | None


class _Hold(NamedTuple):
    """The nut or the tapped hole that holds a screw. Its numbers are depths."""

    name: str  # for messages
    top: float
    least_tip: float  # where the tip must get to
    best_tip: float  # and where it should


class Planner:
    """Plans the screw for one hole of the part at `path`. A refusal is a `BadValueError`."""

    def __init__(self, request: Request, path: str, neighbours: list[Neighbour]) -> None:
        self._request, self._path = request, path
        self._probe = Probe(neighbours, request.diameter)
        self._seats = Seats(request, path, self._probe)
        self._head = self._seats.head()
        #: The depth from which the screw's length counts.
        self._start = self._head.depth - request.head_washer_thickness
        self._bores = [
            bore for bore in self._probe.bores if bore.is_coaxial and bore.bottom > self._head.depth
        ]
        self._obstacle = self._first_obstacle()
        #: The depth at which the screw would bottom out.
        self._floor = math.inf if self._obstacle is None else self._obstacle.top

    def plan(self) -> Plan:
        """The shortest screw that holds, or the one of the length that was asked for."""
        nut = self._nut_seat() if self._request.nut else None
        hold = self._hold_of_nut(nut) if nut else self._hold_of_thread()
        if self._request.length is None:
            length, doubt = self._chosen_length(hold)
        else:
            length, doubt = self._request.length, self._doubt_of_length(self._request.length, hold)
        return Plan(self._head, length, nut, doubt)

    def _chosen_length(self, hold: _Hold | None) -> tuple[float, str | None]:
        """The shortest standard one that holds well, or else the longest that fits; and a doubt."""
        if hold is None and self._obstacle is not None:
            raise self._blocked()
        if hold is None:
            raise BadValueError(
                "nothing would hold it: no hole on its axis is of tap size, "
                f"Ø{sizes.tap_drill(self._request.size):g}; give nut=True, or a length"
            )
        best = self._shortest(hold.best_tip - self._start)
        if self._fits(best):
            return best, self._doubt_of_distance(hold)
        longest = max(filter(self._fits, self._standard_lengths()), default=0.0)
        if self._start + longest < hold.least_tip - FLUSH:
            raise self._blocked(best)
        return longest, f"{self._engagement(longest, hold)}: a longer one would bottom out"

    def _doubt_of_length(self, length: float, hold: _Hold | None) -> str | None:
        """That of a length that was asked for. One that is of no use is refused."""
        if not self._fits(length):
            raise self._blocked(length)
        tip = self._start + length
        if hold is None or tip >= hold.least_tip - FLUSH:
            return None
        if tip > hold.top + FLUSH:
            return self._engagement(length, hold)
        if self._request.nut or not self._is_far(hold.top):
            needed = figure(hold.best_tip - self._start)
            raise BadValueError(f"it would not reach {hold.name}, for which it needs {needed} mm")
        return None

    def _engagement(self, length: float, hold: _Hold) -> str:
        return f"only {figure(self._start + length - hold.top)} mm of thread enters {hold.name}"

    def _doubt_of_distance(self, hold: _Hold) -> str | None:
        if not self._is_far(hold.top):
            return None
        gap = figure(self._widest_gap(hold.top))
        return f"a gap of {gap} mm is crossed to reach {hold.name}; give a length if that is meant"

    def _is_far(self, depth: float) -> bool:
        return self._widest_gap(depth) > _FAR_DIAMETERS * self._request.diameter

    def _widest_gap(self, depth: float) -> float:
        """The most mm of air that the screw crosses to a further part, down to some depth."""
        rings = [circle(each * self._request.diameter) for each in _WALL_DIAMETERS]
        spans = sorted(span for ring in rings for span in self._probe.spans(ring, self._head.depth))
        widest, reached, passed = 0.0, self._head.depth, {self._path}
        for span in spans:
            if span.path not in passed and span.top <= depth + FLUSH:
                widest = max(widest, span.top - reached)
            reached = max(reached, span.bottom)
            passed.add(span.path)
        return widest

    def _nut_seat(self) -> Seat:
        seat = self._seats.nut(self._head, self._floor)
        if seat.depth > self._floor:
            raise self._blocked()
        for bore in self._bores:
            if bore.ring in ("nut", "insert") and bore.top < seat.depth:
                raise BadValueError(f"{bore.path!r} holds it already; leave out nut=True")
        return seat

    def _hold_of_nut(self, seat: Seat) -> _Hold:
        top = seat.depth + self._request.washer_thickness
        return self._hold_through(f"its nut on {seat.path!r}", top)

    def _hold_through(self, name: str, top: float) -> _Hold:
        """That of a nut."""
        bottom = top + sizes.nut_height(self._request.size)
        past_nut = _PITCHES_PAST_NUT * sizes.pitch(self._request.size)
        return _Hold(name, top, least_tip=bottom, best_tip=bottom + past_nut)

    def _hold_of_thread(self) -> _Hold | None:
        """That of the likeliest thread that the screw can get to, if there is any."""
        threads = [b for b in self._bores if self._is_thread(b) and b.top < self._floor - FLUSH]
        if not threads:
            return None
        bore = min(threads, key=self._unlikeliness)
        name, diameter = repr(bore.path), self._request.diameter
        if bore.ring == "nut":
            return self._hold_through(name, bore.top)
        end = bore.bottom if bore.is_open_below else math.inf
        least_tip = min(bore.top + _LEAST_DIAMETERS_ENGAGED * diameter, end)
        best_tip = min(bore.top + _DIAMETERS_ENGAGED * diameter, end)
        return _Hold(name, bore.top, least_tip, best_tip)

    def _unlikeliness(self, thread: Bore) -> tuple[bool, bool, bool, float]:
        """Orders threads. A hole of the nominal diameter may also stand for a clearance hole."""
        may_be_clearance = not thread.ring and thread.width > self._request.diameter - _NOMINAL
        return self._is_far(thread.top), thread.path == self._path, may_be_clearance, thread.top

    def _is_thread(self, bore: Bore) -> bool:
        if bore.ring in ("washer", "bearing"):
            return False
        return self._is_wide_enough(bore) and bore.width <= self._request.diameter + _NOMINAL

    def _is_wide_enough(self, bore: Bore) -> bool:
        return bore.width >= self._least_width(bore) - UNDERSIZE

    def _least_width(self, bore: Bore) -> float:
        """Tap size, if the screw may cut its thread there, and otherwise the screw's diameter."""
        is_tapped = not self._request.nut and not bore.ring
        return sizes.tap_drill(self._request.size) if is_tapped else self._request.diameter

    def _first_obstacle(self) -> Span | None:
        """The first material that the shank would meet, apart from the walls of its holes."""
        seat = self._head.depth
        obstacles = self._probe.spans(circle(2 * MARGIN), below=seat)
        holes = list(filter(self._is_wide_enough, self._bores))
        for span in self._probe.spans(circle(self._request.diameter - 2 * MARGIN), below=seat):
            top = span.top
            for hole in holes:
                if hole.path == span.path and self._is_wall_of(hole, top):
                    top = hole.bottom + hole.runout[1]
            if top < span.bottom - FLUSH:
                obstacles.append(span._replace(top=top))
        return min(obstacles, default=None)

    def _is_wall_of(self, hole: Bore, depth: float) -> bool:
        """Whether what the shank's surface meets at some depth is the wall of a hole."""
        is_in_reach = hole.clear_radius - hole.offset < self._request.diameter / 2
        return is_in_reach and hole.top - hole.runout[0] - FLUSH <= depth < hole.bottom

    def _fits(self, length: float) -> bool:
        return self._start + length <= self._floor + FLUSH

    def _standard_lengths(self) -> list[float]:
        """The standard series, from the shortest that is made. Long ones go on past its range."""
        shortest = SCREWS[self._request.head][self._request.size].shortest
        return [each for each in SCREW_LENGTHS if each >= shortest]

    def _shortest(self, needed: float) -> float:
        for length in self._standard_lengths():
            if length >= needed - FLUSH:
                return length
        raise BadValueError(f"it would be {figure(needed)} mm long, which no standard one is")

    def _blocked(self, length: float | None = None) -> BadValueError:
        """Why the screw cannot pass its obstacle, judged by the nearest hole that is there."""
        assert self._obstacle is not None
        path, depth = self._obstacle.path, self._obstacle.top
        there = [
            bore
            for bore in self._probe.bores
            if bore.path == path
            and bore.degrees < 45
            and bore.bottom > depth - self._request.diameter
        ]
        bore = min(there, key=lambda each: (round(each.offset, 2), each.width), default=None)
        if bore is None:
            return BadValueError(f"{path!r} is in its way, and has no hole there")
        if bore.offset > COAXIAL:
            return BadValueError(
                f"the holes do not line up: the nearest in {path!r} is "
                f"{figure(round(bore.offset, 3))} mm off its axis"
            )
        if bore.degrees >= PARALLEL:
            return BadValueError(
                f"the holes do not line up: that in {path!r} is tilted by {figure(bore.degrees)}°"
            )
        if not self._is_wide_enough(bore):
            least = self._least_width(bore)
            return BadValueError(
                f"the hole in {path!r} is Ø{figure(bore.width)}, and it needs at least Ø{least:g}"
            )
        screw = "it" if length is None else f"{self._request.size} × {length:g}"
        return BadValueError(
            f"{screw} would bottom out in {path!r}, {figure(depth)} mm below the mouth"
        )
