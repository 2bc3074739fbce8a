"""The outline of a spur gear, as a rack cutter generates it. Lengths are in modules.

The cutter is the basic rack of ISO 53, profile A, and rolls on the pitch circle. A point of the
cutter cuts at the moment when its normal passes through the pitch point. So its straight flank
leaves an involute, and its rounded tip leaves the root fillet. Under 18 teeth the fillet cuts into
the involute: that undercut is just what the tips of a mating gear or rack need.

Points are x + iy. The gap between two teeth is centred on +X, until the outline is put together.
"""

import itertools
import math
from collections.abc import Callable

import attrs
import numpy as np

from scenegraph.sketches.edges import Edges, Points
from scenegraph.support.types import Floats

PRESSURE_ANGLE = math.radians(20)
ADDENDUM = 1.0
DEDENDUM = 1.25
_ROUNDING = 0.38  # the radius of the cutter's corners

#: How far the arcs may be from the true flank.
_FLANK_ERROR = 0.001
_BISECTIONS = 50


@attrs.frozen
class ToothGap:
    """The upper side of one gap, for teeth that are `thinning` thinner at the pitch circle."""

    teeth: int
    thinning: float

    def is_possible(self) -> bool:
        """Whether the cutter has a tip, and leaves each tooth a neck and a tip."""
        if self._tip_center_y <= 0:
            return False
        fillet = self._root_fillet(np.linspace(PRESSURE_ANGLE, math.pi / 2, 50))
        tip = self._involute(np.array([self._tip_radius]))
        return bool(np.angle(np.append(fillet, tip)).max() < 0.99 * math.pi / self.teeth)

    def outline(self) -> Edges:
        """The whole gear, anticlockwise, with a tooth centred on +X."""
        last_normal = self._last_fillet_normal()
        first_radius = abs(self._root_fillet(np.array([last_normal]))[0])
        fillet = _arcs(self._root_fillet, math.pi / 2, last_normal)
        rising = Edges.joined([fillet, _arcs(self._involute, first_radius, self._tip_radius)])

        half_pitch = math.pi / self.teeth  # radians
        rising = rising.mapped(np.exp(-1j * half_pitch))
        falling = rising.mapped(1, mirrors=True).reversed()
        tip_radians = 2 * np.angle(falling.start[0])
        root_radians = 2 * (half_pitch - np.angle(falling.end[-1]))
        corners = [*rising.start, rising.end[-1], *falling.start, falling.end[-1]]
        bulges = [*rising.bulge, np.tan(tip_radians / 4), *falling.bulge, np.tan(root_radians / 4)]

        turns = np.exp(2j * half_pitch * np.arange(self.teeth))
        return Edges.closed(np.outer(turns, corners).ravel(), np.tile(bulges, self.teeth))

    @property
    def _pitch_radius(self) -> float:
        return self.teeth / 2

    @property
    def _base_radius(self) -> float:
        return self._pitch_radius * math.cos(PRESSURE_ANGLE)

    @property
    def _tip_radius(self) -> float:
        return self._pitch_radius + ADDENDUM

    @property
    def _half_width(self) -> float:
        """Of the cutter's tooth on its pitch line, and so of the gap on the pitch circle."""
        return math.pi / 4 + self.thinning / 2

    @property
    def _tip_center_y(self) -> float:
        """From the middle of the cutter's tooth to the centre of its rounded corner."""
        flank_y = self._half_width - (DEDENDUM - _ROUNDING) * math.tan(PRESSURE_ANGLE)
        return flank_y - _ROUNDING / math.cos(PRESSURE_ANGLE)

    def _involute(self, radii: Floats) -> Points:
        """The points of the flank at some radii. Within the base circle it is taken as radial."""
        pressure_angles = np.arccos(np.minimum(self._base_radius / radii, 1))
        at_pitch_circle = self._half_width / self._pitch_radius
        radians = at_pitch_circle + _inv(pressure_angles) - _inv(PRESSURE_ANGLE)
        return radii * np.exp(1j * radians)

    def _root_fillet(self, normals: Floats) -> Points:
        """What the cutter's corner leaves, by the radians from the pitch line to its normal.

        Those run from π/2, at the root circle, to the pressure angle.
        """
        depth = DEDENDUM - _ROUNDING + _ROUNDING * np.sin(normals)  # below the pitch line
        y_on_cutter = self._tip_center_y + _ROUNDING * np.cos(normals)
        y_when_cutting = depth / np.tan(normals)
        gear_radians = (y_when_cutting - y_on_cutter) / self._pitch_radius
        return (self._pitch_radius - depth + 1j * y_when_cutting) * np.exp(-1j * gear_radians)

    def _last_fillet_normal(self) -> float:
        """Where the fillet meets the involute: at its own end, unless it undercuts."""
        end_depth = DEDENDUM - _ROUNDING * (1 - math.sin(PRESSURE_ANGLE))
        if end_depth <= self._pitch_radius * math.sin(PRESSURE_ANGLE) ** 2:
            return PRESSURE_ANGLE
        beyond, before = PRESSURE_ANGLE, math.pi / 2
        for _ in range(_BISECTIONS):
            middle = (beyond + before) / 2
            point = self._root_fillet(np.array([middle]))
            is_in_tooth = np.angle(point) > np.angle(self._involute(abs(point)))
            if abs(point) < self._base_radius or is_in_tooth:
                before = middle
            else:
                beyond = middle
        return before


def _inv(radians: Floats | float) -> Floats:
    """The involute function."""
    return np.tan(radians) - radians


def _arcs(curve: Callable[[Floats], Points], first: float, last: float) -> Edges:
    """The fewest arcs, over equal ranges of a curve's parameter, that keep near enough to it.

    Each passes through three of its points. They are half as many as arcs that also match its
    directions, which counts in a shape that repeats them for every flank.
    """
    for count in itertools.count(1):
        parameters = np.linspace(first, last, 8 * count + 1)
        points = curve(parameters)
        start, middle, end = points[:-1:8], points[4::8], points[8::8]
        half_sweep = np.angle((end - middle) / (middle - start))
        arcs = Edges(start, end, np.tan(half_sweep / 2))
        if arcs.distance(points[:-1].reshape(count, 8).T).max() < 0.9 * _FLANK_ERROR:
            break
    return arcs
