"""`Inputs`: what drives a mechanism across each of N boxes."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays, curves
from scenegraph.support.types import Floats, Ints

#: A direction in which a curve extends by less than this share of its size is rounding.
_FLAT = 1e-12


class AxisMoves(NamedTuple):
    """Moves along or about three axes at right angles, enclosed for N boxes that have one axis."""

    axes: Floats  # (N, axis, x y z)
    slopes: Floats  # (N, 3), in mm or radians
    slack: Floats  # (N, 3)


class Track(NamedTuple):
    """A row's origin on a curve."""

    slides: AxisMoves  # in the frame of its carrier
    turns: AxisMoves  # in its own frame


@attrs.frozen(eq=False)
class Inputs:
    """Whatever is not named here stands still, unless a coupling or a loop moves it."""

    #: (N, axes) in degrees or mm, by coordinate. These change evenly across a box.
    slopes: Mapping[int, Floats]
    #: By stage, for the rotation vectors that follow an arc. Their axes are in the moved frame.
    arcs: Mapping[int, AxisMoves] = attrs.Factory(dict)
    #: By row.
    tracks: Mapping[int, Track] = attrs.Factory(dict)


def even_slopes(times: Floats, keys: Floats, middles: Floats, halves: Floats) -> Floats:
    """The slopes (values, N) of values that change evenly between `keys` (values, K).

    Here and below, the keys are at `times` (K,), and N intervals of time, none of which has a key
    inside it, are given by their `middles` and `halves` (N,).
    """
    if len(times) == 1:
        return np.zeros((len(keys), len(middles)))
    span, _, share = _within_spans(times, middles, halves)
    return np.diff(keys)[:, span] * share


def along_arcs(times: Floats, keys: Floats, middles: Floats, halves: Floats) -> AxisMoves:
    """The turns of `curves.along_arcs`, through the rotation vectors `keys` (3, K) in degrees."""
    if len(times) == 1:
        return _still(len(middles))
    span, _, share = _within_spans(times, middles, halves)
    r = arrays.turns(keys)
    turns = np.radians(arrays.turn_between(r[:, :-1], r[:, 1:])).T  # (spans, 3)
    axes, steps = _principal_axes(turns[:, None])
    return AxisMoves(axes[span], steps[span, 0] * share[:, None], np.zeros((len(span), 3)))


def along_curve(times: Floats, keys: Floats, middles: Floats, halves: Floats) -> Track:
    """The moves of `curves.through`, through the pairs `keys` (7, K)."""
    if len(times) == 1:
        return Track(_still(len(middles)), _still(len(middles)))
    span, t, share = _within_spans(times, middles, halves)
    points, rotations = curves.control_points(times, keys)

    axes, steps = _principal_axes(np.diff(points, axis=0).transpose(2, 0, 1))
    slides = AxisMoves(axes[span], *_cubic(steps[span], t, share))

    between = [arrays.turn_between(rotations[k], rotations[k + 1]) for k in range(3)]
    turn_steps = np.radians(between).transpose(2, 0, 1)  # (spans, step, x y z)
    axes, steps = _principal_axes(turn_steps)
    slopes, slack = _cubic(steps[span], t, share)  # about a single axis, the angle is a cubic too
    wanders = steps[span, :, 1:].any(axis=(1, 2))
    angles = _fastest_turn(turn_steps)[span] * share
    slopes[wanders], slack[wanders] = 0, about_any_axis(angles[wanders])[:, None]
    return Track(slides, AxisMoves(axes[span], slopes, slack))


def about_any_axis(angles: Floats) -> Floats:
    """How far each of three hinges at right angles must turn, to give every turn up to an angle."""
    return np.where(angles < np.pi / 2, angles, np.pi)


def _still(count: int) -> AxisMoves:
    return AxisMoves(np.tile(np.eye(3), (count, 1, 1)), np.zeros((count, 3)), np.zeros((count, 3)))


def _within_spans(times: Floats, middles: Floats, halves: Floats) -> tuple[Ints, Floats, Floats]:
    """Each interval's span, and its middle and its half as shares of that. Outside, no half."""
    span, t = curves.spans_at(times, middles)
    is_inside = (times[0] < middles) & (middles < times[-1])
    return span, t, is_inside * halves / np.diff(times)[span]


def _principal_axes(steps: Floats) -> tuple[Floats, Floats]:
    """The principal axes (spans, 3, 3) of some steps (spans, step, 3), and the steps on those."""
    axes = np.linalg.svd(steps).Vh
    on_axes = steps @ axes.mT
    size = np.abs(on_axes).max(axis=1, keepdims=True)
    is_needed = size > _FLAT * np.maximum(size[:, :, :1], 1)
    return axes, on_axes * is_needed


def _cubic(steps: Floats, t: Floats, half: Floats) -> tuple[Floats, Floats]:
    """The slopes and slack (N, 3) of Bézier cubics with the control `steps` (N, step, 3)."""
    first, second, third = steps.transpose(1, 0, 2)
    t, half = t[:, None], half[:, None]
    # Its Taylor series about t, which ends with the cube.
    linear = 3 * ((1 - t) ** 2 * first + 2 * t * (1 - t) * second + t**2 * third)
    square = 3 * ((1 - t) * (second - first) + t * (third - second))
    cube = first - 2 * second + third
    return linear * half, np.abs(square) * half**2 + np.abs(cube) * half**3


def _fastest_turn(steps: Floats) -> Floats:
    """A bound (spans,) on the radians per span of curves made of arcs, from their control steps.

    A point on an arc moves along it by no more than the longest step, and with the arc's ends by
    no more than the faster of those, times `spread`. De Casteljau's algorithm does that thrice.
    """
    longest = np.linalg.norm(steps, axis=2).max(axis=1)
    spread = 1 / np.cos(longest / 4)
    return longest * (1 + spread + spread**2)
