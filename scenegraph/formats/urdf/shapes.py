"""The solids and colours of a link's `<visual>` and `<collision>` elements."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.algebra.displacement import translate
from scenegraph.errors import SceneGraphError
from scenegraph.formats import api
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.urdf import document
from scenegraph.formats.urdf.document import MM, Notes
from scenegraph.formats.urdf.locate import Locator
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.parts.colors import as_color
from scenegraph.solids import primitives
from scenegraph.solids.faceting import segments_for
from scenegraph.solids.solid import Solid, concatenated, hull, mapped

#: Formats that say what their unit is. In any other, a number means what it does in the URDF.
_WITH_UNITS = (".dae", ".glb", ".gltf", ".3mf", ".step", ".stp")
#: At the usual chord error, a ball a metre across would have half a million triangles.
_MOST_SEGMENTS = 128


class Piece(NamedTuple):
    """Geometry of one colour, in its link's frame."""

    solid: Solid
    color: str | None = None
    name: str = ""


class Shapes:
    """Makes the pieces of each link, reading every mesh file once."""

    def __init__(self, robot: Element, path: Path, options: ReadOptions, notes: Notes) -> None:
        self._options, self._notes, self._unit = options, notes, options.scale or MM
        self._locator = Locator(path, options.packages, notes)
        self._files: dict[str, list[Piece] | None] = {}
        self._scaled: dict[tuple[str, tuple[float, ...]], list[Piece]] = {}
        # A name may be defined at the top, which comes first, or in any link.
        materials = [*robot.findall("material"), *robot.findall("link/visual/material")]
        self._colors = {m.get("name"): c for m in reversed(materials) if (c := _color(m))}

    def of_link(self, link: Element, name: str) -> list[Piece]:
        """The chosen kind of geometry; or the other kind, if only that can be had whole."""
        wanted = self._options.geometry or "visual"
        other = "collision" if wanted == "visual" else "visual"
        pieces, whole = self._all(link, wanted)
        if not (pieces and whole):
            instead, also_whole = self._all(link, other)
            if instead and (also_whole or not pieces):
                self._notes.add(f"{other} geometry is used for want of {wanted} in links", name)
                return instead
        return pieces

    def _all(self, link: Element, kind: str) -> tuple[list[Piece], bool]:
        pieces, whole = [], True
        for holder in link.findall(kind):
            pose = document.origin(holder, self._unit)
            # Collision shapes seldom have a colour, and then take the link's.
            material = holder.find("material")
            if material is None and kind == "collision":
                material = link.find("visual/material")
            color = self._color_of(material)
            for shape in holder.findall("geometry/*"):
                found = self._geometry(shape, link.get("name", ""))
                whole &= found is not None
                for solid, own, stem in found or ():
                    shown = own or color if len(found or ()) > 1 else color or own
                    pieces.append(Piece(solid.moved(pose), shown, holder.get("name") or stem))
        return pieces, whole

    def _color_of(self, material: Element | None) -> str | None:
        if material is None:
            return None
        if material.find("texture") is not None:
            self._notes.add("left out the textures of materials", material.get("name", ""))
        return _color(material) or self._colors.get(material.get("name") or "\0")

    def _geometry(self, shape: Element, link: str) -> list[Piece] | None:
        """None if it cannot be had."""
        if shape.tag == "mesh":
            sizes = document.numbers(shape, "scale", 3, 1, default=[1])
            if all(sizes):
                return self._mesh(document.text(shape, "filename"), (*sizes, *sizes, *sizes)[:3])
        elif shape.tag == "box":
            sizes = [self._unit * size for size in document.numbers(shape, "size", 3)]
        elif shape.tag in ("sphere", "cylinder", "capsule"):
            keys = ["radius"] if shape.tag == "sphere" else ["radius", "length"]
            sizes = [self._unit * document.number(shape, key) for key in keys]
        else:
            self._notes.add(f"left out <{shape.tag}>, which is no URDF shape, in links", link)
            return None
        if min(sizes[:1] if shape.tag == "capsule" else sizes) <= 0:
            self._notes.add("left out shapes of no size in links", link)
            return []
        return [Piece(self._primitive(shape.tag, sizes), None, shape.tag)]

    def _primitive(self, kind: str, sizes: list[float]) -> Solid:
        if kind == "box":
            return primitives.box(*sizes, center=True)
        radius, length = sizes[0], sizes[-1]
        chord_error = self._options.chord_error or CHORD_ERROR
        segments = segments_for(radius, chord_error, doubly_curved=kind != "cylinder")
        segments = min(segments, _MOST_SEGMENTS * (8 if self._options.chord_error else 1))
        if kind == "cylinder":
            return primitives.cylinder(radius=radius, height=length, segments=segments, center=True)
        ball = primitives.sphere(radius=radius, segments=segments)
        if kind == "sphere":
            return ball
        return hull(ball.moved(translate(z=side * length / 2)) for side in (-1, 1))

    def _mesh(self, filename: str, scale: tuple[float, ...]) -> list[Piece] | None:
        if filename not in self._files:
            self._files[filename] = self._read(filename)
        pieces = self._files[filename]
        if pieces is None or scale == (1, 1, 1):
            return pieces
        if (filename, scale) not in self._scaled:
            scaled = [p._replace(solid=mapped(p.solid, np.diag(scale))) for p in pieces]
            self._scaled[filename, scale] = scaled
        return self._scaled[filename, scale]

    def _read(self, filename: str) -> list[Piece] | None:
        """A mesh file as a piece for each colour."""
        if (path := self._locator.find(filename)) is None:
            hint = " (packages= can say where a package is)" * filename.startswith("package:")
            self._notes.add(f"cannot find meshes{hint}", filename)
            return None
        suffix = path.suffix.lower()
        if suffix == ".urdf":
            self._notes.add("left out meshes that are themselves robots", filename)
            return None
        options = ReadOptions(
            scale=None if suffix in _WITH_UNITS else self._unit,
            up="z" if suffix == ".dae" else None,  # ROS ignores a Collada file's up axis
            chord_error=self._options.chord_error,
        )
        try:
            scene = api.read(path, options).flatten()
        except SceneGraphError as error:
            cause = str(error).removeprefix(f"{path}: ")
            self._notes.add(f"cannot read meshes ({cause})", filename)
            return None
        by_color: dict[str | None, list[Solid]] = {}
        for part in scene.parts():
            if part.visible:
                by_color.setdefault(part.color, []).append(part.solid)
        if not by_color:
            self._notes.add("there are no surfaces in meshes", filename)
            return None
        return [Piece(_joined(solids), color, path.stem) for color, solids in by_color.items()]


def _joined(solids: list[Solid]) -> Solid:
    return solids[0] if len(solids) == 1 else concatenated(solids)


def _color(material: Element) -> str | None:
    element = material.find("color")
    if element is None or not element.get("rgba", "").strip():
        return None
    channels = np.array(document.numbers(element, "rgba", 4, 3))
    if channels[:3].max() > 2:  # written as bytes, though the opacity may still be a fraction
        channels[:3] /= 255
        channels[3:] /= np.where(channels[3:] > 1, 255, 1)
    return as_color(channels.clip(0, 1).tolist())
