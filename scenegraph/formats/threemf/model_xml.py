"""The XML of the model part that a scene is written as."""

from collections.abc import Iterator

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.errors import FormatError
from scenegraph.formats import number_lines
from scenegraph.formats.instances import shared_local_poses
from scenegraph.formats.threemf import extension
from scenegraph.formats.threemf.elements import CORE
from scenegraph.formats.threemf.extension import core_text
from scenegraph.formats.threemf.object_table import (
    BASE_MATERIALS_ID,
    BUILD_ID,
    FlatCopy,
    ModelObject,
    ObjectTable,
)
from scenegraph.formats.threemf.one_object import OneObject, one_object
from scenegraph.formats.visible import PlacedMesh
from scenegraph.parts.attributes import PLAIN
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, shape_of, without_strays
from scenegraph.support.types import Floats
from scenegraph.support.version import __version__

#: The rotation gets 14 digits, which print much faster than 17 and keep it to 1e-14.
_TRANSFORM = ' transform="' + "%.14g " * 9 + '%r %r %r"\n'
_VERTEX = '<vertex x="%r" y="%r" z="%r"/>\n'
_TRIANGLE = '<triangle v1="%d" v2="%d" v3="%d"'
#: For triangles without a colour, in a mesh where others have one.
_PLAIN_COLOR = "#cccccc"


class ModelXml:
    """A scene as a `<model>`: the root's nodes are the build items, and definitions are objects."""

    def __init__(self, scene: SceneArrays) -> None:
        local = shared_local_poses(scene)
        self._scene = scene
        self._attributes = extension.Attributes()
        self._table = ObjectTable(scene.hierarchy, local)
        self._build = self._table.placed_by[0]
        if self._build.is_empty:
            raise FormatError(f"{scene.name!r} has no visible parts to write")
        self._mesh_holders = [each for each in self._table.objects if each.mesh_id == each.id]
        #: What other programs get in place of the only build item's object, if that is a tree.
        self.one_object = one_object(scene, self._table.first_free_id)
        #: Or else in place of each build item's object that is too deep, by its id.
        self._flat_copies = {} if self.one_object else self._table.flat_copies()
        colors = dict.fromkeys(map(self._color, self._mesh_holders))
        if self.one_object and None in colors and len(colors) > 1:
            colors[_PLAIN_COLOR] = None
        #: Each colour's index among the base materials.
        self._base_material = {color: i for i, color in enumerate(filter(None, colors))}
        #: For each row that is written, the pose and the node's own attributes.
        self._reference = self._reference_attributes(local)

    def most_bytes(self) -> int:
        """About the most that the XML can take."""
        meshes: list[Solid | PlacedMesh] = list(map(self._solid, self._mesh_holders))
        meshes += self.one_object.volumes if self.one_object else []
        in_meshes = sum(100 * len(mesh.vertices) + 80 * len(mesh.faces) for mesh in meshes)
        names = map(self._scene.hierarchy.name, self._table.placed_by)
        in_copies = sum(400 * len(copy.component_ids) for copy in self._flat_copies.values())
        return in_meshes + in_copies + sum(600 + 3 * len(name) for name in names)

    def parts_with_sheets(self, *, closed: bool) -> list[str]:
        """The names of the parts that are open; or that are closed, but have stray sheets."""
        names: dict[str, None] = {}
        for each in (each for each in self._table.objects if each.mesh_id is not None):
            shape = shape_of(self._solid(each))
            if shape.has_sheets() and shape.is_closed() == closed:
                names[self._scene.hierarchy.record(each.row).name] = None
        return list(names)

    def pieces(self) -> Iterator[str]:
        """The XML after its declaration, piece by piece."""
        yield f'<model unit="millimeter" xmlns="{CORE}" xmlns:sg="{extension.NAMESPACE}">\n'
        yield f'<metadata name="Title">{core_text(self._scene.name)}</metadata>\n'
        yield f'<metadata name="Application">scenegraph {__version__}</metadata>\n'
        yield "<resources>\n"
        yield from self._base_materials()
        yield from self._extension_resources()
        for each in self._table.objects:
            if each.id != BUILD_ID and not self._is_in_extension(each):
                yield from self._object(each)
        for copy in self._flat_copies.values():
            yield from self._flat_copy(copy)
        if self.one_object:
            yield from self._one_object(self.one_object)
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

    def _extension_resources(self) -> Iterator[str]:
        """Our extension's elements for the objects that the core does not get, and their nodes."""
        table = self._table
        if not any(map(self._is_in_extension, table.objects)):
            return
        for each in table.objects:
            if each.is_empty:
                kind = "part" if self._scene.hierarchy.is_part[each.row] else "assembly"
                identity = self._definition_attributes(each)
                yield f'<sg:empty id="{each.id}" kind="{kind}"{identity}/>\n'
            elif self._is_in_extension(each):
                yield f'<sg:assembly id="{each.id}"{self._definition_attributes(each)}/>\n'
            holder = "" if each.id == BUILD_ID else f' in="{each.id}"'
            for index, child in enumerate(each.children):
                placed = table.placed_by[child]
                if placed.is_empty or self._is_in_extension(each):
                    attributes = f'objectid="{placed.id}"{self._reference[child]}'
                    yield f'<sg:place{holder} index="{index}" {attributes}/>\n'

    def _flat_copy(self, copy: FlatCopy) -> Iterator[str]:
        yield f'<object id="{copy.id}"{self._core_attributes(copy.original)}>\n<components>\n'
        for object_id, transform in zip(copy.component_ids, _transforms(copy.poses), strict=True):
            yield f'<component objectid="{object_id}"{transform}/>\n'
        yield "</components>\n</object>\n"

    def _one_object(self, item: OneObject) -> Iterator[str]:
        yield f'<object id="{item.id}"{self._core_attributes(self._table.placed_by[1])}'
        yield ' type="model"'
        if any(volume.color for volume in item.volumes):  # then the object must have a default
            plain = self._base_material.get(_PLAIN_COLOR, 0)
            yield f' pid="{BASE_MATERIALS_ID}" pindex="{plain}"'
        yield ">\n<mesh>\n<vertices>\n"
        for volume in item.volumes:
            yield from number_lines.formatted(_VERTEX, volume.vertices)
        yield "</vertices>\n<triangles>\n"
        first_vertex = 0
        for volume in item.volumes:
            color = ""
            if volume.color:
                color = f' pid="{BASE_MATERIALS_ID}" p1="{self._base_material[volume.color]}"'
            yield from number_lines.formatted(
                f"{_TRIANGLE}{color}/>\n", volume.faces + first_vertex
            )
            first_vertex += len(volume.vertices)
        yield "</triangles>\n</mesh>\n</object>\n"

    def _object(self, item: ModelObject) -> Iterator[str]:
        # An open mesh is a model too, as PrusaSlicer refuses a file that places any other type.
        # It also refuses one with a model that is not placed, or with a component that is no model.
        kind = "other" if self.one_object else "model"
        yield f'<object id="{item.id}" type="{kind}"{self._core_attributes(item)}'
        yield self._definition_attributes(item)
        if item.mesh_id is None:
            yield f">\n<components>\n{self._references('component', item)}</components>\n"
        elif item.mesh_id == item.id or self.one_object:
            yield f"{self._mesh_attributes(item)}>\n"
            yield from _mesh(self._solid(item))
        else:  # a part with the very geometry and colour of an earlier one
            yield ' sg:kind="part">\n'
            yield f'<components>\n<component objectid="{item.mesh_id}"/>\n</components>\n'
        yield "</object>\n"

    def _core_attributes(self, item: ModelObject) -> str:
        """An object's name and part number, for other programs."""
        record = self._scene.hierarchy.record(item.row)
        text = f' name="{core_text(record.name)}"'
        if record.part_number:
            text += f' partnumber="{core_text(record.part_number)}"'
        return text

    def _definition_attributes(self, item: ModelObject) -> str:
        """What tells a reader which definition an object is, and what that sets itself."""
        hierarchy = self._scene.hierarchy
        record = hierarchy.record(item.row)
        return (
            f' sg:definition="{hierarchy.definition[item.row]}"'
            + self._attributes.text("name", record.name)
            + self._attributes.text("partnumber", record.part_number)
            + self._attributes.appearance(record.color, record.material)
        )

    def _mesh_attributes(self, item: ModelObject) -> str:
        """The colour and the precision of an object that holds a mesh."""
        solid = self._solid(item)
        color = self._color(item)
        text = ""
        if color is not None:
            text = f' pid="{BASE_MATERIALS_ID}" pindex="{self._base_material[color]}"'
        return f'{text} sg:precision="{shape_of(solid).precision!r}"'

    def _is_in_extension(self, item: ModelObject) -> bool:
        """Whether an object is written as an element of our extension, which others do not see."""
        if item.id == BUILD_ID:
            return False
        is_replaced = self.one_object is not None and item.mesh_id is None
        return item.is_empty or item.is_too_deep or is_replaced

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
        elements = []
        for child in holder.children:
            placed = self._table.placed_by[child]
            if placed.is_empty:
                continue
            target = f'objectid="{placed.id}"'
            if self.one_object and holder is self._build:
                target = f'objectid="{self.one_object.id}" sg:tree="{placed.id}"'
            elif placed.is_too_deep:
                target = f'objectid="{self._flat_copies[placed.id].id}" sg:tree="{placed.id}"'
            elements.append(f"<{tag} {target}{self._reference[child]}/>\n")
        return "".join(elements)

    def _reference_attributes(self, local: Floats) -> dict[int, str]:
        hierarchy = self._scene.hierarchy
        placed_by = self._table.placed_by
        rows = [row for row in placed_by if row != 0]
        nodes = hierarchy.node[rows].tolist()
        texts = {}
        for row, node, transform in zip(rows, nodes, _transforms(local[:, rows]), strict=True):
            own = self._attributes.text("name", hierarchy.names[node])
            style = hierarchy.styles[node]
            if style is not PLAIN:
                own += self._attributes.appearance(style.color, style.material)
                own += self._attributes.text("label", style.label)
            texts[row] = transform + own
        return texts


def _mesh(solid: Solid) -> Iterator[str]:
    solid = without_strays(solid)
    yield "<mesh>\n<vertices>\n"
    yield from number_lines.formatted(_VERTEX, solid.vertices)
    yield "</vertices>\n<triangles>\n"
    yield from number_lines.formatted(f"{_TRIANGLE}/>\n", solid.faces)
    yield "</triangles>\n</mesh>\n"


def _transforms(pairs: Floats) -> list[str]:
    """The `transform` attribute of each of some pairs (7, N)."""
    rotations = arrays.rotation_matrices(pairs[3:]).mT  # 3MF's matrices act on row vectors
    numbers = np.hstack([rotations.reshape(-1, 9), pairs[:3].T]) + 0.0  # (N, 12), with no −0
    return "".join(number_lines.formatted(_TRANSFORM, numbers)).splitlines()
