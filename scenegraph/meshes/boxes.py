"""Bounding boxes, oriented and axis-aligned. Lengths are in mm."""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.support.types import Floats

#: A box on the principal axes is taken if it has under this share of the aligned box's volume.
_WORTH_TURNING = 0.7


class OrientedBox(NamedTuple):
    """A box that reaches `half_size` each way from the origin of its `pose`."""

    pose: Floats  # (7,): a pair
    half_size: Floats  # (3,)


def oriented_box(points: Floats) -> OrientedBox:
    """A box round points (N, 3): on their frame's axes, or on their principal axes if far smaller.

    A part that was exported in its assembly's coordinates may lie askew in its own frame.
    """
    columns = np.ascontiguousarray(points.T)  # (3, N)
    low, high = columns.min(axis=1), columns.max(axis=1)
    axes = _principal_axes(columns)
    turned = axes.T @ columns
    turned_low, turned_high = turned.min(axis=1), turned.max(axis=1)
    if np.prod(turned_high - turned_low) < _WORTH_TURNING * np.prod(high - low):
        center = axes @ (turned_low + turned_high) / 2
        pose = np.concatenate([center, arrays.quaternions(axes)])
        return OrientedBox(pose, (turned_high - turned_low) / 2)
    pose = arrays.identity()
    pose[:3] = (low + high) / 2
    return OrientedBox(pose, (high - low) / 2)


def least_width(points: Floats) -> float:
    """How thin some points (N, 3) are, in mm: along their frame's axes or their principal ones."""
    columns = np.ascontiguousarray(points.T)
    turned = _principal_axes(columns).T @ columns
    return float(min(np.ptp(columns, axis=1).min(), np.ptp(turned, axis=1).min()))


def _principal_axes(columns: Floats) -> Floats:
    """The rotation (3, 3) whose columns are the principal axes of some points (3, N)."""
    centered = columns - columns.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(centered @ centered.T).eigenvectors
    return axes * np.sign(np.linalg.det(axes))  # right-handed


def aligned_bounds(poses: Floats, half_sizes: Floats) -> Floats:
    """The low and high corners (2, 3, ...) round boxes of poses (7, ...), half sizes (3, ...)."""
    centers = poses[:3]
    rotations = arrays.rotation_matrices(poses[3:])
    reach = np.einsum("...ij,j...->i...", np.abs(rotations), half_sizes)
    return np.array([centers - reach, centers + reach])


def enclosing(bounds: Floats) -> Floats:
    """The low and high corner (2, 3) round N boxes, given as their own corners (N, 2, 3)."""
    return np.array([bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0)])
