"""What holds one screw, and how long it must be. Depths are as in `probing`."""

import math
from typing import NamedTuple

from scenegraph.errors import BadValueError
from scenegraph.fastening import gaps, inserts, refusals, traps
from scenegraph.fastening.passage import Passage
from scenegraph.fastening.probing import FLUSH, Bore, Probe
from scenegraph.fastening.request import Request
from scenegraph.fastening.seats import Seat, Seats
from scenegraph.hardware import sizes
from scenegraph.hardware.fastener_tables import INSERTS, SCREW_LENGTHS, SCREWS
from scenegraph.support.messages import figure

#: A screw holds if it goes this many pitches past a nut, or this many diameters into a thread.
_PITCHES_PAST_NUT, _DIAMETERS_ENGAGED = 2, 1.5
#: A thread that is formed in plastic needs this many.
_DIAMETERS_FORMED = 2.0
#: Where a blind hole is too shallow for that, this many will do, with a warning.
_LEAST_DIAMETERS_ENGAGED = 1.0


class Plan(NamedTuple):
    """One screw."""

    head: Seat
    length: float
    nut: Seat | None
    insert: Seat | None
    #: What to warn of, each worded to follow a count of screws.
    doubts: list[str]


class _Hold(NamedTuple):
    """The nut, insert or hole that holds a screw. Its numbers are depths."""

    name: str  # for messages
    top: float
    least_tip: float  # where the tip must get to
    best_tip: float  # and where it should
    doubt: str | None = None


class Planner:
    """Plans the screw for one hole of the part at `path`. A refusal is a `BadValueError`."""

    def __init__(self, request: Request, path: str, probe: Probe) -> None:
        self._request, self._path = request, path
        self._seats = Seats(request, path, probe)
        self._head = self._seats.head()
        #: The depth from which the screw's length counts.
        self._start = self._head.depth - request.head_washer_thickness
        self._passage = Passage(request, probe, path, self._head.depth)

    def plan(self) -> Plan:
        """The shortest screw that holds, or the one of the length that was asked for."""
        nut = self._nut_seat() if self._request.nut else None
        insert = self._insert_seat() if self._request.insert else None
        hold: _Hold | None
        if nut:
            hold = self._hold_of_nut(nut)
        elif insert:
            hold = self._hold_of_insert(insert)
        else:
            hold = self._hold_of_thread()
        if self._request.length is None:
            length, doubt = self._chosen_length(hold)
        else:
            length, doubt = self._request.length, self._doubt_of_length(self._request.length, hold)
        doubts = [self._seats.doubt_of_head(), doubt, hold.doubt if hold else None]
        if nut:
            doubts.append(traps.doubt_of_trap(self._passage, self._seats, nut))
        if nut and self._request.length is None and not gaps.is_far(self._passage, nut.depth):
            doubts += gaps.doubts_of_stack(self._passage, nut.depth)
            doubts.append(gaps.doubt_of_part_left_out(self._passage, nut))
        return Plan(self._head, length, nut, insert, list(filter(None, doubts)))

    def _chosen_length(self, hold: _Hold | None) -> tuple[float, str | None]:
        """The shortest standard one that holds well, or else the longest that fits; and a doubt."""
        if hold is None:
            raise refusals.unheld(self._passage)
        best = self._shortest(hold.best_tip - self._start)
        if self._fits(best):
            return best, self._doubt_of_distance(hold)
        longest = max(filter(self._fits, self._standard_lengths()), default=0.0)
        tip = self._start + longest
        if tip >= hold.least_tip - FLUSH:
            return longest, f"{self._engagement(longest, hold)}: a longer one would bottom out"
        refusal = refusals.blocked(self._passage, best)
        if longest and tip > hold.top + FLUSH:
            engagement = self._engagement(longest, hold)
            raise BadValueError(f"{refusal}; length={longest:g} fits, but {engagement}")
        raise refusal

    def _doubt_of_length(self, length: float, hold: _Hold | None) -> str | None:
        """That of a length that was asked for. One that is of no use is refused."""
        tip = self._start + length
        if hold is None and (reason := refusals.other_size(self._passage, tip)):
            raise BadValueError(f"nothing would hold it: {reason}")
        if not self._fits(length):
            raise refusals.blocked(self._passage, length)
        if hold is None:  # what holds it need not be in the model, unless its hole is blind
            reason = self._passage.obstacle and refusals.missing_insert(self._passage, tip)
            return f"nothing holds it: {reason}" if reason else None
        if tip >= hold.least_tip - FLUSH:
            return None
        if tip > hold.top + FLUSH:
            return self._engagement(length, hold)
        if self._request.nut or self._request.insert or not gaps.is_far(self._passage, hold.top):
            needed = figure(hold.best_tip - self._start)
            raise BadValueError(f"it would not reach {hold.name}, for which it needs {needed} mm")
        return None

    def _engagement(self, length: float, hold: _Hold) -> str:
        return f"only {figure(self._start + length - hold.top)} mm of thread enters {hold.name}"

    def _doubt_of_distance(self, hold: _Hold) -> str | None:
        if not gaps.is_far(self._passage, hold.top):
            return None
        gap = figure(gaps.widest_gap(self._passage, hold.top))
        return f"a gap of {gap} mm is crossed to reach {hold.name}; give a length if that is meant"

    def _nut_seat(self) -> Seat:
        seat = self._seats.nut(self._head, self._passage.floor)
        if seat.depth > self._passage.floor:
            raise refusals.blocked(self._passage)
        for bore in self._passage.bores:
            if bore.ring in ("nut", "insert") and bore.top < seat.depth:
                raise BadValueError(f"{bore.path!r} holds it already; leave out nut=True")
        return seat

    def _insert_seat(self) -> Seat:
        for bore in self._passage.reached:
            if bore.ring in ("nut", "insert"):
                raise BadValueError(f"{bore.path!r} is there already; leave out insert=True")
        pilot = inserts.empty_pilot(self._passage)
        if pilot is None:
            raise refusals.no_pilot(self._passage)
        inserts.require_depth(pilot, self._request.size)
        return Seat(pilot.path, pilot.top)

    def _hold_of_insert(self, seat: Seat) -> _Hold:
        end = seat.depth + INSERTS[self._request.size].length
        hold = self._hold_within(f"its insert in {seat.path!r}", seat.depth, end)
        return hold._replace(doubt=inserts.doubt_of_wall(self._passage, seat, self._request.size))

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
        threads = list(filter(self._passage.is_thread, self._passage.reached))
        if not threads:
            return None
        bore = min(threads, key=self._unlikeliness)
        if self._passage.may_be_clearance(bore) and self._leads_to_mistake(bore):
            return None
        name = repr(bore.path)
        if bore.ring and self._request.self_tapping:
            raise BadValueError(f"{name} has a machine thread; leave out self_tapping=True")
        if bore.ring == "nut":
            return self._hold_through(name, bore.top)
        hold = self._hold_within(name, bore.top, bore.bottom if bore.is_open_below else math.inf)
        if bore.ring == "insert":
            return hold._replace(doubt=inserts.doubt_of_grip(self._passage, bore))
        if self._passage.breaks_out(bore.path, self._request.diameter, bore.top, bore.bottom):
            return hold._replace(doubt=f"the thread breaks out of the side of {name}")
        return hold

    def _leads_to_mistake(self, bore: Bore) -> bool:
        """Whether a hole is the one under the head, and leads to an empty pilot or a wrong size."""
        mistake = refusals.other_size(self._passage) or refusals.missing_insert(self._passage)
        return bore.path == self._path and mistake is not None

    def _hold_within(self, name: str, top: float, end: float) -> _Hold:
        """That of a thread which is open below the depth `end`."""
        diameter = self._request.diameter
        least_tip = min(top + _LEAST_DIAMETERS_ENGAGED * diameter, end)
        engaged = _DIAMETERS_FORMED if self._request.self_tapping else _DIAMETERS_ENGAGED
        best_tip = min(top + engaged * diameter, end)
        return _Hold(name, top, least_tip, best_tip)

    def _unlikeliness(self, thread: Bore) -> tuple[bool, bool, bool, float]:
        """Orders threads."""
        is_far, is_own = gaps.is_far(self._passage, thread.top), thread.path == self._path
        return is_far, is_own, self._passage.may_be_clearance(thread), thread.top

    def _fits(self, length: float) -> bool:
        return self._start + length <= self._passage.floor + FLUSH

    def _standard_lengths(self) -> list[float]:
        """The standard series, from the shortest that is made. Long ones go on past its range."""
        shortest = SCREWS[self._request.head][self._request.size].shortest
        return [each for each in SCREW_LENGTHS if each >= shortest]

    def _shortest(self, needed: float) -> float:
        for length in self._standard_lengths():
            if length >= needed - FLUSH:
                return length
        raise BadValueError(f"it would be {figure(needed)} mm long, which no standard one is")
