"""Sampling a motion so that a player's straight lines and shortest arcs follow it."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.motion import Motion, poses_along
from scenegraph.errors import FormatError
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import limits
from scenegraph.support.types import Floats, Ints

#: How far a node may stray from the motion, in its parent, halfway between two samples.
_TOLERANCE_MM = 0.01
_TOLERANCE_DEGREES = 0.01
#: The most that a joint turns between samples. Poses alone cannot tell 370° from 10°.
_MOST_DEGREES_A_SPAN = 20.0
_MOST_SAMPLES = 1_000_000
#: How many times the spans are refined, and the most pieces that one round cuts a span into.
_MOST_ROUNDS = 12
_MOST_PIECES = 8
#: About how many poses, rows times samples, are evaluated at a time.
_POSES_AT_ONCE = 2e6


class Samples(NamedTuple):
    """A motion at some moments."""

    times: Floats  # (times,), in seconds
    rows: Ints  # (moving,): the rows that the motion may move
    local: Floats  # pairs (7, moving, times): their poses in their parents
    turns: Floats  # (coordinates, times): how far each joint has turned, in degrees

    def at(self, indices: Ints) -> Samples:
        """A copy of the samples at some of the times."""
        return Samples(
            self.times[indices], self.rows, self.local[:, :, indices], self.turns[:, indices]
        )


def sample_motion(scene: SceneArrays, motion: Motion) -> Samples:
    """A motion at its keyframes, and between them as densely as it needs."""
    times = _first_times(scene, motion)
    for _ in range(_MOST_ROUNDS):
        with_midpoints = _evaluated(scene, motion, _subdivided(times, 2))
        ends = np.searchsorted(with_midpoints.times, times)
        samples = with_midpoints.at(ends)
        error = _interpolation_error(samples, with_midpoints.at(ends[:-1] + 1))
        if (error <= 1).all():
            break
        # A chord's error falls with the square of its length.
        pieces = np.ceil(np.sqrt(error.clip(1, _MOST_PIECES**2)))
        times = _subdivided(times, pieces)
    _make_signs_continuous(samples.local[3:])
    return samples


def _first_times(scene: SceneArrays, motion: Motion) -> Floats:
    """The keyframes' times, with enough between them that no joint turns far in one span."""
    keyframe_times = np.unique([0.0, *motion.times])
    coarse = _evaluated(scene, motion, _subdivided(keyframe_times, 4))
    largest_turn = abs(np.diff(coarse.turns)).max(axis=0, initial=1)  # (spans,), in degrees
    return _subdivided(coarse.times, np.ceil(largest_turn / _MOST_DEGREES_A_SPAN))


def _interpolation_error(samples: Samples, midpoints: Samples) -> Floats:
    """(spans,): how far the worst node is from where a player puts it, over the tolerance."""
    start = samples.local[:, :, :-1]
    end = samples.local[:, :, 1:]
    # Times are rounded to 32 bits, so this is not quite a half.
    fraction = (midpoints.times - samples.times[:-1]) / np.diff(samples.times)
    played_translation = start[:3] * (1 - fraction) + end[:3] * fraction
    played_rotation = arrays.slerp(start[3:], end[3:], fraction)
    mm = _longest(midpoints.local[:3] - played_translation)
    degrees = _longest(arrays.turn_between(played_rotation, midpoints.local[3:]))
    return np.maximum(mm / _TOLERANCE_MM, degrees / _TOLERANCE_DEGREES)


def _longest(vectors: Floats) -> Floats:
    """(spans,): the greatest length in each span, of vectors (3, moving, spans)."""
    return np.linalg.norm(vectors, axis=0).max(axis=0, initial=0)


def _make_signs_continuous(quaternions: Floats) -> None:
    """Negate, in place, some of (4, moving, times), so that each is on the side of the one before.

    This is for players that do not take the shortest arc.
    """
    dot_with_previous = (quaternions[:, :, 1:] * quaternions[:, :, :-1]).sum(axis=0)
    quaternions[:, :, 1:] *= np.where(dot_with_previous < 0, -1, 1).cumprod(axis=1)


def _subdivided(times: Floats, pieces: Floats | int) -> Floats:
    """The times that cut each span into equal pieces, less any that are not distinct in 32 bits.

    `pieces` is (spans,), or one number for all.
    """
    pieces_by_span = np.broadcast_to(pieces, len(times) - 1)
    if pieces_by_span.sum() > _MOST_SAMPLES or times[-1] > limits.LARGEST_NUMBER:
        raise FormatError(f"the motion needs more than {_MOST_SAMPLES:,} samples; make it shorter")
    new_index = np.concatenate([[0], np.cumsum(pieces_by_span)])  # of each of the given times
    new_times = np.interp(np.arange(new_index[-1] + 1), new_index, times)
    return np.unique(new_times.astype(np.float32)).astype(np.float64)


def _evaluated(scene: SceneArrays, motion: Motion, times: Floats) -> Samples:
    """The motion at exactly these times."""
    mechanism = scene.mechanism
    degrees_per_unit = np.linalg.norm(mechanism.joints.unit_twists[:, 3:], axis=1)  # (coordinates,)
    batch_count = min(math.ceil(len(mechanism) * len(times) / _POSES_AT_ONCE), len(times))
    local = []
    turns = []
    for batch in np.array_split(times, batch_count):
        poses = poses_along(motion, scene, batch)
        rows = np.flatnonzero(mechanism.is_derived(poses.configuration)[scene.selection])
        parents = poses.world[:, scene.hierarchy.parent[rows]]
        local.append(arrays.between(parents, poses.world[:, rows]))
        turns.append(poses.configuration.values * degrees_per_unit[:, None])
    return Samples(times, rows, np.concatenate(local, axis=2), np.hstack(turns))
