"""One model part of a package: its XML, its unit, and the objects that it defines."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats import xml_files
from scenegraph.formats.threemf import extension
from scenegraph.formats.threemf.colors import Palette
from scenegraph.formats.threemf.meshes import Lists, local_name
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats

PRODUCTION = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
#: What stands for the build where an object's id is needed.
BUILD = -1

_UNITS = {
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
    PRODUCTION,
    "http://schemas.microsoft.com/3dmanufacturing/core/2015/02",
    "http://schemas.microsoft.com/3dmanufacturing/material/2015/02",
    "http://schemas.microsoft.com/3dmanufacturing/slice/2015/07",
    "http://schemas.microsoft.com/3dmanufacturing/trianglesets/2021/07",
}


class ModelPart:
    """A parsed `.model`. `unit` is in mm; a part that states none has that of the `root` part."""

    def __init__(self, name: str, text: str, root: ModelPart | None) -> None:
        self.name, self.lists = name, Lists(text)
        try:
            self.model = model = xml_files.parse_xml(self.lists.text)
        except FormatError as error:
            raise FormatError(f"in {name}: {error}") from None
        if local_name(model) != "model":
            raise FormatError(f"{name} holds <{local_name(model)}>, not a 3MF <model>")
        #: What the core's tags start with. Files from before version 1 have another namespace.
        self.core = model.tag.removesuffix("model")
        self._check_required()
        unit = model.get("unit", "").strip().lower()
        if unit and unit not in _UNITS:
            raise FormatError(f"its unit is {unit!r}, and 3MF has only {', '.join(_UNITS)}")
        self.unit: float = _UNITS[unit] if unit else root.unit if root else 1.0
        #: Lengths here, times this, are in the unit of the root part.
        self.ratio: float = self.unit / root.unit if root else 1.0
        resources = model.findall(f"{self.core}resources/*")
        self.palette = Palette(resources)
        self.objects: dict[int, Element] = {}
        #: Our extension's nodes that place nothing solid, by the id of the object that holds them.
        self.places: dict[int, list[Element]] = {}
        for element in resources:
            if element.tag in (self.core + "object", extension.PREFIX + "empty"):
                if self.objects.setdefault(whole(element, "id"), element) is not element:
                    raise FormatError(f"two objects in {name} have the id {element.get('id')}")
            elif element.tag == extension.PREFIX + "place":
                holder = whole(element, "in") if "in" in element.attrib else BUILD
                self.places.setdefault(holder, []).append(element)

    def _check_required(self) -> None:
        for prefix in self.model.get("requiredextensions", "").split():
            declared = re.search(
                rf"xmlns:{re.escape(prefix)}\s*=\s*[\"']([^\"']*)", self.lists.text
            )
            if (namespace := declared[1] if declared else prefix) not in _UNDERSTOOD:
                raise FormatError(f"it requires {called(namespace)}, which is not supported")

    def matrix(self, element: Element) -> Floats | None:
        """The transform of an item or a component, to act on columns."""
        if not (text := element.get("transform", "").strip()):
            return None
        matrix = np.eye(4)
        try:
            matrix[:3] = np.array(text.split(), np.float64).reshape(4, 3).T
        except ValueError:
            raise FormatError(f"a transform must be 12 numbers, got {describe(text)}") from None
        matrix[:3, 3] *= self.ratio
        return matrix

    def unread(self, holder: Element) -> list[str]:
        """The extensions, other than those understood, that an object's shape is given in."""
        inside = [*holder, *holder.findall(f"{self.core}mesh/*")]
        shapes = (e for e in inside if re.search("lattice|shape|mesh|levelset", local_name(e)))
        namespaces = (e.tag[1:].partition("}")[0] for e in shapes if not self._is_core(e))
        return [called(namespace) for namespace in namespaces if namespace not in _UNDERSTOOD]

    def _is_core(self, element: Element) -> bool:
        return element.tag == self.core + local_name(element)


def whole(element: Element, name: str) -> int:
    """An attribute that must be there, and be a whole number."""
    if not (text := element.get(name, "").strip()).isdecimal():
        given = describe(element.get(name))
        raise FormatError(f"the {name} of <{local_name(element)}> must be a number, got {given}")
    return int(text)


def called(namespace: str) -> str:
    """An extension, for a message."""
    if "/beamlattice/" in namespace:
        return f"the beam lattice extension ({namespace})"
    return f"the extension {namespace!r}"
