"""An observer with a lens: the named views, automatic framing, and projection to the screen.

In the observer's frame the eye is at the origin and looks along −X, with Y to its right and Z up.
A point's depth is its distance ahead of the eye, which is −x.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import translate
from scenegraph.algebra.vector import ORIGIN, X, Y, Z, as_direction
from scenegraph.errors import BadValueError
from scenegraph.scene.placements import placed_points, placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import unknown
from scenegraph.support.types import Floats, VectorLike
from scenegraph.visual.lens import Lens
from scenegraph.visual.observer import Observer

#: The side of the model that each named view is seen from.
VIEWS = {
    "iso": X - Y + Z,
    "front": -Y,
    "back": Y,
    "left": -X,
    "right": X,
    "top": Z,
    "bottom": -Z,
}
#: The share of the picture's width or height that a framed model takes.
FILL = 0.9

#: The depths of a model's nearest and furthest points, times these, give the near and far planes.
_NEAR_MARGIN = 0.99
_FAR_MARGIN = 1.01


class Camera(NamedTuple):
    """All that takes a point of the scene to a pixel."""

    observer: Observer
    lens: Lens
    #: Pixels per mm: at any depth if orthographic, else at a depth of 1 mm.
    scale: float
    #: The depths of the near and far planes, in mm. What is drawn lies between them.
    near: float
    far: float
    #: Whether some of the model is on the eye's side of the near plane, and must be cut off.
    clips: bool

    def supersampled(self, samples: int) -> Camera:
        """The same view, with `samples` × `samples` pixels in place of each one."""
        lens = self.lens._replace(
            width=self.lens.width * samples, height=self.lens.height * samples
        )
        return self._replace(lens=lens, scale=self.scale * samples)

    def project(self, points: Floats) -> Floats:
        """Points (..., 3) of the observer's frame, in screen space: (column, row, z).

        This z is a reversed depth: positive, and larger toward the eye. In perspective it goes as
        1 / depth, so that it is linear in the column and row across any flat face.
        """
        depth = -points[..., 0]
        pixels_per_mm: Floats | float
        if self.lens.orthographic:
            pixels_per_mm = self.scale
            z = 2 * self.far - depth
        else:
            pixels_per_mm = z = self.scale / depth
        column = self.lens.width / 2 + pixels_per_mm * points[..., 1]
        row = self.lens.height / 2 - pixels_per_mm * points[..., 2]
        return np.stack([column, row, z], axis=-1)

    def remoteness(self, z: Floats) -> Floats:
        """For each `z` of an orthographic camera: 0 at the model's nearest point, 1 at the back."""
        depth = 2 * self.far - z
        return ((depth - self.near / _NEAR_MARGIN) / (self.far - self.near)).clip(0, 1)

    def z_per_pixel(self, z: Floats) -> Floats | float:
        """The change in each `z` for a step toward the eye as long as a pixel is wide there."""
        return 1 / self.scale if self.lens.orthographic else z / self.scale


def facing(view: str | VectorLike) -> Observer:
    """An observer at the origin who looks as one does from a named side, or from a direction."""
    if isinstance(view, str):
        if view.lower() not in VIEWS:
            raise unknown("view", view, VIEWS)
        view = VIEWS[view.lower()]
    level = Observer.at(ORIGIN).look_at(Y)  # so that X is on the right from above and from below
    return level.look_at(-as_direction(view, "view"))


def framed(scenes: Iterable[SceneArrays], turned: Observer, lens: Lens) -> Camera:
    """The camera that looks as `turned` does, from where all of `scenes` just fit.

    Each side of the view frustum is pushed in until it touches the model. The eye goes midway
    between opposite sides, and as far back as the wider pair needs.
    """
    # Arrays of two are (horizontal, vertical).
    half_picture = FILL * np.array([lens.width, lens.height]) / 2  # pixels
    slope = np.zeros(2) if lens.orthographic else half_picture / lens.focal_length
    right, top = (slope[0], 1, 0), (slope[1], 0, 1)  # the outward normals of the frustum's sides
    left, bottom = (slope[0], -1, 0), (slope[1], 0, -1)
    support = _support(scenes, turned, np.array([right, top, left, bottom, X, -X]))
    half_extent = (support[:2] + support[2:4]) / 2  # mm
    eye_y, eye_z = (support[:2] - support[2:4]) / 2
    highest_x, lowest_x = support[4], -support[5]
    thickness = max(highest_x - lowest_x, 1e-9)

    if lens.orthographic:
        mm_per_pixel = max((half_extent / half_picture).max(), 1e-9 * thickness)
        scale = 1 / mm_per_pixel
        eye_x = highest_x + max(thickness, lens.focal_length / scale)
    else:
        scale = lens.focal_length
        eye_x = max((half_extent / slope).max(), highest_x + 0.05 * thickness)
    observer = Observer(translate(-eye_x, -eye_y, -eye_z) * turned.displacement)
    near = _NEAR_MARGIN * (eye_x - highest_x)
    far = _FAR_MARGIN * (eye_x - lowest_x)
    return Camera(observer, lens, scale, near, far, clips=False)


def placed(scenes: Iterable[SceneArrays], observer: Observer, lens: Lens) -> Camera:
    """The camera of an observer. If orthographic, it has the scale of the model's middle depth."""
    highest_x, greatest_depth = _support(scenes, observer, np.array([X, -X]))
    least_depth = -highest_x  # negative if some of the model is behind the eye
    far = max(_FAR_MARGIN * greatest_depth, 1e-9)
    near = max(_NEAR_MARGIN * least_depth, 1e-4 * far)
    scale = lens.focal_length
    if lens.orthographic:
        middle_depth = (max(least_depth, near) + max(far / _FAR_MARGIN, near)) / 2
        scale /= middle_depth
    return Camera(observer, lens, scale, near, far, clips=least_depth < near)


def _support(scenes: Iterable[SceneArrays], observer: Observer, directions: Floats) -> Floats:
    """The visible parts' support function: the greatest dot product of a point with a direction.

    `directions` (N, 3) and the points are in the observer's frame. The result is (N,), in mm.
    """
    in_world = directions @ observer.as_matrix()[:3]  # (N, 4): each direction, and an offset
    greatest = np.full(len(directions), -np.inf)
    for points in _visible_points(scenes):
        products = in_world[:, :3] @ points  # (rows, N, points)
        greatest = np.maximum(greatest, products.max(axis=(0, 2)))
    return greatest + in_world[:, 3]


def _visible_points(scenes: Iterable[SceneArrays]) -> Iterator[Floats]:
    """The world vertices of the visible parts, a few parts at a time: (rows, 3, points), in mm."""
    for scene in scenes:
        groups = placements(scene)
        if not groups:
            raise BadValueError(f"{scene.name!r} has no visible geometry to draw")
        for solid, rows in groups:
            for some in placed_points(scene, solid.vertices, rows):
                yield some.points
