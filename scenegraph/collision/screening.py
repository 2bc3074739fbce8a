"""`Screen`: a quick way to see that a small model is clear, for a program that asks often.

It only ever answers "clear". Parts that touch, or come too near, are left to the whole check.
"""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.collider import rounding_between
from scenegraph.collision.detector import Criteria, open_detectors
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments
from scenegraph.support.messages import withheld_warnings
from scenegraph.support.types import Floats
from scenegraph.support.warming import Warmth

#: Every pair is tried, so a model has a screen only if it has no more rows than this.
_MOST_ROWS = 200
#: It keeps a copy of the parts' trees, so only of this many triangles.
_MOST_TRIANGLES = 300_000
_MOST_SCREENS = 4
#: About what the whole check takes on a small model.
_SECONDS_A_CHECK = 0.01
CHECKING = Warmth()

_screens: WeakKeyDictionary[Hierarchy, dict[Hashable, Screen]] = WeakKeyDictionary()


class Screen:
    """For one model and one set of options, at any pose."""

    def __init__(self, scene: SceneArrays, criteria: Criteria) -> None:
        from scenegraph.meshes.triangle_tree import screen_of  # it loads numba

        with withheld_warnings() as warnings, open_detectors(scene, criteria) as [detector]:
            parts, broad_phase = detector.parts, detector.broad_phase
        #: What the whole check would warn of, and what it would leave out.
        self.warnings, self.coverage = warnings, detector.coverage

        self._are_apart = None
        if 0 < sum(each.triangle_count for each in parts.colliders) <= _MOST_TRIANGLES:
            pairs = np.column_stack(np.triu_indices(len(parts), 1))
            pairs = pairs[~broad_phase.is_exempt(*parts.rows[pairs.T])]
            trees = parts.collider_of[pairs]
            roundings = [rounding_between(parts.colliders[a], parts.colliders[b]) for a, b in trees]
            # These are as the narrow phase has them.
            bounds = np.maximum(broad_phase.clearance, 2 * np.array(roundings))
            every_tree = [collider.tree for collider in parts.colliders]
            sides = np.stack([trees, parts.rows[pairs], pairs], axis=2)
            offsets = parts.poses(arrays.identity(len(scene)))
            self._are_apart = screen_of(every_tree, sides, offsets, bounds)

    def is_clear(self, world: Floats) -> bool:
        """Whether every pair is well apart, with the scene's rows at some poses (7, rows)."""
        if self._are_apart is None:
            return False
        return self._are_apart(world.copy())  # writable, and in C order


def screen_for(scene: SceneArrays, criteria: Criteria) -> Screen | None:
    """The screen for a user's options to `clashes`, if it is worth having."""
    clearance, tolerance, allow, touching = criteria
    if not isinstance(touching, tuple | list) or touching:  # some parts are not apart
        return None
    if len(scene.hierarchy.parent) > _MOST_ROWS or not isinstance(allow, str | tuple | list):
        return None
    known = _screens.get(scene.hierarchy)
    if known is None:  # the first check of a model may well be the only one
        _screens[scene.hierarchy] = {}
        return None
    if not CHECKING.is_worth_compiling(_SECONDS_A_CHECK):
        return None
    clearance = arguments.positive(clearance, "clearance", or_zero=True)
    tolerance = arguments.positive(tolerance, "tolerance", or_zero=True)
    key = scene.mechanism.tree, clearance, tolerance, repr(allow)
    if (screen := known.get(key)) is None:
        if len(known) >= _MOST_SCREENS:
            known.clear()
        screen = known[key] = Screen(scene, criteria)
    return screen
