"""The line of Python that selects a feature."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from scenegraph.algebra.vector import X, Y, Z
from scenegraph.features.queries import holes, planes, shafts
from scenegraph.parts.features import Feature, Hole, Plane, Shaft, normal_of, site_of
from scenegraph.scene.scene import Scene, arrays_of

_QUERIES: dict[type[Feature], Callable[..., Sequence[Feature]]] = {
    Hole: holes,
    Shaft: shafts,
    Plane: planes,
}
_AXES = {X: "sg.X", Y: "sg.Y", Z: "sg.Z", -X: "-sg.X", -Y: "-sg.Y", -Z: "-sg.Z"}


def selector(model: Scene, path: str, feature: Feature) -> str:
    """The expression that gives, from `model`, a feature that was found on the solid at `path`.

    It goes by part, size and direction, and by place only if those leave several. So it still
    holds after the part is edited elsewhere, or the feature is moved a little.
    """
    query = _QUERIES[type(feature)]
    pose = model[path].world
    filters: dict[str, Any] = {}
    if arrays_of(model).hierarchy.is_part.sum() > 1:  # a lone solid or part takes no `on`
        filters["on"] = path
    if isinstance(feature, Hole | Shaft):
        filters["diameter"] = _rounded(feature.diameter, 3)
    filters["facing"] = tuple(_rounded(each, 3) for each in pose.r.apply(normal_of(feature)))

    found = query(model, **filters)
    if len(found) > 1:
        filters["near"] = tuple(_rounded(each, 2) for each in pose.apply(feature.frame.u))
        found = query(model, **filters)
    index = next(n for n, each in enumerate(found) if is_same(each, feature))

    texts = {name: repr(value) for name, value in filters.items()}
    texts["facing"] = _AXES.get(filters["facing"], texts["facing"])
    arguments = ", ".join(f"{name}={text}" for name, text in texts.items())
    return f"sg.{query.__name__}(model, {arguments})[{index}]"


def is_same(a: Feature, b: Feature) -> bool:
    """Whether two features of one solid are the same, and are seen from the same side."""
    return (
        type(a) is type(b)
        and site_of(a).frame.is_close(site_of(b).frame)
        and all(map(math.isclose, _size(a), _size(b), strict=True))
    )


def _size(feature: Feature) -> list[float]:
    return [getattr(feature, name, 0.0) for name in ("diameter", "depth", "length", "area")]


def _rounded(value: float, places: int) -> float:
    """A number that prints short: 5 and not 5.0."""
    rounded = round(float(value), places)
    return int(rounded) if rounded.is_integer() else rounded
