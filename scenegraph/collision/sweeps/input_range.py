"""How far an input joint can go, and after how far the mechanism repeats. Values are in ° or mm."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadValueError, LoopError
from scenegraph.kinematics.coordinates import is_rotation_vector
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats

#: No longer cycle is looked for.
MOST_TURNS = 100
#: Loops mostly repeat within this many cycles of their couplings, so those are tried first.
_USUAL_CYCLES = 4
#: A cycle is measured from this far along, since a linkage may rest where two branches cross.
_LEAD_IN = 57.0
_SAME = 1e-4
#: A stop is found to within this, after a scan in steps of 1 or in this many.
_STOP_RESOLUTION = 1e-4
_MOST_STEPS = 720


class Stop(NamedTuple):
    """Where a loop ends an input's travel: at the limit of a joint in it, or because it locks."""

    value: float
    locked_loops: tuple[str, ...] = ()  # their paths

    @property
    def is_lock(self) -> bool:
        """Whether a lock ends it, and not a limit."""
        return bool(self.locked_loops)


class InputRange:
    """Of the joint with one value at a `path`, while the other inputs stay as they are."""

    def __init__(self, scene: SceneArrays, path: str) -> None:
        self._scene = scene
        self._path = path
        table = self._table = scene.mechanism.joints
        self._joint_number = table.find(path)
        number = table.first_coordinate.item(self._joint_number)
        if self._joint_number in table.couplings.leader_of:
            table.checked({path: 0.0}, many=False)  # it refuses, and names the leader
        self.coordinate = table.coordinates[number]
        self.value = scene.configuration.values.item(number, 0)

        couplings = table.couplings
        #: Its own coordinate, and those that are coupled to it.
        self._coupled = np.flatnonzero((couplings.source == number) & (couplings.ratio != 0))
        low, high = couplings.feasible_limits(table.low, table.high)
        #: Between these, neither it nor a joint that is coupled to it is beyond a limit.
        self.low, self.high = low.item(number), high.item(number)
        self._linkages = [each for each in scene.mechanism.linkages if number in each.coordinates]

    @property
    def is_alone(self) -> bool:
        """Whether no other joint moves with it."""
        return len(self._coupled) == 1 and not self._linkages

    def cycle(self) -> float:
        """The least travel after which all stands as it did; infinite beyond `MOST_TURNS`."""
        if self._table.unit_twists[self._coupled, :3].any():
            return math.inf
        ratios = self._table.couplings.ratio[self._coupled]
        fractions = [Fraction(ratio).limit_denominator(MOST_TURNS) for ratio in ratios]
        turns = math.lcm(*(fraction.denominator for fraction in fractions))
        if turns > MOST_TURNS or not np.allclose(np.array(fractions, float), ratios, 1e-12, 0):
            return math.inf
        return self._cycle_of_loops(360.0 * turns) if self._linkages else 360.0 * turns

    def whole(self) -> tuple[float, float]:
        """From limit to limit or else a cycle, cut short by the limits of the joints it moves."""
        own, low, high = self.coordinate, self.low, self.high
        cycle = math.inf if math.isfinite(own.high - own.low) else self.cycle()
        if high - low > cycle:
            only_limit = own.low if math.isfinite(own.low) else own.high
            start = min(max(only_limit if math.isfinite(only_limit) else 0.0, low), high - cycle)
            ends = start, start + cycle
            low, high = max(low, self.value - cycle), min(high, self.value + cycle)
        elif math.isfinite(high - low):
            ends = low, high
        elif any(own.shift):
            raise BadValueError(
                f"joint {self._path!r} travels without limit, so give it a range to sweep"
            )
        else:
            return self._between_stops()

        if not self._has_limits_in_loops():
            return ends
        stops = [self.stop_toward(end) for end in (low, high)]
        if not any(stops) or any(stop and stop.is_lock for stop in stops):
            return ends  # a lock is a fault, which the sweep reports
        first, last = stops
        return first.value if first else low, last.value if last else high

    def stop_toward(self, end: float) -> Stop | None:
        """The last value that its loops allow on the way from its own to `end`; None if all."""
        if not self._linkages:
            return None
        stretches = min(math.ceil(abs(end - self.value) / _MOST_STEPS), MOST_TURNS)
        for good, bad in pairwise(np.linspace(self.value, end, max(stretches, 1) + 1).tolist()):
            if error := self._error_between(good, bad):
                return self._stop_between(good, bad, error)
        return None

    def _stop_between(self, good: float, bad: float, error: BadValueError) -> Stop:
        while abs(bad - good) > _STOP_RESOLUTION:
            middle = (good + bad) / 2
            if nearer := self._error_between(good, middle):
                bad, error = middle, nearer
            else:
                good = middle
        return Stop(good, error.loops if isinstance(error, LoopError) else ())

    def _between_stops(self) -> tuple[float, float]:
        """The range of a hinge that has no cycle, and lacks a limit of its own."""
        stops = []
        for limit, direction in (self.low, -1), (self.high, 1):
            is_limited = math.isfinite(limit)
            stop = self.stop_toward(
                limit if is_limited else self.value + direction * 360 * MOST_TURNS
            )
            if stop is None and not is_limited:
                raise BadValueError(
                    f"the joints that {self._path!r} moves do not come back to where they were "
                    f"within {MOST_TURNS} turns of it, so give it a range to sweep"
                )
            stops.append(stop or Stop(limit))
        low, high = stops
        if low.is_lock or high.is_lock:  # that is a fault
            lock = high if high.is_lock else low
            raise LoopError(
                f"joint {self._path!r} turns only from {low.value:.2f} to {high.value:.2f}, not "
                f"all the way round: its loop locks at {self._path} = {lock.value:.6g}; if that is "
                "meant, give it limits, or a range to sweep",
                loops=lock.locked_loops,
            )
        return low.value, high.value

    def _has_limits_in_loops(self) -> bool:
        table = self._table
        in_loops = [coordinate for each in self._linkages for coordinate in each.coordinates]
        is_moved = np.isin(table.couplings.source, in_loops)
        is_moved[self._coupled] = False
        return bool(np.isfinite([table.low[is_moved], table.high[is_moved]]).any())

    def _error_between(self, start: float, end: float) -> BadValueError | None:
        steps = min(math.ceil(abs(end - start)), _MOST_STEPS)
        try:
            self._solved(
                np.linspace(end, start, steps, endpoint=False) if steps else np.array([end])
            )
        except BadValueError as error:
            return error
        return None

    def _solved(self, values: Floats) -> Floats:
        """Every coordinate (coordinates, N), at some values (N,) of this one."""
        given = {**self._scene.configuration.given, self._joint_number: values[None]}
        return self._scene.mechanism.solve(given).values

    def _cycle_of_loops(self, least: float) -> float:
        """The first multiple of the couplings' cycle at which the loops are back too."""
        table = self._table
        # A hinge that gains whole turns is back, unless they bring it nearer to a limit.
        is_limited = np.isfinite(table.low) | np.isfinite(table.high)
        is_limited[self._coupled] = False
        is_hinge = ~table.unit_twists[:, :3].any(axis=1) & ~is_limited
        # A ball follows from the rest, but for the spin of a rod, which need never repeat.
        counts = np.repeat(
            [not is_rotation_vector(stage) for stage in table.stages], np.diff(table.stage_start)
        )
        most = int(360 * MOST_TURNS / least)
        for count in min(_USUAL_CYCLES, most), most:
            try:
                values = self._solved(self.value + _LEAD_IN + least * np.arange(count + 1))
            except BadValueError:
                return math.inf  # a limit or a lock comes first
            change = values[:, 1:] - values[:, :1]
            change[is_hinge] = (change[is_hinge] + 180) % 360 - 180
            is_back = (np.abs(change[counts]) < _SAME).all(axis=0)
            if is_back.any():
                return least * (1 + int(is_back.argmax()))
        return math.inf
