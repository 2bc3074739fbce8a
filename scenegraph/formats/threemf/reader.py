"""Reading 3MF: from the build items, through components and model parts, to the builder's tree."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import attrs

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import BadValueError, FormatError
from scenegraph.formats import numerals, xml_files
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.losses import Losses
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.threemf import extension, slicers, volumes
from scenegraph.formats.threemf.attributes import LateAttributes
from scenegraph.formats.threemf.elements import PRODUCTION, SLICE, whole_number
from scenegraph.formats.threemf.mesh_lists import MeshList
from scenegraph.formats.threemf.model_part import BUILD, ModelPart
from scenegraph.formats.threemf.package import Package, normalized_name
from scenegraph.formats.threemf.rejoining import Rejoiner
from scenegraph.formats.threemf.slicers import ObjectSettings, Role, Volume
from scenegraph.meshes.mesh import DOUBLE, EMPTY, Mesh, checked
from scenegraph.support import limits

#: The attribute that names the model part in which a reference's object is.
_PATH = f"{{{PRODUCTION}}}path"
_MESH_RESOLUTION = f"{{{SLICE}}}meshresolution"
_NO_SETTINGS = ObjectSettings()


def read(path: Path, options: ReadOptions) -> Assembly:
    """The build as an assembly, in mm."""
    reader = _Reader(Package(path))
    root = reader.tree(default_name=path.stem)
    assembly = build(root, options.scale or reader.root_part.unit, options.up or "z")
    reader.attributes.apply(root, assembly)
    reader.losses.report(path)
    return assembly


class _Object(NamedTuple):
    """An `<object>`, with the model part that defines it."""

    part: ModelPart
    element: Element
    name: str
    settings: ObjectSettings


class _PendingGroup(NamedTuple):
    """A group whose links are still to be read."""

    group: Group
    part: ModelPart
    object_id: int  # or `BUILD`
    references: list[Element]  # its components, or the build items


class _ObjectMesh(NamedTuple):
    mesh: Mesh  # in the root part's unit
    triangles: MeshList


class _VolumeKey(NamedTuple):
    """Volumes that agree in these are one part."""

    body: Body
    name: str
    color: str | None


class _Reader:
    """Reads each object that the build reaches, once, and without recursion."""

    def __init__(self, package: Package) -> None:
        self.attributes = LateAttributes()
        self.losses = Losses()
        self._package = package
        self._parts: dict[str, ModelPart] = {}
        self._triangle_count = 0
        self._pending: list[_PendingGroup] = []
        self._targets: dict[Element, Body | Group] = {}  # by <object>
        self._meshes: dict[Element, _ObjectMesh] = {}  # by <mesh>
        self._modifiers: set[Body | Group] = set()
        self._volume_bodies: dict[_VolumeKey, Body] = {}
        self._rejoiner = Rejoiner()
        self.root_part = self._model_part(package.root_model_name(), None)
        self._settings = slicers.object_settings(package)

    def tree(self, default_name: str) -> Group:
        """The build, as a group with a link for each item."""
        core = self.root_part.core
        element = self.root_part.model.find(core + "build")
        items = [] if element is None else element.findall(core + "item")
        if element is None or not items:
            raise FormatError("its build places no objects")
        root = Group(extension.read_text(element, "name") or default_name)
        self.attributes.note_object(root, element)
        self._pending.append(_PendingGroup(root, self.root_part, BUILD, items))
        while self._pending:
            self._read_links(self._pending.pop())
        if not any(len(each.mesh.faces) for each in self._meshes.values()):
            raise FormatError("it holds no surfaces")
        self._note_unplaced_meshes()
        return root

    def _model_part(self, name: str, root: ModelPart | None) -> ModelPart:
        key = normalized_name(name)
        if key not in self._parts:
            text = xml_files.xml_text(self._package.read(name))
            self._triangle_count += text.count("<triangle ")
            limits.check_triangles(self._triangle_count)
            self._parts[key] = ModelPart(name, text, root)
        return self._parts[key]

    def _settings_of(self, part: ModelPart, object_id: int) -> ObjectSettings:
        if part is not self.root_part:
            return _NO_SETTINGS
        return self._settings.get(object_id, _NO_SETTINGS)

    def _note_unplaced_meshes(self) -> None:
        for object_id, element in self.root_part.objects.items():
            mesh = self.root_part.mesh(element)
            if mesh is not None and mesh not in self._meshes:
                name = element.get("name") or f"object_{object_id}"
                self.losses.add("left out, as the build does not place it", name)

    # References: build items and components

    def _read_links(self, pending: _PendingGroup) -> None:
        group, part, object_id, references = pending
        own_volumes = self._settings_of(part, object_id).volumes
        component_volumes = volumes.ComponentVolumes(own_volumes)
        placed = []
        for reference in part.with_places(object_id, references):
            link = self._link(part, reference)
            role: Role = "modifier" if link.target in self._modifiers else "material"
            if own_volumes:
                volume = component_volumes.next_for(whole_number(reference, "objectid"))
                if volume is not None:
                    link.target = self._as_volume(link.target, volume)
                    role = volume.role
            placed.append(volumes.PlacedVolume(link, role))
        group.links = volumes.material_links(group.name, placed, self.losses)

    def _link(self, part: ModelPart, reference: Element) -> Link:
        link = Link(self._target(part, reference), part.transform(reference))
        link.name = extension.read_text(reference, "name")
        if link.name is not None:  # we wrote it
            link.label = extension.read_text(reference, "label")
            link.color = extension.read_text(reference, "color")
            self.attributes.note_link(link, reference)
        return link

    def _target(self, part: ModelPart, reference: Element) -> Body | Group:
        """What a reference places. A group's links are read later."""
        other_part = reference.get(_PATH)
        if other_part:
            part = self._model_part(other_part, self.root_part)
        object_id = whole_number(reference, "objectid")
        element = part.objects.get(object_id)
        if element is None:
            raise FormatError(f"it refers to object {object_id}, which is not in {part.name}")
        if element not in self._targets:
            target = self._read_object(part, object_id)
            self._targets[element] = target
            self.attributes.note_object(target, element)
            if element.get("type") == "other" or slicers.is_cura_modifier(element):
                self._modifiers.add(target)
        return self._targets[element]

    def _as_volume(self, target: Body | Group, volume: Volume) -> Body | Group:
        """A mesh under the name and in the colour that one object of a project gives it."""
        if isinstance(target, Group):
            return target
        key = _VolumeKey(target, volume.name or target.name, target.color or volume.color)
        if key not in self._volume_bodies:
            self._volume_bodies[key] = attrs.evolve(target, name=key.name, color=key.color)
        return self._volume_bodies[key]

    # Objects

    def _read_object(self, part: ModelPart, object_id: int) -> Body | Group:
        element = part.objects[object_id]
        settings = self._settings_of(part, object_id)
        name = (
            extension.read_text(element, "name")
            or settings.name
            or element.get("name")
            or element.get("partnumber")
            or f"object_{object_id}"
        )
        source = _Object(part, element, name, settings)
        shape_holder = _shape_holder(part, element)
        is_empty_part = element.get("kind") == "part"  # an <empty> of our extension
        has_shape = part.mesh(shape_holder) is not None or part.unread_extensions(shape_holder)
        if has_shape or is_empty_part:
            return self._mesh_object(source, shape_holder)
        return self._components_object(source, object_id)

    def _components_object(self, source: _Object, object_id: int) -> Group:
        """The group of an object without a shape of its own. Its links are read later."""
        components = source.part.components(source.element)
        definition = extension.read_text(source.element, "definition")
        if not components and definition is None:
            self.losses.add("it has neither a mesh nor components, so it is empty", source.name)
        group = Group(source.name, key=definition)
        self._pending.append(_PendingGroup(group, source.part, object_id, components))
        return group

    def _mesh_object(self, source: _Object, shape_holder: Element) -> Body | Group:
        """The body of an object with a shape, or a group if a slicer divides it into several."""
        part, element, name, settings = source
        mesh_element = part.mesh(shape_holder)
        found = None if mesh_element is None else self._mesh(part, mesh_element, name)
        body = Body(name, EMPTY if found is None else found.mesh)
        self._note_unread_shapes(source, shape_holder, body.mesh)

        definition = extension.read_text(element, "definition")
        if definition is not None:  # we wrote it
            body.precision = _stated_precision(shape_holder, name)
            body.color = extension.read_text(element, "color")
            return self._rejoiner.rejoined(definition, body)

        if found is not None and len(found.mesh.faces):
            body.precision = numerals.text_precision(found.mesh.vertices)
            main = part.property_groups.main_color(element, found.triangles, found.mesh)
            body.color = main.color
            for loss in main.losses:
                self.losses.add(loss, name)
        return volumes.split_into_volumes(body, settings, self.losses)

    def _note_unread_shapes(self, source: _Object, shape_holder: Element, mesh: Mesh) -> None:
        """Note what extensions add to an object's mesh, or refuse it if they are all its shape."""
        unread = source.part.unread_extensions(shape_holder)
        if unread and not len(mesh.faces):
            raise FormatError(f"{source.name!r} is made with {unread[0]}, which is not supported")
        for extension_name in unread:
            self.losses.add(f"what {extension_name} adds is left out", source.name)
        if source.element.get(_MESH_RESOLUTION) == "lowres":
            loss = "slices are left out, and the mesh is only a rough stand-in"
            self.losses.add(loss, source.name)

    def _mesh(self, part: ModelPart, element: Element, name: str) -> _ObjectMesh:
        if element not in self._meshes:
            try:
                vertices = part.mesh_lists.of(element, "vertices")
                triangles = part.mesh_lists.of(element, "triangles")
                mesh = checked(vertices.numbers * part.to_root_unit, triangles.numbers)
            except BadValueError as error:
                raise FormatError(f"in {name!r}: {error}") from None
            self._meshes[element] = _ObjectMesh(mesh, triangles)
        return self._meshes[element]


def _shape_holder(part: ModelPart, element: Element) -> Element:
    """The `<object>` that holds an object's shape: itself, or the one whose mesh it borrows.

    We write a part that has an earlier one's mesh as a single component of that object.
    """
    if extension.read_text(element, "kind") == "part":
        components = part.components(element)
        if len(components) == 1:
            return part.objects.get(whole_number(components[0], "objectid"), element)
    return element


def _stated_precision(element: Element, name: str) -> float:
    """The relative precision of the coordinates of an `<object>` that we wrote."""
    precision = numerals.floats([extension.read_text(element, "precision") or str(DOUBLE)]).item()
    if not 0 < precision < 1e-3:
        raise FormatError(f"{name!r} has an impossible precision, {precision}")
    return precision
