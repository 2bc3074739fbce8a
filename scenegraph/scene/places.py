"""`Place`: a frame that moves with one row of a scene."""

from typing import NamedTuple

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.parts.features import Feature, is_on, site_of
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import describe, unknown


class Place(NamedTuple):
    """A `frame` on a `row` of the whole model, which a selection may have left out."""

    row: int
    frame: Displacement

    @classmethod
    def of(cls, scene: SceneArrays, where: str | Feature) -> Place:
        """That of a user's `"path"`, `"path:frame"` or feature."""
        hierarchy = scene.whole
        if isinstance(where, Feature):
            row = hierarchy.find(where.path)
            if not is_on(where, hierarchy.record(row).solid):
                raise BadValueError(f"{where} is not on {scene.name!r}; find it on that")
            return cls(row, site_of(where).frame)
        if not isinstance(where, str):
            raise BadTypeError(f'expected "path", "path:frame" or a feature, got {describe(where)}')
        return cls(*row_and_frame(hierarchy, where))


def row_and_frame(hierarchy: Hierarchy, text: str) -> tuple[int, Displacement]:
    """Those that a `"path"` or a `"path:frame"` names."""
    if not isinstance(text, str) or ":" not in text or hierarchy.has(text):  # a name may hold one
        return hierarchy.find(text), IDENTITY
    path, _, name = text.rpartition(":")
    row = hierarchy.find(path)
    record = hierarchy.record(row)
    if name and name not in record.frames:
        raise unknown("frame", name, record.frames, repr(record.name))
    return row, record.frames.get(name, IDENTITY)
