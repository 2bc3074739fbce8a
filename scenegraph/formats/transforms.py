"""Splitting a file's matrices into displacements and what no displacement can do."""

from collections.abc import Hashable

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import from_pairs
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.errors import FormatError
from scenegraph.support import limits
from scenegraph.support.types import Bools, Floats

#: A scale, shear or mirror as a 3×3 matrix; None if there is none.
type Distortion = Floats | None

_NO_TRANSFORM = np.eye(4)


class Transforms:
    """All the matrices of a file, in mm with Z up."""

    def __init__(self, matrices: list[Floats | None], basis: Floats) -> None:
        """Each matrix is 4×4, in the file's axes and unit, or None for no transform.

        `basis` (3, 3) takes the file's coordinates to ours. It only scales and swaps axes.
        """
        given = np.array([_NO_TRANSFORM if each is None else each for each in matrices])
        given = given.reshape(-1, 4, 4)
        if not (np.abs(given) < limits.LARGEST_NUMBER).all():
            raise FormatError("a transform holds NaN, infinity or an absurdly large number")
        axes = np.sign(basis)  # without the scale
        self._linear = axes @ given[:, :3, :3] @ axes.T  # (N, 3, 3)
        self._translation = given[:, :3, 3] @ basis.T  # (N, 3), in mm

        # Nearly all matrices are rigid, and those are converted together.
        rigid = np.flatnonzero(_is_rigid(self._linear))
        translations = self._translation[rigid].T + 0.0  # the sum turns −0 into 0
        pairs = np.vstack([translations, arrays.quaternions(self._linear[rigid])])  # (7, rigid)
        self._rigid_poses = dict(zip(rigid.tolist(), from_pairs(pairs), strict=True))

    def split(self, number: int, above: Distortion) -> tuple[Displacement, Distortion] | None:
        """One matrix, under the distortion `above`, as a displacement of a distorted target.

        None if it flattens its target to a line or a point.
        """
        if above is None and number in self._rigid_poses:
            return self._rigid_poses[number], None
        linear = self._linear[number]
        translation = self._translation[number]
        if above is not None:
            linear = above @ linear
            translation = above @ translation
        rotation = _rotation_factor(linear)
        if rotation is None:
            return None
        pose = Displacement(translation, Quaternion.from_matrix(rotation))
        distortion = rotation.T @ linear
        return pose, None if _is_rigid(distortion) else distortion


def distortion_key(distortion: Distortion) -> Hashable:
    """A key that is equal for distortions that agree to about six digits."""
    if distortion is None:
        return None
    size = np.abs(distortion).max()
    proportions = (distortion / size).round(5) + 0.0
    return float(f"{size:.5e}"), proportions.tobytes()


def _rotation_factor(linear: Floats) -> Floats | None:
    """The rotation (3, 3) in a matrix's polar decomposition; None if its rank is under two."""
    left, stretches, right = np.linalg.svd(linear)  # the largest stretch is first
    if not stretches[0] < limits.LARGEST_NUMBER:
        raise FormatError("nested scales grow absurdly large")
    if stretches[1] <= 1e-12 * stretches[0]:
        return None
    rotation = left @ right
    # Every mirror is made one across X, so that all share a variant.
    rotation[:, 0] *= np.sign(np.linalg.det(rotation))
    # The decomposition's rounding must not spoil a quarter turn.
    nearest_whole = rotation.round()
    return np.where(abs(rotation - nearest_whole) < 1e-14, nearest_whole, rotation)


def _is_rigid(linear: Floats) -> Bools:
    """Whether each of some matrices (..., 3, 3) is a rotation, but for rounding."""
    error = np.abs(linear.mT @ linear - np.eye(3)).max(axis=(-2, -1))
    return (error <= arrays.RIGID_TOLERANCE) & (np.linalg.det(linear) > 0)
