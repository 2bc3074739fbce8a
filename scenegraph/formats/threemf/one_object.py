"""A model that is to be printed as one object: its root holds one sub-assembly, and nothing else.

PrusaSlicer makes a separate object of each component, and drops each to the bed. It keeps parts
together only as *volumes*: runs of the triangles of one mesh, which a file of settings lists.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.formats import visible
from scenegraph.formats.threemf.extension import core_text
from scenegraph.formats.visible import PlacedMesh
from scenegraph.scene.placements import triangle_count
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import warn

#: One mesh shares nothing between placements, so a larger model stays a tree of components.
MOST_TRIANGLES = 2_000_000


class OneObject(NamedTuple):
    """A mesh object that has the shape of the root's only node."""

    id: int
    name: str
    volumes: list[PlacedMesh]  # in the frame of that node

    def settings_xml(self) -> Iterator[str]:
        """PrusaSlicer's list of the volumes, after the XML declaration."""
        yield f'<config>\n<object id="{self.id}" instances_count="1">\n'
        yield _name_setting("object", self.name)
        first = 0
        for volume in self.volumes:
            last = first + len(volume.faces) - 1
            yield f'<volume firstid="{first}" lastid="{last}">\n'
            yield _name_setting("volume", volume.path.partition("/")[2])
            yield "</volume>\n"
            first = last + 1
        yield "</object>\n</config>\n"


def one_object(scene: SceneArrays, object_id: int) -> OneObject | None:
    """The object for a scene whose root has one node, with several parts under it; else None."""
    hierarchy = scene.hierarchy
    if len(hierarchy.children(0)) != 1 or hierarchy.is_part[1]:
        return None
    placements = visible.solids(scene)
    if sum(len(rows) for _, rows in placements) == 1:
        return None
    if triangle_count(placements) > MOST_TRIANGLES:
        warn(
            f"{hierarchy.name(1)!r} has over {MOST_TRIANGLES:,} triangles, so it is not written as "
            "one mesh; PrusaSlicer will arrange its parts separately"
        )
        return None
    translation, rotation = np.split(scene.world[:, 1], [3])
    axes = arrays.rotation_matrices(rotation)
    volumes = [
        part._replace(vertices=(part.vertices - translation) @ axes)
        for part in visible.meshes(scene, with_strays=False)
    ]
    return OneObject(object_id, hierarchy.record(1).name, volumes)


def _name_setting(owner: str, name: str) -> str:
    return f'<metadata type="{owner}" key="name" value="{core_text(name)}"/>\n'
