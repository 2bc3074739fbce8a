"""Reading 3MF: from the build, through components and model parts, to the builder's tree."""

from __future__ import annotations

import hashlib
import itertools
from collections import defaultdict, deque
from collections.abc import Hashable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import attrs
import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import BadValueError, FormatError
from scenegraph.formats import xml_files
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.threemf import extension, package, slicers
from scenegraph.formats.threemf.meshes import Rows
from scenegraph.formats.threemf.model_part import BUILD, PRODUCTION, ModelPart, whole
from scenegraph.formats.threemf.slicers import Role, Settings, Volume
from scenegraph.meshes.mesh import EMPTY, Mesh, checked, frozen
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn

_PATH = f"{{{PRODUCTION}}}path"
_RESOLUTION = "{http://schemas.microsoft.com/3dmanufacturing/slice/2015/07}meshresolution"
_NO_SETTINGS = Settings()


def read(path: Path, options: ReadOptions) -> Assembly:
    """The build as an assembly, in mm."""
    reader = _Reader(path)
    root = reader.tree()
    assembly = build(root, options.scale or reader.root.unit, options.up or "z")
    _set_attributes(root, assembly, reader.attributes)
    for what, names in reader.losses.items():
        warn(f"{path}: {what}: {listing(names)}")
    return assembly


class _Reader:
    def __init__(self, path: Path) -> None:
        self._stem, self._package = path.stem, package.Package(path)
        self._parts: dict[str, ModelPart] = {}
        self._triangles = 0
        self.root = self._part(self._package.root(), None)
        self._settings = slicers.settings(self._package)
        self._targets: dict[Element, Body | Group] = {}
        #: Groups whose links are still to be read, with the elements that give them.
        self._pending: list[tuple[Group, ModelPart, int, list[Element]]] = []
        self._meshes: dict[Element, tuple[Mesh, Rows]] = {}
        self._shared: dict[Hashable, Any] = {}
        self._not_material: set[Body | Group] = set()
        #: What the builder does not carry, to be set on what it makes.
        self.attributes: dict[Body | Group | Link, dict[str, Any]] = {}
        #: The names that each warning is about.
        self.losses: dict[str, dict[str, None]] = defaultdict(dict)

    def tree(self) -> Group:
        core = self.root.core
        holder = self.root.model.find(core + "build")
        if holder is None or not (items := holder.findall(core + "item")):
            raise FormatError("its build places no objects")
        root = Group(extension.text(holder.attrib, "name") or self._stem)
        self._note(root, holder)
        self._pending.append((root, self.root, BUILD, items))
        while self._pending:
            self._fill(*self._pending.pop())
        if not any(len(mesh.faces) for mesh, _ in self._meshes.values()):
            raise FormatError("it holds no surfaces")
        for number, element in self.root.objects.items():
            if (mesh := element.find(core + "mesh")) is not None and mesh not in self._meshes:
                name = element.get("name") or f"object_{number}"
                self.losses["left out, as the build does not place it"][name] = None
        return root

    def _part(self, name: str, root: ModelPart | None) -> ModelPart:
        if (key := package.key(name)) not in self._parts:
            text = xml_files.xml_text(self._package.read(name))
            self._triangles += text.count("<triangle ")
            limits.check_triangles(self._triangles)
            self._parts[key] = ModelPart(name, text, root)
        return self._parts[key]

    def _fill(self, group: Group, part: ModelPart, number: int, elements: list[Element]) -> None:
        if places := part.places.get(number):
            elements = _merged(elements, places)
        by_id: dict[int | None, deque[Volume]] = defaultdict(deque)
        for volume in self._settings_of(part, number).volumes:
            by_id[volume.id].append(volume)
        pieces: list[tuple[Link, Role]] = []
        for element in elements:
            link = self._link(part, element)
            role: Role = "settings" if link.target in self._not_material else "material"
            if by_id and (queue := by_id.get(whole(element, "objectid"))):
                volume = queue.popleft() if len(queue) > 1 else queue[0]
                link.target, role = self._as_volume(link.target, volume), volume.role
            pieces.append((link, role))
        group.links = self._material(group.name, pieces)

    def _link(self, part: ModelPart, element: Element) -> Link:
        given = element.attrib
        link = Link(self._target(part, element), part.matrix(element))
        if (name := extension.text(given, "name")) is not None:
            link.name, link.label = name, extension.text(given, "label")
            link.color = extension.text(given, "color")
            if material := extension.material(given):
                self.attributes[link] = material
        return link

    def _target(self, part: ModelPart, reference: Element) -> Body | Group:
        """What an item or a component refers to. A group's links are read later."""
        if path := reference.get(_PATH):
            part = self._part(path, self.root)
        if (element := part.objects.get(number := whole(reference, "objectid"))) is None:
            raise FormatError(f"it refers to object {number}, which is not in {part.name}")
        if element not in self._targets:
            self._targets[element] = target = self._object(part, number, element)
            self._note(target, element)
            if element.get("type") == "other" or slicers.is_cura_setting(element):
                self._not_material.add(target)
        return self._targets[element]

    def _object(self, part: ModelPart, number: int, element: Element) -> Body | Group:
        given, settings = element.attrib, self._settings_of(part, number)
        name = extension.text(given, "name") or settings.name or given.get("name")
        name = name or given.get("partnumber") or f"object_{number}"
        definition = extension.text(given, "definition")
        holder = element
        components = element.findall(f"{part.core}components/{part.core}component")
        if extension.text(given, "kind") == "part" and len(components) == 1:
            holder = part.objects.get(whole(components[0], "objectid"), element)
        mesh = holder.find(part.core + "mesh")
        unread = part.unread(holder)
        if mesh is None and not unread and given.get("kind") != "part":
            if not components and definition is None:
                self.losses["it has neither a mesh nor components, so it is empty"][name] = None
            group = Group(name, key=definition)
            self._pending.append((group, part, number, components))
            return group
        surface, triangles = (EMPTY, None) if mesh is None else self._mesh(part, mesh, name)
        if unread and not len(surface.faces):
            raise FormatError(f"{name!r} is made with {unread[0]}, which is not supported")
        for what in unread:
            self.losses[f"what {what} adds is left out"][name] = None
        if given.get(_RESOLUTION) == "lowres":
            self.losses["slices are left out, and the mesh is only a rough stand-in"][name] = None
        if definition is not None:
            precision = float(extension.text(holder.attrib, "precision") or 1e-12)
            if not 0 < precision < 1e-3:
                raise FormatError(f"{name!r} has an impossible precision, {precision}")
            body = Body(name, surface, extension.text(given, "color"), precision)
            return self._rejoined(definition, body)
        body = Body(name, surface)
        if triangles is not None and len(surface.faces):
            body.color, lost = part.palette.choose(given, triangles, surface)
            for what in lost:
                self.losses[what][name] = None
        return self._split(body, settings)

    def _mesh(self, part: ModelPart, element: Element, name: str) -> tuple[Mesh, Rows]:
        if element not in self._meshes:
            try:
                points, triangles = (part.lists.rows(element, n) for n in ("vertices", "triangles"))
                mesh = checked(points.numbers * part.ratio, triangles.numbers)
            except BadValueError as error:
                raise FormatError(f"in {name!r}: {error}") from None
            self._meshes[element] = mesh, triangles
        return self._meshes[element]

    def _rejoined(self, definition: str, body: Body) -> Body:
        """One body for a part that we wrote once for each colour, and one mesh for its solid."""
        if (known := ("mesh", id(body.mesh))) not in self._shared:
            content = tuple(hashlib.sha256(array.tobytes()).digest() for array in body.mesh)
            self._shared[known] = self._shared.setdefault((content, body.precision), body.mesh)
        body.mesh = self._shared[known]
        return self._shared.setdefault(("part", definition, id(body.mesh)), body)

    def _note(self, target: Body | Group, element: Element) -> None:
        found = extension.material(element.attrib)
        if isinstance(target, Group) and (color := extension.text(element.attrib, "color")):
            found["color"] = color
        if number := element.get("partnumber"):
            found["part_number"] = number
        if element.get("type") in ("support", "solidsupport"):
            found["tags"] = {"support"}
        if found:
            self.attributes[target] = found

    # Slicers' projects

    def _settings_of(self, part: ModelPart, number: int) -> Settings:
        return self._settings.get(number, _NO_SETTINGS) if part is self.root else _NO_SETTINGS

    def _as_volume(self, target: Body | Group, volume: Volume) -> Body | Group:
        """A mesh under the name and in the colour that one object of a project gives it."""
        if isinstance(target, Group):
            return target
        name, color = volume.name or target.name, target.color or volume.color
        body = attrs.evolve(target, name=name, color=color)
        return self._shared.setdefault(("volume", target, name, color), body)

    def _split(self, body: Body, settings: Settings) -> Body | Group:
        """The volumes that a project makes of ranges of one mesh."""
        vertices, faces = body.mesh
        pieces, unused = [], np.ones(len(faces), bool)
        for volume in settings.volumes:
            if (rows := volume.triangles) is None:
                continue
            if not rows or rows.stop > len(faces) or not unused[rows.start : rows.stop].all():
                raise FormatError(
                    f"a volume of {body.name!r} has the triangles {rows.start} to {rows.stop - 1}, "
                    f"which are out of range or in another volume: there are {len(faces)}"
                )
            unused[rows.start : rows.stop] = False
            used, corners = np.unique(faces[rows.start : rows.stop], return_inverse=True)
            mesh = frozen(vertices[used], corners.reshape(-1, 3))
            piece = Body(volume.name or body.name, mesh, body.color or volume.color)
            pieces.append((Link(piece), volume.role))
        if not pieces:
            return attrs.evolve(body, color=body.color or settings.color)
        if unused.any():
            self.losses["triangles that are in no volume are left out"][body.name] = None
        links = self._material(body.name, pieces)
        if len(links) == 1:
            return attrs.evolve(links[0].target, name=body.name)
        return Group(body.name, links)

    def _material(self, owner: str, pieces: list[tuple[Link, Role]]) -> list[Link]:
        """The links that place material, with every negative volume cut from each."""
        links = [link for link, role in pieces if role == "material"]
        tools = [link for link, role in pieces if role == "cut"]
        for link, role in pieces:
            if role == "settings":
                what = "left out, as modifiers and support settings are not material"
                self.losses[what][f"{owner}/{link.target.name}"] = None
        if tools and any(isinstance(link.target, Group) for link in links + tools):
            raise FormatError(f"{owner!r} has negative volumes and nested components together")
        for link in links if tools else ():
            assert isinstance(link.target, Body)
            back = np.linalg.pinv(_matrix(link))
            cuts = [Link(tool.target, back @ _matrix(tool)) for tool in tools]
            link.target = attrs.evolve(link.target, cuts=link.target.cuts + cuts)
        return links


def _merged(elements: list[Element], places: list[Element]) -> list[Element]:
    """The core's components, with each of our extension's at its index among them."""
    merged: list[Element] = []
    remaining = iter(elements)
    for place in places:
        gap = min(whole(place, "index") - len(merged), len(elements))
        merged += [*itertools.islice(remaining, max(gap, 0)), place]
    return [*merged, *remaining]


def _matrix(link: Link) -> Any:
    return np.eye(4) if link.matrix is None else link.matrix


def _set_attributes(root: Group, assembly: Assembly, attributes: dict[Any, dict[str, Any]]) -> None:
    """Give each definition and node the attributes of what it was built from."""
    stack: list[tuple[Any, Any]] = [(root, assembly)] if attributes else []
    seen = set()
    while stack:
        source, made = stack.pop()
        if made in seen:
            continue
        seen.add(made)
        for name, value in attributes.get(source, {}).items():
            if name != "part_number" or made.name == source.name:  # a mirrored part has none
                setattr(made, name, value)
        if isinstance(source, Link):
            stack.append((source.target, made.definition))
        elif isinstance(source, Group) and len(source.links) == len(made):  # none was flattened
            stack.extend(zip(source.links, made, strict=True))
