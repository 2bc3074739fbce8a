"""Reading 3MF: from the build items, through components and model parts, to the builder's tree."""

import posixpath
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
from scenegraph.formats.threemf import extension, slicers, stand_ins, volumes
from scenegraph.formats.threemf.elements import PRODUCTION, whole_number
from scenegraph.formats.threemf.mesh_lists import MeshList
from scenegraph.formats.threemf.model_part import BUILD, ModelPart
from scenegraph.formats.threemf.package import Package, normalized_name
from scenegraph.formats.threemf.rejoining import Rejoiner
from scenegraph.formats.threemf.slicers import ObjectSettings, Role, Volume
from scenegraph.meshes.mesh import DOUBLE, EMPTY, Mesh, checked
from scenegraph.support import limits

#: The attribute that names the model part in which a reference's object is.
_PATH = f"{{{PRODUCTION}}}path"
#: The attribute of an item whose object is a flattened copy of this one.
_WHOLE_TREE = extension.PREFIX + "tree"
_SUPPORT_TAGS = frozenset({"support"})
_NO_SETTINGS = ObjectSettings()


def read(path: Path, options: ReadOptions) -> Assembly:
    """The build as an assembly, in mm."""
    reader = _Reader(Package(path))
    root = reader.tree(default_name=path.stem)
    assembly = build(root, options.scale or reader.root_part.unit, options.up or "z")
    reader.losses.issue(path)
    return assembly


class _Object(NamedTuple):
    """An `<object>`, with the model part that defines it."""

    part: ModelPart
    id: int
    element: Element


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
        self.losses = Losses()
        self._package = package
        self._parts: dict[str, ModelPart] = {}
        self._triangle_count = 0
        self._pending: list[_PendingGroup] = []
        self._targets: dict[Element, Body | Group] = {}  # by <object>
        self._meshes: dict[Element, _ObjectMesh] = {}  # by <mesh>
        self._replaced: set[Element] = set()  # each <object> that stands in for one that was read
        self._roles: dict[Body | Group, Role] = {}  # of the objects that are not material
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
        _describe(root, element)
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
        for part in self._parts.values():
            for object_id, element in part.objects.items():
                mesh = part.mesh(element)
                if mesh is None or mesh in self._meshes or element in self._replaced:
                    continue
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
            role = self._roles.get(link.target, "material")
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
            link.material = extension.read_material(reference)
        return link

    def _target(self, part: ModelPart, reference: Element) -> Body | Group:
        """What a reference places. A group's links are read later."""
        other_part = reference.get(_PATH)
        if other_part:
            part = self._model_part(other_part, self.root_part)
        object_id = whole_number(reference, "objectid")
        if _WHOLE_TREE in reference.attrib:
            self._replaced.add(part.object(object_id))
            object_id = whole_number(reference, _WHOLE_TREE)
        element = part.object(object_id)
        if element not in self._targets:
            source = self._original(_Object(part, object_id, element))
            if source.element not in self._targets:
                self._targets[source.element] = self._read_object(source)
            self._targets[element] = self._targets[source.element]
        return self._targets[element]

    def _original(self, source: _Object) -> _Object:
        """The object that PrusaSlicer made this one a copy of; or else this one itself.

        A copy has no name and no settings, and is one unmoved component of an object with both.
        """
        part, object_id, element = source
        if not self._settings or part is not self.root_part or object_id in self._settings:
            return source
        components = part.components(element)
        if element.get("name") or len(components) != 1 or set(components[0].attrib) != {"objectid"}:
            return source
        original_id = whole_number(components[0], "objectid")
        if original_id not in self._settings:
            return source
        return _Object(part, original_id, part.object(original_id))

    def _as_volume(self, target: Body | Group, volume: Volume) -> Body | Group:
        """A mesh under the name and in the colour that one object of a project gives it."""
        if isinstance(target, Group):
            return target
        key = _VolumeKey(target, volume.name or target.name, target.color or volume.color)
        if key not in self._volume_bodies:
            self._volume_bodies[key] = attrs.evolve(target, name=key.name, color=key.color)
        return self._volume_bodies[key]

    # Objects

    def _read_object(self, source: _Object) -> Body | Group:
        part, object_id, element = source
        name = (
            extension.read_text(element, "name")
            or self._settings_of(part, object_id).name
            or element.get("name")
            or element.get("partnumber")
            or f"object_{object_id}"
        )
        shape = self._real_shape(source, name)
        target: Body | Group
        if _has_own_shape(shape):
            target = self._mesh_object(element, shape, name)
        else:
            target = self._components_object(element, shape, name)
        is_ours = extension.read_text(element, "definition") is not None
        if slicers.is_cura_modifier(element):
            self._roles[target] = "modifier"
        elif element.get("type") == "other" and not is_ours:
            self._roles[target] = "other"
        return target

    def _real_shape(self, source: _Object, name: str) -> _Object:
        """The alternative of full resolution that an object stands in for; or else the object."""
        if stand_ins.stands_in_for_slices(source.element):
            self.losses.add("slices are left out, and the mesh is only a rough stand-in", name)
        if not stand_ins.is_stand_in(source.element):
            return source
        alternative = stand_ins.full_alternative(source.element)
        try:
            if alternative is None:
                raise FormatError("the file has no other")
            real = self._alternative_object(source.part, alternative)
        except FormatError as error:  # it may be encrypted, or withheld
            self.losses.add(f"only a stand-in for the real shape is read ({error.cause})", name)
            return source
        self._replaced.add(source.element)
        return real

    def _alternative_object(self, part: ModelPart, alternative: Element) -> _Object:
        path = alternative.get("path")
        if path:
            if path not in self._package:  # the specification's own sample has a relative one
                path = posixpath.join(posixpath.dirname(part.name), path)
            part = self._model_part(path, self.root_part)
        object_id = whole_number(alternative, "objectid")
        return _Object(part, object_id, part.object(object_id))

    def _components_object(self, element: Element, shape: _Object, name: str) -> Group:
        """The group of an `<object>` whose shape is components. Its links are read later."""
        components = shape.part.components(shape.element)
        definition = extension.read_text(element, "definition")
        if not components and definition is None:
            self.losses.add("it has neither a mesh nor components, so it is empty", name)
        group = Group(name, key=definition)
        _describe(group, element)
        self._pending.append(_PendingGroup(group, shape.part, shape.id, components))
        return group

    def _mesh_object(self, element: Element, shape: _Object, name: str) -> Body | Group:
        """The body of an `<object>` whose shape is a mesh, or a group if a slicer divides it."""
        part = shape.part
        mesh_holder = _mesh_holder(shape)
        mesh_element = part.mesh(mesh_holder)
        found = None if mesh_element is None else self._mesh(part, mesh_element, name)
        body = Body(name, EMPTY if found is None else found.mesh)
        self._note_unread_shapes(part.unread_extensions(mesh_holder), body)
        _describe(body, element)
        if element.get("type") in ("support", "solidsupport"):
            body.tags = _SUPPORT_TAGS

        definition = extension.read_text(element, "definition")
        if definition is not None:  # we wrote it
            body.precision = _stated_precision(mesh_holder, name)
            return self._rejoiner.rejoined(definition, body)

        if found is not None and len(found.mesh.faces):
            body.precision = numerals.text_precision(found.mesh.vertices)
            main = part.property_groups.main_color(shape.element, found.triangles, found.mesh)
            body.color = main.color
            for loss in main.losses:
                self.losses.add(loss, name)
        return volumes.split_into_volumes(body, self._settings_of(part, shape.id), self.losses)

    def _note_unread_shapes(self, extensions: list[str], body: Body) -> None:
        """Note what extensions add to a body's mesh, or refuse it if they are all its shape."""
        if extensions and not len(body.mesh.faces):
            raise FormatError(f"{body.name!r} is made with {extensions[0]}, which is not supported")
        for extension_name in extensions:
            self.losses.add(f"what {extension_name} adds is left out", body.name)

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


def _describe(target: Body | Group, element: Element) -> None:
    """Give a body or a group what its `<object>`, or the `<build>`, says of it."""
    target.color = extension.read_text(element, "color")
    target.material = extension.read_material(element)
    target.part_number = extension.read_text(element, "partnumber") or element.get("partnumber")


def _has_own_shape(source: _Object) -> bool:
    """Whether an object is a part, and not an assembly."""
    if source.element.get("kind") == "part":  # an <empty> of our extension
        return True
    holder = _mesh_holder(source)
    return source.part.mesh(holder) is not None or bool(source.part.unread_extensions(holder))


def _mesh_holder(source: _Object) -> Element:
    """The `<object>` that holds an object's mesh: itself, or the one whose mesh it borrows.

    We write a part that has an earlier one's mesh as a single component of that object.
    """
    part, _, element = source
    if extension.read_text(element, "kind") == "part":
        components = part.components(element)
        if len(components) == 1:
            return part.objects.get(whole_number(components[0], "objectid"), element)
    return element


def _stated_precision(element: Element, name: str) -> float:
    """The relative precision of the coordinates of an `<object>` that we wrote."""
    precision = extension.read_number(element, "precision")
    if precision is None:
        return DOUBLE
    if not 0 < precision < 1e-3:
        raise FormatError(f"{name!r} has an impossible precision, {precision}")
    return precision
