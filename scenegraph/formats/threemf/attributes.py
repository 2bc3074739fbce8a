"""The attributes of a 3MF that the builder does not carry, set afterwards on what it makes."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree.ElementTree import Element

from scenegraph.assembly.assembly import Assembly
from scenegraph.formats.builder import Body, Group, Link
from scenegraph.formats.threemf import extension
from scenegraph.parts.materials import Material
from scenegraph.parts.part import Part


class _ObjectAttributes(NamedTuple):
    material: Material | None
    color: str | None  # of a group; a body carries its own
    part_number: str | None
    is_support: bool


class LateAttributes:
    """Materials, assemblies' colours, part numbers and the tag of supports."""

    def __init__(self) -> None:
        self._of_object: dict[Body | Group, _ObjectAttributes] = {}
        self._material_of_link: dict[Link, Material] = {}

    def note_object(self, target: Body | Group, element: Element) -> None:
        """Keep what an `<object>`, or the `<build>`, says of the body or group made from it."""
        attributes = _ObjectAttributes(
            material=extension.read_material(element),
            color=extension.read_text(element, "color") if isinstance(target, Group) else None,
            part_number=element.get("partnumber"),
            is_support=element.get("type") in ("support", "solidsupport"),
        )
        if any(attributes):
            self._of_object[target] = attributes

    def note_link(self, link: Link, reference: Element) -> None:
        """Keep what a build item or a component says of the link made from it."""
        material = extension.read_material(reference)
        if material is not None:
            self._material_of_link[link] = material

    def apply(self, root: Group, assembly: Assembly) -> None:
        """Give each definition and node of `assembly` the attributes of what it was built from."""
        if not self._of_object and not self._material_of_link:
            return
        stack: list[tuple[Body | Group, Part | Assembly]] = [(root, assembly)]
        seen = set()
        while stack:
            source, definition = stack.pop()
            if definition in seen:
                continue
            seen.add(definition)
            self._apply_to_definition(source, definition)
            if not isinstance(source, Group) or not isinstance(definition, Assembly):
                continue
            if len(source.links) != len(definition):  # a scale of zero left one out
                continue
            for link, node in zip(source.links, definition, strict=True):
                if link in self._material_of_link:
                    node.material = self._material_of_link[link]
                stack.append((link.target, node.definition))

    def _apply_to_definition(self, source: Body | Group, definition: Part | Assembly) -> None:
        attributes = self._of_object.get(source)
        if attributes is None:
            return
        if attributes.material is not None:
            definition.material = attributes.material
        if attributes.color:
            definition.color = attributes.color
        if attributes.part_number and definition.name == source.name:  # a mirrored part has none
            definition.part_number = attributes.part_number
        if attributes.is_support:
            definition.tags = frozenset({"support"})
