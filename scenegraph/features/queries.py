"""`holes`, `shafts` and `planes`: a model's features, filtered and in order."""

from scenegraph.features.filters import Filters, Size
from scenegraph.features.placing import (
    Thing,
    placed_holes,
    placed_planes,
    placed_shafts,
    placed_solids,
)
from scenegraph.features.table import Features
from scenegraph.parts.features import Hole, Plane, Shaft
from scenegraph.support.types import VectorLike


def holes(
    thing: Thing,
    *,
    diameter: Size | None = None,
    facing: VectorLike | None = None,
    near: VectorLike | None = None,
    on: str | None = None,
) -> Features[Hole]:
    """The holes of a solid, part, assembly, scene or occurrence. Print them for a table.

    `diameter` matches within 0.1 mm, or is a (low, high). `facing` keeps those with a mouth that
    faces that way, and `near` puts the nearest to a point first; either picks the mouth, which is
    otherwise the one that faces up. `on` keeps those of a path, a pattern or a `#tag`. The order is
    by path, and then by the mouth's x, y and z.
    """
    filters = Filters.checked(diameter, facing, near)
    return filters.chosen("hole", placed_holes(placed_solids(thing, on)))


def shafts(
    thing: Thing,
    *,
    diameter: Size | None = None,
    facing: VectorLike | None = None,
    near: VectorLike | None = None,
    on: str | None = None,
) -> Features[Shaft]:
    """The shafts, pins and bosses of a model. The arguments and the order are those of `holes`.

    A shaft faces from its root to its tip. One with no shoulder has a root at either end.
    """
    filters = Filters.checked(diameter, facing, near)
    return filters.chosen("shaft", placed_shafts(placed_solids(thing, on)))


def planes(
    thing: Thing,
    *,
    facing: VectorLike | None = None,
    near: VectorLike | None = None,
    on: str | None = None,
) -> Features[Plane]:
    """The flat faces of a model, the largest first. The arguments are those of `holes`."""
    filters = Filters.checked(None, facing, near)
    return filters.chosen("plane", placed_planes(placed_solids(thing, on)))
