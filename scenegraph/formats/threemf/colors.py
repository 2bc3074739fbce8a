"""From 3MF's properties, which each corner of a triangle may set, to one colour for a part."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.formats import numerals
from scenegraph.formats.losses import NO_TEXTURE, ONE_COLOR
from scenegraph.formats.threemf.elements import is_whole_number, local_name
from scenegraph.formats.threemf.mesh_lists import MeshList
from scenegraph.meshes.mesh import Mesh
from scenegraph.parts.colors import as_color, rgba
from scenegraph.support.limits import LARGEST_NUMBER

_HEX_COLOR = re.compile(r"\s*#([0-9a-f]{6})([0-9a-f]{2})?\s*", re.IGNORECASE)
#: What slicers call the attribute that holds colours painted on a triangle.
_PAINT_ATTRIBUTES = ("paint_color", "mmu_segmentation")


def parse_color(text: str | None) -> str | None:
    """The colour of `#RRGGBB` or `#RRGGBBAA`; None for any other text."""
    match = _HEX_COLOR.fullmatch(text or "")
    if not match:
        return None
    rgb, alpha = match.groups(default="")
    if alpha == "00":  # no part is meant to be invisible: the writer has left it unset
        alpha = ""
    return as_color(f"#{rgb}{alpha}")


def _opaque(color: str | None) -> str | None:
    return color and color[: len("#rrggbb")]


class MainColor(NamedTuple):
    """The colour that covers most of a mesh, and what is lost by keeping only that."""

    color: str | None
    losses: list[str]


class _Property(NamedTuple):
    """A reference to one property, as the file spells it."""

    group: str  # the id of its group; empty for none
    position: str  # its index in that group


class PropertyGroups:
    """The colours that the property groups of one model part stand for."""

    def __init__(self, resources: Iterable[Element]) -> None:
        self._colors: dict[str, list[str | None]] = {}  # by the group's id
        #: What is lost with each group that is more than a list of colours.
        self._losses: dict[str, str] = {}
        for resource in resources:  # each is defined before any that uses it
            self._add(resource)

    def main_color(self, element: Element, triangles: MeshList, mesh: Mesh) -> MainColor:
        """The colour of an `<object>`, whose mesh has these triangles."""
        sets = triangles.attribute_sets
        areas = [1.0]  # of the triangles with each set; one alone need not be measured
        if len(sets) > 1:
            areas = np.bincount(triangles.attribute_set, mesh.areas(), len(sets)).tolist()

        area_of: dict[str | None, float] = defaultdict(float)
        losses: dict[str, None] = {}
        for attributes, area in zip(sets, areas, strict=False):
            for group, position in _corner_properties(attributes, element.attrib):
                color = self._color(group, position)
                area_of[color] += area
                if group in self._losses:
                    losses[self._losses[group]] = None
                elif group and color is None:
                    losses["a colour that the file does not define is left out"] = None
            if any(name.endswith(_PAINT_ATTRIBUTES) for name in attributes):
                losses["the colours painted in a slicer are left out"] = None
        if len(area_of) > 1:
            losses[ONE_COLOR] = None
        colors = [color for color in area_of if color is not None]
        return MainColor(max(colors, key=area_of.__getitem__, default=None), list(losses))

    def _add(self, group: Element) -> None:
        """Note the colours of a resource, if it is a property group."""
        group_id = group.get("id", "").strip()
        match local_name(group):
            case "basematerials":
                texts = (entry.get("displaycolor") for entry in group.findall("{*}base"))
                self._colors[group_id] = [parse_color(text) for text in texts]
            case "colorgroup":  # its alphas count only in the upper layers of multi-properties
                texts = (entry.get("color") for entry in group.findall("{*}color"))
                self._colors[group_id] = [_opaque(parse_color(text)) for text in texts]
            case "compositematerials":
                entries = group.findall("{*}composite")
                self._colors[group_id] = [self._mixed_color(group, entry) for entry in entries]
            case "multiproperties":
                base_group, *layers = group.get("pids", "").split() or [""]
                entries = group.findall("{*}multi")
                self._colors[group_id] = [self._base_color(base_group, entry) for entry in entries]
                if layers:
                    self._losses[group_id] = "the layers over the base colour are left out"
            case "texture2dgroup":
                self._colors[group_id] = []
                self._losses[group_id] = NO_TEXTURE
            case "color":  # this and the next are from before version 1
                self._colors[_old_color_group(group_id)] = [parse_color(group.get("value"))]
            case "material":
                self._colors[group_id] = [self._color(_old_color_group(group.get("colorid")), "0")]

    def _color(self, group: str, position: str) -> str | None:
        """A property's colour; None if the file does not define one."""
        colors = self._colors.get(group.strip(), ())
        if is_whole_number(position.strip()) and int(position) < len(colors):
            return colors[int(position)]
        return None

    def _base_color(self, base_group: str, multi: Element) -> str | None:
        """The colour of the first layer of a `<multi>`."""
        positions = multi.get("pindices", "").split()
        return self._color(base_group, positions[0] if positions else "0")

    def _mixed_color(self, group: Element, composite: Element) -> str | None:
        """The mean of the colours of a composite's base materials, weighted by their shares."""
        positions = group.get("matindices", "").split()
        shares = numerals.floats(composite.get("values", "").split())[: len(positions)]
        if not shares.any():  # the specification makes these equal shares
            shares = np.ones(len(positions))
        channels = []
        weights = []
        for position, share in zip(positions, shares, strict=False):
            color = self._color(group.get("matid", ""), position)
            if color and 0 < share < LARGEST_NUMBER:
                channels.append(rgba(color))
                weights.append(share)
        if not channels:
            return None
        return as_color(np.average(channels, axis=0, weights=weights).clip(0, 1).tolist())


def _corner_properties(triangle: Mapping[str, str], owner: Mapping[str, str]) -> list[_Property]:
    """The property at each corner, from the attributes of a triangle and of its object."""
    group = owner.get("pid", "")
    first = owner.get("pindex", "0")
    if "p1" in triangle or "pid" in triangle:
        group = triangle.get("pid", group)
        first = triangle.get("p1", first)
    elif not group:  # before version 1
        group = triangle.get("materialid") or owner.get("materialid", "")
        color_ids = triangle.get("colorid") or owner.get("colorid")
        if color_ids:
            group = _old_color_group(color_ids.split(",")[0])
    return [_Property(group, triangle.get(corner, first)) for corner in ("p1", "p2", "p3")]


def _old_color_group(color_id: str | None) -> str:
    """The group that stands for a `<color>` from before version 1, kept apart from other ids."""
    return f"color {color_id}"
