"""Sampling a motion so that a player's straight lines and shortest arcs follow it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.motion import Motion, poses_along
from scenegraph.errors import FormatError
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.types import Floats, Ints

#: How far a node may stray from the motion, in its parent, halfway between two samples.
MILLIMETRES, DEGREES = 0.01, 0.01
#: The most that a joint turns between samples. Poses alone cannot tell 370° from 10°.
STEP = 20.0
MOST_SAMPLES = 1_000_000


class Samples(NamedTuple):
    """The poses in their parents, (7, rows, times), of the rows that a motion may move."""

    times: Floats
    rows: Ints
    pairs: Floats
    turns: Floats  # (coordinates, times): how far each joint has turned, in degrees


def sampled(scene: Scene, motion: Motion) -> Samples:
    """A motion at its keyframes, and between them as densely as it needs."""
    keys = np.unique([0.0, *motion.times])
    coarse = _at(scene, motion, _divided(keys, np.full(len(keys) - 1, 4)))
    pieces = np.ceil(abs(np.diff(coarse.turns)).max(axis=0, initial=1) / STEP)
    times = _divided(coarse.times, pieces)
    for _ in range(12):
        finer = _at(scene, motion, _divided(times, np.full(len(times) - 1, 2)))
        ends = np.searchsorted(finer.times, times)
        start, end = finer.pairs[:, :, ends[:-1]], finer.pairs[:, :, ends[1:]]
        middle = finer.pairs[:, :, ends[:-1] + 1]
        t = (finer.times[ends[:-1] + 1] - times[:-1]) / np.diff(times)
        shift = middle[:3] - (start[:3] * (1 - t) + end[:3] * t)
        turn = arrays.turn_between(arrays.slerp(start[3:], end[3:], t), middle[3:])
        error = np.maximum(_longest(shift) / MILLIMETRES, _longest(turn) / DEGREES)
        if (error <= 1).all():
            break
        # A chord's error falls with the square of its length.
        times = _divided(times, np.ceil(np.sqrt(error.clip(1, 64))))
    pairs = finer.pairs[:, :, ends]
    flips = np.where((pairs[3:, :, 1:] * pairs[3:, :, :-1]).sum(axis=0) < 0, -1, 1)
    pairs[3:, :, 1:] *= flips.cumprod(axis=1)  # for players that do not take the shortest arc
    return Samples(finer.times[ends], finer.rows, pairs, finer.turns[:, ends])


def _longest(vectors: Floats) -> Floats:
    return np.linalg.norm(vectors, axis=0).max(axis=0, initial=0)


def _divided(times: Floats, pieces: Floats) -> Floats:
    """Each span cut into equal pieces, at moments that are distinct in 32 bits."""
    if pieces.sum() > MOST_SAMPLES or times[-1] > 1e30:
        raise FormatError(f"the motion needs more than {MOST_SAMPLES:,} samples; make it shorter")
    marks = np.concatenate([[0], np.cumsum(pieces)])
    between = np.interp(np.arange(marks[-1] + 1), marks, times)
    return np.unique(between.astype(np.float32)).astype(np.float64)


def _at(scene: Scene, motion: Motion, times: Floats) -> Samples:
    pairs, turns = [], []
    flat = arrays_of(scene)
    mechanism = flat.mechanism
    rates = np.linalg.norm(mechanism.joints.unit_twists[:, 3:], axis=1)
    for some in np.array_split(
        times, min(math.ceil(len(mechanism) * len(times) / 2e6), len(times))
    ):
        poses = poses_along(motion, flat, some)
        rows = np.flatnonzero(mechanism.is_derived(poses.configuration)[flat.selection])
        parents = poses.world[:, flat.hierarchy.parent[rows]]
        pairs.append(arrays.between(parents, poses.world[:, rows]))
        turns.append(poses.configuration.values * rates[:, None])
    return Samples(times, rows, np.concatenate(pairs, axis=2), np.hstack(turns))
