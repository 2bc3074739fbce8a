"""One model part of a package: its XML, its unit, and the objects that it defines."""

import itertools
import re
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats import xml_files
from scenegraph.formats.threemf import elements, extension
from scenegraph.formats.threemf.colors import PropertyGroups
from scenegraph.formats.threemf.elements import local_name, namespace_of, whole_number
from scenegraph.formats.threemf.mesh_lists import MeshLists
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats

#: What stands for the build where an object's id is needed.
BUILD = -1

_MM_BY_UNIT = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
#: The extensions that a file may require: those that are read, and those that leave meshes whole.
_UNDERSTOOD = {
    extension.NAMESPACE,
    elements.ALTERNATIVES,
    elements.CORE,
    elements.MATERIALS,
    elements.PRODUCTION,
    elements.SLICE,
    elements.TRIANGLE_SETS,
}
#: Part of the name of each element with which an extension gives a shape.
_SHAPE_ELEMENT = re.compile("lattice|shape|mesh|levelset")
#: The elements of our extension that stand for objects.
_EXTENSION_OBJECTS = (extension.PREFIX + "empty", extension.PREFIX + "assembly")


class ModelPart:
    """A parsed `.model`."""

    def __init__(self, name: str, text: str, root: ModelPart | None) -> None:
        """`root` is the package's root model part; None if this is it."""
        self.name = name
        self.mesh_lists = MeshLists(text)
        self.model = _model_element(name, self.mesh_lists.remaining_text)
        #: What the core's tags start with. Files from before version 1 have another namespace.
        self.core = self.model.tag.removesuffix("model")
        self._refuse_unknown_extensions()
        #: The mm in one unit. Each model part has its own.
        self.unit = _unit(self.model)
        #: Lengths here, times this, are in the unit of the root part.
        self.to_root_unit: float = self.unit / root.unit if root else 1.0

        resources = self.model.findall(f"{self.core}resources/*")
        self.property_groups = PropertyGroups(resources)
        #: Each `<object>`, and each `<empty>` and `<assembly>` of our extension, by its id.
        self.objects: dict[int, Element] = {}
        #: Our extension's nodes, by the id of the object that holds them.
        self._places: dict[int, list[Element]] = {}
        for resource in resources:
            self._index(resource)

    def object(self, object_id: int) -> Element:
        """The `<object>` with an id, which must be there."""
        if object_id not in self.objects:
            raise FormatError(f"it refers to object {object_id}, which is not in {self.name}")
        return self.objects[object_id]

    def components(self, element: Element) -> list[Element]:
        """The `<component>` elements of an object."""
        return element.findall(f"{self.core}components/{self.core}component")

    def mesh(self, element: Element) -> Element | None:
        """The `<mesh>` of an object, if it has one."""
        return element.find(f"{self.core}mesh")

    def with_places(self, holder: int, references: list[Element]) -> list[Element]:
        """An object's components or the build's items, with each `<place>` at its index."""
        merged: list[Element] = []
        remaining = iter(references)
        for place in self._places.get(holder, ()):
            gap = min(whole_number(place, "index") - len(merged), len(references))
            merged += itertools.islice(remaining, max(gap, 0))
            merged.append(place)
        return [*merged, *remaining]

    def transform(self, reference: Element) -> Floats | None:
        """The matrix (4, 4) of a build item or a component, on columns, in the root part's unit."""
        text = reference.get("transform", "").strip()
        if not text:
            return None
        matrix = np.eye(4)
        try:
            matrix[:3] = np.array(text.split(), np.float64).reshape(4, 3).T
        except ValueError:
            raise FormatError(f"a transform must be 12 numbers, got {describe(text)}") from None
        if not np.isfinite(matrix).all():
            raise FormatError(f"a transform holds NaN or infinity: {describe(text)}")
        matrix[:3, 3] *= self.to_root_unit
        return matrix

    def unread_extensions(self, element: Element) -> list[str]:
        """The extensions not understood that an object's shape is given in, named for a message."""
        unread = []
        for child in [*element, *element.findall(f"{self.core}mesh/*")]:
            name = local_name(child)
            is_extension_shape = _SHAPE_ELEMENT.search(name) and child.tag != self.core + name
            if is_extension_shape and namespace_of(child) not in _UNDERSTOOD:
                unread.append(_extension_name(namespace_of(child)))
        return unread

    def _index(self, resource: Element) -> None:
        if resource.tag == self.core + "object" or resource.tag in _EXTENSION_OBJECTS:
            object_id = whole_number(resource, "id")
            if object_id in self.objects:
                raise FormatError(f"two objects in {self.name} have the id {resource.get('id')}")
            self.objects[object_id] = resource
        elif resource.tag == extension.PREFIX + "place":
            holder = whole_number(resource, "in") if "in" in resource.attrib else BUILD
            self._places.setdefault(holder, []).append(resource)

    def _refuse_unknown_extensions(self) -> None:
        for prefix in self.model.get("requiredextensions", "").split():
            # ElementTree keeps no prefixes, so the declaration is looked for in the text.
            declaration = re.search(
                rf"xmlns:{re.escape(prefix)}\s*=\s*[\"']([^\"']*)", self.mesh_lists.remaining_text
            )
            namespace = declaration[1] if declaration else prefix
            if namespace not in _UNDERSTOOD:
                name = _extension_name(namespace)
                raise FormatError(f"it requires {name}, which is not supported")


def _model_element(part_name: str, text: str) -> Element:
    try:
        model = xml_files.parse_xml(text)
    except FormatError as error:
        raise FormatError(f"in {part_name}: {error.cause}") from None
    if local_name(model) != "model":
        raise FormatError(f"{part_name} holds <{local_name(model)}>, not a 3MF <model>")
    return model


def _unit(model: Element) -> float:
    """The mm in the unit of a `<model>`."""
    unit = model.get("unit", "").strip().lower() or "millimeter"
    if unit not in _MM_BY_UNIT:
        raise FormatError(f"its unit is {unit!r}, and 3MF has only {', '.join(_MM_BY_UNIT)}")
    return _MM_BY_UNIT[unit]


def _extension_name(namespace: str) -> str:
    if "/beamlattice/" in namespace:
        return f"the beam lattice extension ({namespace})"
    return f"the extension {namespace!r}"
