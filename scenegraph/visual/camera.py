"""An observer with a lens: the named views, automatic framing, and projection to pixels."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import translate
from scenegraph.algebra.vector import ORIGIN, X, Y, Z, as_direction
from scenegraph.errors import BadValueError
from scenegraph.scene.placements import placed_points, placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.messages import unknown
from scenegraph.support.types import Floats, VectorLike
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


class Lens(NamedTuple):
    """The picture's size in pixels, and the tangent of half its vertical field of view."""

    width: int
    height: int
    tangent: float
    orthographic: bool


class Camera(NamedTuple):
    """`scale` is in pixels per mm: at any depth if orthographic, else at a depth of 1 mm.

    What is to be drawn lies between the depths `near` and `far`; if `clips`, some is nearer.
    """

    observer: Observer
    lens: Lens
    scale: float
    near: float
    far: float
    clips: bool

    def enlarged(self, times: int) -> Camera:
        """The same view with more pixels."""
        lens = self.lens._replace(width=self.lens.width * times, height=self.lens.height * times)
        return self._replace(lens=lens, scale=self.scale * times)

    def project(self, points: Floats) -> Floats:
        """Points (..., 3) of the observer's frame as (column, row, nearness).

        Nearness is linear over a flat face in the picture, and grows toward the eye.
        """
        depth = -points[..., 0]
        if self.lens.orthographic:
            scale, nearness = np.array(self.scale), 2 * self.far - depth
        else:
            scale = nearness = self.scale / depth
        column = self.lens.width / 2 + scale * points[..., 1]
        return np.stack([column, self.lens.height / 2 - scale * points[..., 2], nearness], axis=-1)

    def pixel_depth(self, nearness: Floats) -> Floats | float:
        """The change of nearness for a step toward the eye as long as a pixel is wide."""
        return 1 / self.scale if self.lens.orthographic else nearness / self.scale


def facing(view: str | VectorLike) -> Observer:
    """An observer at the origin who looks as one does from a named side, or from a direction."""
    if isinstance(view, str):
        if view.lower() not in VIEWS:
            raise unknown("view", view, VIEWS)
        view = VIEWS[view.lower()]
    return Observer.at(ORIGIN).look_at(Y).look_at(-as_direction(view, "view"))


def framed(scenes: Iterable[Scene], turned: Observer, lens: Lens) -> Camera:
    """The camera that looks as `turned` does, from where all of `scenes` just fit."""
    half = FILL * np.array([lens.width, lens.height]) / 2
    focal = lens.height / 2 / lens.tangent
    slope = np.zeros(2) if lens.orthographic else half / focal
    # How far the model reaches toward each side of the viewing pyramid, the eye, and the back.
    sides = np.hstack([np.tile(slope, 2)[:, None], np.vstack([np.eye(2), -np.eye(2)])])
    reach = _reach(scenes, turned, np.vstack([sides, X, -X]))
    spread, (y, z) = (reach[:2] + reach[2:4]) / 2, (reach[:2] - reach[2:4]) / 2
    size = max(reach[4] + reach[5], 1e-9)
    if lens.orthographic:
        scale = 1 / max((spread / half).max(), 1e-9 * size)
        x = reach[4] + max(size, focal / scale)
    else:
        scale, x = focal, max((spread / slope).max(), reach[4] + 0.05 * size)
    observer = Observer(translate(-x, -y, -z) * turned.displacement)
    return Camera(observer, lens, scale, 0.99 * (x - reach[4]), 1.01 * (x + reach[5]), False)


def placed(scenes: Iterable[Scene], observer: Observer, lens: Lens) -> Camera:
    """The camera of an observer. If orthographic, it has the scale of the model's middle depth."""
    ahead, far = _reach(scenes, observer, np.array([X, -X]))
    far = max(1.01 * far, 1e-9)
    near, scale = max(-0.99 * ahead, 1e-4 * far), lens.height / 2 / lens.tangent
    if lens.orthographic:
        scale /= (max(-ahead, near) + max(far / 1.01, near)) / 2
    return Camera(observer, lens, scale, near, far, -ahead < near)


def _reach(scenes: Iterable[Scene], observer: Observer, directions: Floats) -> Floats:
    """The greatest product of a visible point with each direction, in the observer's frame."""
    matrix = directions @ observer.as_matrix()[:3]
    reach = np.full(len(directions), -np.inf)
    for points in _points(scenes):
        reach = np.maximum(reach, (matrix[:, :3] @ points).max(axis=(0, 2)))
    return reach + matrix[:, 3]


def _points(scenes: Iterable[Scene]) -> Iterator[Floats]:
    for scene in scenes:
        if not (groups := placements(arrays_of(scene))):
            raise BadValueError(f"{scene.name!r} has no visible geometry to draw")
        for solid, rows in groups:
            yield from (
                points for _, points in placed_points(arrays_of(scene), solid.vertices, rows)
            )
