"""From 3MF's properties, which each corner of a triangle may set, to one colour for a part."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.formats.threemf.meshes import Rows, local_name
from scenegraph.meshes.mesh import Mesh
from scenegraph.parts.colors import as_color, rgba

#: What slicers call the attribute that holds colours painted on a triangle.
_PAINT = ("paint_color", "mmu_segmentation")


def parse(text: str | None) -> str | None:
    """The colour of `#RRGGBB` or `#RRGGBBAA`; None for any other text."""
    if not (match := re.fullmatch(r"\s*#([0-9a-f]{6})([0-9a-f]{2})?\s*", text or "", re.I)):
        return None
    # No part is meant to be invisible: a writer that gives an alpha of 0 has left it unset.
    return as_color(f"#{match[1]}{'' if match[2] in (None, '00') else match[2]}")


class Palette:
    """The colours that the property groups of one model part stand for."""

    def __init__(self, resources: Iterable[Element]) -> None:
        self._groups: dict[str, list[str | None]] = {}
        #: What is lost with each group that is more than a list of colours.
        self._lost: dict[str, str] = {}
        for group in resources:  # each is defined before any that uses it
            number, kind = group.get("id", ""), local_name(group)
            colors: list[str | None]
            if kind in ("basematerials", "colorgroup"):
                colors = [parse(each.get("displaycolor") or each.get("color")) for each in group]
            elif kind == "compositematerials":
                colors = [self._mixed(group, each) for each in group]
            elif kind == "multiproperties":
                base, *layers = group.get("pids", "").split() or [""]
                firsts = ((each.get("pindices", "").split() or ["0"])[0] for each in group)
                colors = [self._color(base, first) for first in firsts]
                if layers:
                    self._lost[number] = "the layers over the base colour are left out"
            elif kind == "texture2dgroup":
                colors, self._lost[number] = [], "the texture is left out"
            elif kind == "color":  # this and the next are from before version 1
                colors, number = [parse(group.get("value"))], f"color {number}"
            elif kind == "material":
                colors = [self._color(f"color {group.get('colorid')}", "0")]
            else:
                continue
            self._groups[number] = colors

    def _color(self, group: str, index: str) -> str | None:
        colors = self._groups.get(group, ())
        return colors[int(index)] if index.isdecimal() and int(index) < len(colors) else None

    def _mixed(self, group: Element, composite: Element) -> str | None:
        bases = [
            self._color(group.get("matid", ""), i) for i in group.get("matindices", "").split()
        ]
        shares = map(float, composite.get("values", "").split())
        mix = [(rgba(base), s) for base, s in zip(bases, shares, strict=False) if base and s > 0]
        if not mix:
            return None
        channels, weights = zip(*mix, strict=True)
        return as_color(np.average(channels, axis=0, weights=weights).clip(0, 1).tolist())

    def choose(
        self, defaults: Mapping[str, str], triangles: Rows, mesh: Mesh
    ) -> tuple[str | None, list[str]]:
        """The colour that covers most of a mesh, and what is lost by keeping only that."""
        areas: list[float] = [1.0]
        if len(triangles.further) > 1:
            sizes = mesh.areas()
            areas = np.bincount(triangles.which, sizes, len(triangles.further)).tolist()
        covered: dict[str | None, float] = defaultdict(float)
        lost: dict[str, None] = {}
        for given, area in zip(triangles.further, areas, strict=False):
            for group, index in _corners(given, defaults):
                covered[color := self._color(group, index)] += area
                if group in self._lost:
                    lost[self._lost[group]] = None
                elif group and color is None:
                    lost["a colour that the file does not define is left out"] = None
            if any(name.endswith(_PAINT) for name in given):
                lost["the colours painted in a slicer are left out"] = None
        if len(covered) > 1:
            lost["a part has one colour, so only the commonest is kept"] = None
        return max(filter(None, covered), key=covered.__getitem__, default=None), list(lost)


def _corners(given: Mapping[str, str], defaults: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The group and the index of the property at each corner of a triangle."""
    group, first = defaults.get("pid", ""), defaults.get("pindex", "0")
    if "p1" in given or "pid" in given:
        group, first = given.get("pid", group), given.get("p1", first)
    elif not group:  # before version 1
        group = given.get("materialid") or defaults.get("materialid", "")
        if color := given.get("colorid") or defaults.get("colorid"):
            group = f"color {color.split(',')[0]}"
    for corner in ("p1", "p2", "p3"):
        yield group, given.get(corner, first)
