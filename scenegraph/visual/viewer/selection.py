"""`Selection`: the one or two features that have been clicked, and what is said of them."""

from typing import NamedTuple

import numpy as np

from scenegraph.parts.features import Feature, Hole, Plane, Shaft, normal_of
from scenegraph.scene.scene import Scene
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats
from scenegraph.visual.viewer.measuring import Datum, Measurement, measure
from scenegraph.visual.viewer.picking import outline_of
from scenegraph.visual.viewer.selector import is_same, selector


class Pick(NamedTuple):
    """A feature of the part in a row. It is in that part's frame, and so holds in every pose."""

    row: int
    feature: Feature
    outline: Floats  # (segments, 2, 3), in mm
    python: str

    def datum(self, scene: SceneArrays) -> Datum:
        """Its axis or plane in a scene."""
        pose = scene.pose(self.row)
        point, direction = pose.apply(self.feature.frame.u), pose.r.apply(normal_of(self.feature))
        return Datum(not isinstance(self.feature, Plane), point, direction)


class Selection:
    """The `picks` on one model, the oldest first."""

    def __init__(self, model: Scene) -> None:
        self._model = model
        self.picks: list[Pick] = []

    def toggle(self, path: str, feature: Feature) -> None:
        """Pick a feature of the solid at `path`, or let go of it. A third one starts anew."""
        row = self._model[path].index
        others = [pick for pick in self.picks if not _is_of(pick, row, feature)]
        if len(others) == len(self.picks):
            new = Pick(row, feature, outline_of(feature), selector(self._model, path, feature))
            others = [*others, new] if len(others) == 1 else [new]
        self.picks = others

    def measurement(self, scene: SceneArrays) -> Measurement | None:
        """Between two picks, as they stand in a scene."""
        if len(self.picks) < 2:
            return None
        return measure(*(pick.datum(scene) for pick in self.picks))


def _is_of(pick: Pick, row: int, feature: Feature) -> bool:
    """Whether a pick is of a feature in a row, from either of its ends."""
    own = pick.feature
    if pick.row != row:
        return False
    if isinstance(own, Hole | Shaft) and isinstance(feature, Hole | Shaft):
        return own.diameter == feature.diameter and set(own.ends) == set(feature.ends)
    return is_same(own, feature)


def size_of(feature: Feature) -> str:
    """Such as `Hole: Ø3.4 mm, 5.5 mm deep, through`."""
    if isinstance(feature, Plane):
        return f"Face: {decimal(feature.area)} mm²"
    assert isinstance(feature, Hole | Shaft)
    width = f"Ø{decimal(feature.diameter)} mm"
    if feature.sides:
        width += f" across the corners of {feature.sides} sides"
    if isinstance(feature, Shaft):
        return f"Shaft: {width}, {decimal(feature.length)} mm long"
    return f"Hole: {width}, {decimal(feature.depth)} mm deep{', through' * feature.through}"


def report_of(measurement: Measurement) -> str:
    """A line for the distance, one for its components if it is askew, and one for the angle."""
    lines = []
    if measurement.line is not None and measurement.distance is not None:
        lines.append(f"{measurement.label}: {decimal(measurement.distance)} mm")
        steps = np.abs(measurement.line[1] - measurement.line[0]).round(3)
        if np.count_nonzero(steps) > 1:
            lines.append("Along X, Y, Z: " + ", ".join(map(decimal, steps)))
    degrees = round(measurement.degrees, 2)
    remark = {0.0: "parallel", 90.0: "square"}.get(degrees, f"or {decimal(180 - degrees)}°")
    return "\n".join([*lines, f"Angle: {decimal(degrees)}°, {remark}"])


def decimal(value: float) -> str:
    """A figure to a thousandth, without trailing zeros."""
    return f"{value:.3f}".rstrip("0").rstrip(".")
