"""The XML of the model part that a scene is written as."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra import arrays
from scenegraph.errors import FormatError
from scenegraph.formats.instances import shared_local_poses
from scenegraph.formats.threemf import extension
from scenegraph.formats.threemf.elements import CORE
from scenegraph.formats.threemf.extension import appearance_attributes, attribute, core_text
from scenegraph.formats.threemf.object_table import (
    BASE_MATERIALS_ID,
    BUILD_ID,
    ModelObject,
    ObjectTable,
)
from scenegraph.parts.attributes import PLAIN
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.types import Floats
from scenegraph.support.version import __version__

#: The rotation gets 14 digits, which print much faster than 17 and keep it to 1e-14.
_TRANSFORM = ' transform="' + "%.14g " * 9 + '%r %r %r"\n'
_LINES_AT_ONCE = 20_000


class ModelXml:
    """A scene as a `<model>`: the root's nodes are the build items, and definitions are objects."""

    def __init__(self, scene: SceneArrays) -> None:
        local = shared_local_poses(scene)
        self._scene = scene
        self._table = ObjectTable(scene.hierarchy, local)
        self._build = self._table.placed_by[0]
        if self._build.is_empty:
            raise FormatError(f"{scene.name!r} has no visible parts to write")
        self._mesh_holders = [each for each in self._table.objects if each.mesh_id == each.id]
        colors = dict.fromkeys(map(self._color, self._mesh_holders))
        #: Each colour's index among the base materials.
        self._base_material = {color: i for i, color in enumerate(filter(None, colors))}
        #: For each row that is written, the attributes of the element that places it.
        self._reference = self._reference_attributes(local)

    def most_bytes(self) -> int:
        """About the most that the XML can take."""
        solids = map(self._solid, self._mesh_holders)
        in_meshes = sum(100 * len(solid.vertices) + 60 * len(solid.faces) for solid in solids)
        names = map(self._scene.hierarchy.name, self._table.placed_by)
        return in_meshes + sum(600 + 3 * len(name) for name in names)

    def pieces(self) -> Iterator[str]:
        """The XML after its declaration, piece by piece."""
        yield f'<model unit="millimeter" xmlns="{CORE}" xmlns:sg="{extension.NAMESPACE}">\n'
        yield f'<metadata name="Title">{core_text(self._scene.name)}</metadata>\n'
        yield f'<metadata name="Application">scenegraph {__version__}</metadata>\n'
        yield "<resources>\n"
        yield from self._base_materials()
        yield from self._empties()
        for each in self._table.objects:
            if each.id != BUILD_ID and not each.is_empty:
                yield from self._object(each)
        yield "</resources>\n"
        yield f"<build{self._definition_attributes(self._build)}>\n"
        yield self._references("item", self._build)
        yield "</build>\n</model>\n"

    # Resources

    def _base_materials(self) -> Iterator[str]:
        if not self._base_material:
            return
        yield f'<basematerials id="{BASE_MATERIALS_ID}">\n'
        for color in self._base_material:
            yield f'<base name="{color}" displaycolor="{color.upper()}"/>\n'
        yield "</basematerials>\n"

    def _empties(self) -> Iterator[str]:
        """Our extension's stand-ins for the objects without triangles, and for their references."""
        table = self._table
        if not any(each.is_empty for each in table.objects):
            return
        for each in table.objects:
            if each.is_empty:
                kind = "part" if self._scene.hierarchy.is_part[each.row] else "assembly"
                identity = self._definition_attributes(each)
                yield f'<sg:empty id="{each.id}" kind="{kind}"{identity}/>\n'
            holder = "" if each.id == BUILD_ID else f' in="{each.id}"'
            for index, child in enumerate(each.children):
                if table.placed_by[child].is_empty:
                    yield f'<sg:place{holder} index="{index}"{self._reference[child]}/>\n'

    def _object(self, item: ModelObject) -> Iterator[str]:
        record = self._scene.hierarchy.record(item.row)
        yield f'<object id="{item.id}" name="{core_text(record.name)}"'
        yield self._definition_attributes(item)
        if record.part_number:
            yield f' partnumber="{core_text(record.part_number)}"'
        if item.mesh_id is None:
            yield f">\n<components>\n{self._references('component', item)}</components>\n"
        elif item.mesh_id == item.id:
            yield f"{self._mesh_attributes(item)}>\n"
            yield from _mesh(self._solid(item))
        else:  # a part with the very geometry and colour of an earlier one
            yield ' sg:kind="part">\n'
            yield f'<components>\n<component objectid="{item.mesh_id}"/>\n</components>\n'
        yield "</object>\n"

    def _definition_attributes(self, item: ModelObject) -> str:
        """What tells a reader which definition an object is, and what that sets itself."""
        hierarchy = self._scene.hierarchy
        record = hierarchy.record(item.row)
        return (
            f' sg:definition="{hierarchy.definition[item.row]}"'
            + attribute("name", record.name)
            + appearance_attributes(record.color, record.material)
        )

    def _mesh_attributes(self, item: ModelObject) -> str:
        """The type, the colour and the precision of an object that holds a mesh."""
        solid = self._solid(item)
        color = self._color(item)
        text = ' type="model"' if solid.is_closed else ' type="surface"'
        if color is not None:
            text += f' pid="{BASE_MATERIALS_ID}" pindex="{self._base_material[color]}"'
        return f'{text} sg:precision="{shape_of(solid).precision!r}"'

    def _solid(self, item: ModelObject) -> Solid:
        solid = self._scene.solid(item.row)
        assert solid is not None
        return solid

    def _color(self, item: ModelObject) -> str | None:
        colors = self._scene.hierarchy.colors
        return colors.values[colors.by_row.item(item.row)]

    # References: build items and components

    def _references(self, tag: str, holder: ModelObject) -> str:
        """An element for each child that has triangles under it."""
        placed_by = self._table.placed_by
        children = (child for child in holder.children if not placed_by[child].is_empty)
        return "".join([f"<{tag}{self._reference[child]}/>\n" for child in children])

    def _reference_attributes(self, local: Floats) -> dict[int, str]:
        hierarchy = self._scene.hierarchy
        placed_by = self._table.placed_by
        rows = [row for row in placed_by if row != 0]
        nodes = hierarchy.node[rows].tolist()
        texts = {}
        for row, node, transform in zip(rows, nodes, _transforms(local[:, rows]), strict=True):
            own = attribute("name", hierarchy.names[node])
            style = hierarchy.styles[node]
            if style is not PLAIN:
                own += appearance_attributes(style.color, style.material)
                own += attribute("label", style.label)
            texts[row] = f' objectid="{placed_by[row].id}"{transform}{own}'
        return texts


def _mesh(solid: Solid) -> Iterator[str]:
    yield "<mesh>\n<vertices>\n"
    yield from _lines('<vertex x="%r" y="%r" z="%r"/>\n', solid.vertices)
    yield "</vertices>\n<triangles>\n"
    yield from _lines('<triangle v1="%d" v2="%d" v3="%d"/>\n', solid.faces)
    yield "</triangles>\n</mesh>\n"


def _transforms(pairs: Floats) -> list[str]:
    """The `transform` attribute of each of some pairs (7, N)."""
    rotations = arrays.rotation_matrices(pairs[3:]).mT  # 3MF's matrices act on row vectors
    numbers = np.hstack([rotations.reshape(-1, 9), pairs[:3].T]) + 0.0  # (N, 12), with no −0
    return "".join(_lines(_TRANSFORM, numbers)).splitlines()


def _lines(template: str, rows: NDArray[Any]) -> Iterator[str]:
    """A template filled in with each row, many lines to a piece."""
    for start in range(0, len(rows), _LINES_AT_ONCE):
        some = rows[start : start + _LINES_AT_ONCE]
        yield (template * len(some)) % tuple(some.ravel().tolist())
