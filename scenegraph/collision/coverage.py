"""`Coverage`: which parts a check could not take as they are."""

from typing import NamedTuple

import numpy as np

from scenegraph.collision.placed_parts import PlacedParts
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.placements import emptied_paths
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Bools, Ints

#: How the warning about missing geometry begins.
UNCHECKED_WARNING = "geometry is missing, so not checked for clashes"


class Coverage(NamedTuple):
    """Paths, in the scene's order."""

    #: Some or all of their geometry is missing.
    unchecked: tuple[str, ...]
    #: They are open, and have no inside.
    surfaces: tuple[str, ...]


def coverage_of(hierarchy: Hierarchy, parts: PlacedParts, is_exempt: Bools) -> Coverage:
    """Of the rows that are not exempt (rows,). It warns of what is missing, empty or capped."""

    def paths(rows: Ints) -> tuple[str, ...]:
        return tuple(hierarchy.path(row) for row in np.sort(rows[~is_exempt[rows]]).tolist())

    is_enclosed = np.array([collider.is_closed for collider in parts.colliders], bool)
    is_closed = np.array([shape.is_closed() for shape in parts.shapes], bool)
    capped = paths(parts.rows[(is_enclosed & ~is_closed)[parts.collider_of]])
    if capped:
        warn(f"not quite closed, so checked with their holes capped: {listing(capped)}")
    if emptied := emptied_paths(hierarchy, ~is_exempt):
        warn(f"empty after their booleans, so there is nothing to check: {listing(emptied)}")
    unchecked = paths(np.flatnonzero(hierarchy.lacks_geometry))
    if unchecked:
        warn(f"{UNCHECKED_WARNING}: {listing(unchecked)}")
    return Coverage(unchecked, surfaces=paths(parts.rows[~is_enclosed[parts.collider_of]]))
