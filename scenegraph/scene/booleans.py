"""CSG on a scene's parts at their world poses."""

from collections.abc import Mapping

import numpy as np

from scenegraph.parts.materials import grams_of
from scenegraph.parts.part import Part, part_from_record
from scenegraph.scene.placements import part_bounds
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, shape_of, union


def united(scene: SceneArrays, top: int) -> Solid:
    """The union of the visible parts under a row."""
    hierarchy = scene.hierarchy
    is_shown = (hierarchy.is_part & hierarchy.visible)[hierarchy.subtree(top)]
    rows = (top + np.flatnonzero(is_shown)).tolist()
    return union([_closed_solid(scene, row).moved(scene.pose(row)) for row in rows])


def cut(scene: SceneArrays, tool: Solid) -> SceneArrays:
    """Each part less the tool. A part that the tool misses stays the part it was."""
    shape_of(tool).require_closed()
    if tool.is_empty:
        return scene
    low, high = part_bounds(scene, scene.hierarchy.is_part).swapaxes(0, 1)  # (rows, 3) each
    tool_low, tool_high = tool.bounds
    is_near = ((low < tool_high) & (high > tool_low)).all(axis=1)

    remainders = {}
    for row in np.flatnonzero(is_near).tolist():
        stock = _closed_solid(scene, row)
        remainder = stock - tool.moved(scene.pose(row).inverse())
        if remainder.volume < stock.volume * (1 - 1e-12):
            remainders[row] = remainder
    return with_remainders(scene, remainders)


def with_remainders(scene: SceneArrays, remainders: Mapping[int, Solid]) -> SceneArrays:
    """A scene with what is left of some rows' solids. A row with nothing left is left out.

    Each becomes a new part with the same attributes, and its share of any stated mass. One with
    missing geometry stays even if it is empty, since nobody knows where that was.
    """
    parts: dict[int, Part] = {}
    is_left = np.ones(len(scene), bool)
    for row, remainder in remainders.items():
        if remainder.is_empty and not scene.hierarchy.lacks_geometry[row]:
            is_left[row] = False
            continue
        record = scene.hierarchy.record(row)
        assert record.solid is not None
        mass = record.mass
        if mass is not None:
            mass = grams_of(mass) * _share(remainder, record.solid)
        parts[row] = part_from_record(record.with_solid(remainder)._replace(mass=mass))
    return scene.with_cut_parts(parts).kept(is_left)


def _share(remainder: Solid, whole: Solid) -> float:
    """The fraction of a stated mass that is left. That of an open part lies on its surface."""
    return remainder.volume / whole.volume if whole.is_closed else remainder.area / whole.area


def _closed_solid(scene: SceneArrays, row: int) -> Solid:
    """A part's solid in its own frame, or the error that names its path."""
    solid = scene.solid(row)
    assert solid is not None
    if not solid.is_closed:
        shape_of(solid).require_closed(scene.hierarchy.path(row))
    return solid
