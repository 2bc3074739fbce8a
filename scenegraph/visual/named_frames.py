"""The frames that pictures and the viewer draw: named ones, and nodes that have no shape."""

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.support.types import Bools, Ints


def frame_counts(hierarchy: Hierarchy) -> Ints:
    """How many frames each row has: (rows,)."""
    named = np.array([len(record.frames) for record in hierarchy.records])
    return named[hierarchy.definition] + _is_bare(hierarchy, np.arange(len(hierarchy)))


def frames_at(hierarchy: Hierarchy, row: int) -> dict[str, Displacement]:
    """A row's frames, in its own coordinates. The one that a bare node stands for is named ""."""
    own = {"": IDENTITY} if _is_bare(hierarchy, np.array(row)) else {}
    return {**own, **hierarchy.record(row).frames}


def frame_label(hierarchy: Hierarchy, row: int, name: str) -> str:
    """`path:frame`, as a mate takes it; or whichever of the two there is."""
    return ":".join(filter(None, (hierarchy.path(row), name)))


def _is_bare(hierarchy: Hierarchy, rows: Ints) -> Bools:
    """Whether each of some rows is an empty sub-assembly, such as a URDF's `tool0`."""
    is_empty = hierarchy.full_size[hierarchy.definition[rows]] == 1
    return is_empty & ~hierarchy.is_part[rows] & (rows > 0)
