"""Writing 3MF. The root's nodes are the build items, and every definition is an object.

3MF colours objects, not placements. So a part is written once for each colour that it appears in,
and an assembly once for each way that its instances look. `extension` lets a reader rejoin them.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Hashable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.errors import FormatError
from scenegraph.formats import files, zip_files
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.threemf import extension
from scenegraph.formats.threemf.extension import attribute, look, plain
from scenegraph.parts.attributes import PLAIN
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.solids.solid import Solid, operand_of, shape_of
from scenegraph.support.types import Floats
from scenegraph.support.version import __version__

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = {
    "[Content_Types].xml": (
        '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels"'
        ' ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model"'
        ' ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>'
    ),
    "_rels/.rels": (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        '<Relationship Id="rel0" Target="/3D/3dmodel.model"'
        ' Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>'
    ),
}
_MODEL = (
    '<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"'
    f' xmlns:sg="{extension.NAMESPACE}">\n'
)
#: The id of the list of colours. Objects follow it.
_COLORS = 1
#: 14 digits print much faster than 17, and keep a rotation to 1e-14.
_TRANSFORM = ' transform="' + "%.14g " * 9 + '%r %r %r"\n'
_ROWS_AT_ONCE = 20_000


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write the visible tree, in mm."""
    scene = as_scene(model)
    scene = Scene(arrays_of(scene).visible_only())
    document = _Document(scene)
    with files.replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, content in _PACKAGE.items():
            archive.writestr(zip_files.zip_entry(name), _DECLARATION + content)
        entry: Any = zip_files.zip_entry("3D/3dmodel.model")
        entry._compresslevel = 1  # the default level takes longer than all the rest together
        member = archive.open(entry, "w", force_zip64=document.most_bytes() > zipfile.ZIP64_LIMIT)
        with io.TextIOWrapper(member, "utf-8", newline="") as text:
            text.writelines(document.text())


class _Document:
    """A scene's distinct objects, each after those that it places, and their XML."""

    def __init__(self, scene: Scene) -> None:
        self._layout = layout = arrays_of(scene).hierarchy
        self._palette, self._color = layout.colors
        self._local = _settled(scene)
        #: The object that each visited row places.
        self._id: dict[int, int] = {}
        #: Each object's first row, and the rows under that. The build is object 0.
        self._objects: dict[int, tuple[int, list[int]]] = {}
        #: For each part's object, the object that holds its mesh in its colour.
        self._mesh: dict[int, int] = {}
        #: Objects with no triangles under them, which the core specification does not allow.
        self._empty: set[int] = set()
        self._gather()
        if 0 in self._empty:
            raise FormatError(f"{scene.name!r} has no visible parts to write")

    def _gather(self) -> None:
        layout, instances = self._layout, _Instances(self._layout, self._local)
        meshes: dict[Hashable, int] = {}
        stack: list[tuple[int, list[int] | None]] = [(0, None)]
        while stack:
            row, children = stack.pop()
            if children is not None:
                self._id[row] = number = _COLORS + 1 + len(self._objects) if row else 0
                self._objects[number] = row, children
                if (solid := layout.record(row).solid) is not None and not solid.is_empty:
                    shown = (operand_of(solid), self._color.item(row))
                    self._mesh[number] = meshes.setdefault(shown, number)
                elif all(self._id[child] in self._empty for child in children):
                    self._empty.add(number)
            elif (first := instances.first_like(row)) != row:
                self._id[row] = self._id[first]
            else:
                stack.append((row, children := layout.children(row)))
                stack.extend((child, None) for child in reversed(children))

    def most_bytes(self) -> int:
        """About the most that the XML can take. Not every reader knows the 64-bit zip format."""
        solids = [self._solid(number) for number in set(self._mesh.values())]
        meshes = sum(100 * len(solid.vertices) + 60 * len(solid.faces) for solid in solids)
        return meshes + sum(600 + 3 * len(self._layout.name(row)) for row in self._id)

    def _solid(self, number: int) -> Solid:
        solid = self._layout.record(self._objects[number][0]).solid
        assert solid is not None
        return solid

    def text(self) -> Iterator[str]:
        """The model part, piece by piece."""
        places = self._places()
        yield _DECLARATION + _MODEL
        yield f'<metadata name="Title">{plain(self._layout.record(0).name)}</metadata>\n'
        yield f'<metadata name="Application">scenegraph {__version__}</metadata>\n<resources>\n'
        used = dict.fromkeys(self._color.item(self._objects[n][0]) for n in self._mesh)
        index = {color: i for i, color in enumerate(filter(None, used))}
        if index:
            yield f'<basematerials id="{_COLORS}">\n'
            for color in (str(self._palette[i]) for i in index):
                yield f'<base name="{color}" displaycolor="{color.upper()}"/>\n'
            yield "</basematerials>\n"
        for number, (row, children) in self._objects.items():
            if number in self._empty:
                kind = "part" if self._layout.is_part[row] else "assembly"
                yield f'<sg:empty id="{number}" kind="{kind}"{self._identity(row)}/>\n'
            for i, child in enumerate(children if self._empty else ()):
                if self._id[child] in self._empty:
                    holder = f' in="{number}"' if number else ""
                    yield f'<sg:place{holder} index="{i}"{places[child]}'
        for number, (row, children) in self._objects.items():
            inside = [places[child] for child in children if self._id[child] not in self._empty]
            if not number:
                yield f"</resources>\n<build{self._identity(row)}>\n<item"
                yield "<item".join(inside) + "</build>\n</model>\n"
            elif number not in self._empty:
                yield from self._object(number, row, inside, index.get(self._color.item(row)))

    def _object(self, number: int, row: int, inside: list[str], color: int | None) -> Iterator[str]:
        record = self._layout.record(row)
        yield f'<object id="{number}" name="{plain(record.name)}"{self._identity(row)}'
        if record.part_number:
            yield f' partnumber="{plain(record.part_number)}"'
        if self._mesh.get(number) == number:
            solid = self._solid(number)
            yield f' type="{"model" if solid.is_closed else "surface"}"'
            yield "" if color is None else f' pid="{_COLORS}" pindex="{color}"'
            yield f' sg:precision="{shape_of(solid).precision!r}">\n<mesh>\n<vertices>\n'
            yield from _lines('<vertex x="%r" y="%r" z="%r"/>\n', solid.vertices)
            yield "</vertices>\n<triangles>\n"
            yield from _lines('<triangle v1="%d" v2="%d" v3="%d"/>\n', solid.faces)
            yield "</triangles>\n</mesh>\n</object>\n"
            return
        if number in self._mesh:  # a part with the very geometry and colour of an earlier one
            inside = [f' objectid="{self._mesh[number]}"/>\n']
            yield ' sg:kind="part"'
        yield f">\n<components>\n<component{'<component'.join(inside)}</components>\n</object>\n"

    def _identity(self, row: int) -> str:
        """What tells a reader which definition an object is, and what that sets itself."""
        record = self._layout.record(row)
        number = f' sg:definition="{self._layout.definition[row]}"'
        return number + attribute("name", record.name) + look(record.color, record.material)

    def _places(self) -> dict[int, str]:
        """For each visited row, the end of the element that places it."""
        layout, rows = self._layout, [row for row in self._id if row]
        # 3MF's matrices act on row vectors.
        matrices = arrays.matrices(self._local[:, rows]).mT.reshape(-1, 12)
        transforms = "".join(_lines(_TRANSFORM, matrices + 0.0)).splitlines()
        places = {}
        for row, slot, transform in zip(rows, layout.node[rows].tolist(), transforms, strict=True):
            own = attribute("name", layout.names[slot])
            if (style := layout.styles[slot]) is not PLAIN:
                own += look(style.color, style.material) + attribute("label", style.label)
            places[row] = f' objectid="{self._id[row]}"{transform}{own}/>\n'
        return places


class _Instances:
    """Finds the instances of a definition whose contents, colours and poses are alike."""

    def __init__(self, layout: Hierarchy, local: Floats) -> None:
        self._layout, self._local, self._color = layout, local, layout.colors[1]
        self._uses = np.bincount(layout.definition)
        self._met: dict[Hashable, list[int]] = {}

    def first_like(self, row: int) -> int:
        """The first row, of those asked about, that one object can stand for with this one."""
        definition = self._layout.definition.item(row)
        if self._layout.is_part.item(row):
            return self._met.setdefault((definition, self._color.item(row)), [row])[0]
        if self._uses.item(definition) == 1:
            return row
        # Checksums cost the same for any subtree, and a match is never entered: time stays linear.
        start, size = row + 1, self._layout.size.item(row) - 1
        total, moment = (sums.item(start + size) - sums.item(start) for sums in self._sums)
        key = (definition, size, total % 2**64, (moment - row * total) % 2**64)
        for other in self._met.setdefault(key, []):
            if np.array_equal(self._state[other + 1 :][:size], self._state[start:][:size]):
                return other
        self._met[key].append(row)
        return row

    @cached_property
    def _state(self) -> Floats:
        layout = self._layout
        columns = (layout.node, layout.size, self._color * layout.is_part)
        return np.column_stack([*columns, *(self._local.round(9) + 0.0)])

    @cached_property
    def _sums(self) -> list[np.ndarray]:
        """Running sums of a hash of each row's state, and of that hash times the row."""
        hashes = np.zeros(len(self._state) + 1, np.uint64)
        for column in self._state.view(np.uint64).T:
            hashes[1:] ^= column
            hashes = (hashes ^ (hashes >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
        return [hashes.cumsum(), (hashes * np.arange(len(hashes), dtype=np.uint64)).cumsum()]


def _settled(scene: Scene) -> Floats:
    """Each row's pose in its parent, free of the rounding that parts instances of a mated node."""
    local, slot = arrays_of(scene).local, arrays_of(scene).hierarchy.node
    one_row = np.zeros(slot.max() + 1, np.intp)
    one_row[slot] = np.arange(len(slot))
    other = local.take(one_row[slot], axis=1)
    return np.where((np.abs(local - other) < 1e-9).all(axis=0), other, local)


def _lines(template: str, rows: np.ndarray) -> Iterator[str]:
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[start : start + _ROWS_AT_ONCE]
        yield template * len(some) % tuple(some.ravel().tolist())
