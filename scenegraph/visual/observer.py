"""`Observer`: the camera of Maillot's PATK3D, held as one pair."""

import math
from typing import Literal

import attrs
import numpy as np

from scenegraph.algebra.displacement import Displacement, as_displacement, rotate, translate
from scenegraph.algebra.vector import Vector, X, Y, Z, as_direction, as_vector, cross
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support import arguments
from scenegraph.support.messages import brief, describe
from scenegraph.support.types import Floats, VectorLike
from scenegraph.visual.descriptor import parse_moves
from scenegraph.visual.lens import DEFAULT_FOV, DEFAULT_SIZE, checked_lens


def _checked(value: Displacement) -> Displacement:
    return as_displacement(value, "displacement")


@attrs.frozen(repr=False)
class Observer:
    """A position and a direction of sight. Immutable: each method gives a new observer.

    `displacement` is the article's (P, Q): it takes world coordinates to the observer's, in which
    the eye is at the origin and looks along −X, with Y to its right and Z up. `Observer()` is at
    (1, 0, 0), looking at the origin.
    """

    displacement: Displacement = attrs.field(default=translate(-1, 0, 0), converter=_checked)

    @classmethod
    def at(cls, position: VectorLike) -> Observer:
        """An observer at `position` (mm) who looks along decreasing X, with Z up."""
        return cls(translate(-as_vector(position, "position")))

    @property
    def position(self) -> Vector:
        """Where the eye is in the world, in mm."""
        return self.displacement.inverse().u

    @property
    def direction(self) -> Vector:
        """The unit vector in the world that the observer looks along."""
        return self._in_world(-X)

    @property
    def up(self) -> Vector:
        """The unit vector in the world that points up in the picture."""
        return self._in_world(Z)

    def _in_world(self, axis: Vector) -> Vector:
        """A direction of the observer's frame, in the world's."""
        return Vector(*self.displacement.r.conjugate().apply(axis).tolist())

    def look_at(self, point: VectorLike) -> Observer:
        """Facing `point` (mm) from the same position, with the horizon level.

        To look straight up or down the observer only tilts, keeping the same right-hand side.
        """
        eye = self.position
        target = as_vector(point, "point")
        back = eye - target
        rounding = 1e-12 * max(math.hypot(*eye), math.hypot(*target))
        if math.hypot(*back) <= rounding:
            raise BadValueError(f"the observer is at {brief(eye)}, so cannot look at it")
        looks_vertically = math.hypot(back.x, back.y) <= rounding
        if looks_vertically:
            back = Z * math.copysign(1, back.z)
            right = self._level_right()
        else:
            right = as_direction(cross(Z, back), "point")
        return Observer(Displacement.from_axes(eye, x=back, y=right).inverse())

    def _level_right(self) -> Vector:
        """The horizontal direction in the world that is to the observer's right, of any length."""
        right = self._in_world(Y)
        if abs(right.z) < 0.999:
            return right - Z * right.z
        return cross(self.direction, Z)  # rolled onto one side, so take it from the line of sight

    def translate(
        self,
        axis: VectorLike,
        distance: float,
        *,
        moving: Literal["observer", "scene"] = "observer",
    ) -> Observer:
        """After a step of `distance` mm by the observer or the scene, along the mover's `axis`."""
        step = as_direction(axis, "axis") * arguments.number(distance, "distance")
        return self._after(translate(step), moving)

    def rotate(
        self, axis: VectorLike, degrees: float, *, moving: Literal["observer", "scene"] = "observer"
    ) -> Observer:
        """After a right-handed turn by the observer or the scene, about the mover's `axis`."""
        return self._after(rotate(axis, degrees), moving)

    def _after(self, move: Displacement, moving: str) -> Observer:
        """The observer after a move, which is given in the frame of whichever is moving."""
        if moving == "observer":
            return Observer(move.inverse() * self.displacement)
        if moving == "scene":
            return Observer(self.displacement * move)
        raise BadValueError(f"moving must be 'observer' or 'scene', got {describe(moving)}")

    def move(self, descriptor: str) -> Observer:
        """After moves such as `"forward 10, turn right 20 degrees, pitch 30"`, in any letter case.

        `forward`, `back`, `left`, `right`, `up` and `down` take mm. `turn` (`left` or `right`),
        `pitch` (`up` or `down`) and `roll` (`right` or `left`) take degrees, and without a
        direction go the first way. Each move is made in the frame that the one before it left.
        """
        if not isinstance(descriptor, str):
            raise BadTypeError(f"a descriptor must be text, got {describe(descriptor)}")
        return self._after(Displacement.from_series(parse_moves(descriptor)), "observer")

    def as_matrix(self, *, layout: Literal["columns", "article"] = "columns") -> Floats:
        """The 4×4 view matrix, from world coordinates to the observer's.

        By default it acts on columns (x, y, z, 1). The article's layout acts on rows (1, x, y, z).
        """
        matrix = self.displacement.as_matrix()
        if layout == "article":
            return np.roll(matrix.T, 1, axis=(0, 1))
        if layout != "columns":
            raise BadValueError(f"layout must be 'columns' or 'article', got {describe(layout)}")
        return matrix

    def device_matrix(
        self, *, size: tuple[int, int] = DEFAULT_SIZE, fov: float = DEFAULT_FOV
    ) -> Floats:
        """The whole viewing pipeline as one 3×4 matrix, for `render`'s `size` and `fov`.

        It takes a world point (x, y, z, 1) to (column, row, 1) times the mm that it is ahead.
        """
        return checked_lens(size, fov).perspective_matrix() @ self.as_matrix()

    def project(
        self, points: VectorLike, *, size: tuple[int, int] = DEFAULT_SIZE, fov: float = DEFAULT_FOV
    ) -> Floats:
        """The (column, row) where `render` draws one point, or each of (N, 3), in perspective.

        They count from the picture's top left corner, so the first pixel's centre is (0.5, 0.5).
        A point that is not ahead of the eye gives NaN.
        """
        matrix = self.device_matrix(size=size, fov=fov)
        device = arguments.rows(points, 3, "points") @ matrix[:, :3].T + matrix[:, 3]
        depth = device[..., 2:]
        return device[..., :2] / np.where(depth > 0, depth, np.nan)

    def __repr__(self) -> str:
        return f"<Observer at {brief(self.position)}, looking along {brief(self.direction)}>"
