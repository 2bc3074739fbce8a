"""`Findings`: the clashes of one pose."""

from typing import NamedTuple

from scenegraph.collision.clashes import Clash, clashes
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.visual.severity import worst_first
from scenegraph.visual.viewer.clash_marks import ClashMark, mark_of

#: A shared piece costs a boolean. Past this many clashes, the lesser ones are marked by a point.
_MOST_IN_FULL = 100


class CheckOptions(NamedTuple):
    """The arguments of `clashes` and `sweep` that the panel sets."""

    clearance: float  # in mm
    allow: tuple[str, ...]


class Findings:
    """Making one checks a `scene`. `found` is the report, and `listed` has the worst first."""

    def __init__(self, scene: Scene, options: CheckOptions) -> None:
        self.scene = scene
        self.options = options
        self.found = clashes(scene, clearance=options.clearance, allow=options.allow)
        self.listed = worst_first(self.found)
        self.marks = [
            mark_of(clash, arrays_of(scene), in_full=n < _MOST_IN_FULL)
            for n, clash in enumerate(self.listed)
        ]

    def between(self, paths: tuple[str, str] | None) -> tuple[Clash, ClashMark] | None:
        """The clash of two parts, if they have one, and its mark in full."""
        for n, clash in enumerate(self.listed):
            if (clash.a, clash.b) == paths:
                if n >= _MOST_IN_FULL:
                    return clash, mark_of(clash, arrays_of(self.scene), in_full=True)
                return clash, self.marks[n]
        return None
