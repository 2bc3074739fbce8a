"""The solids and colours of a link's `<visual>` and `<collision>` elements."""

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scenegraph.algebra.displacement import translate
from scenegraph.algebra.vector import Vector
from scenegraph.formats.notes import Notes
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.robots.units import MM_PER_METRE
from scenegraph.formats.urdf import document
from scenegraph.formats.urdf.materials import Materials
from scenegraph.formats.urdf.mesh_files import MeshFiles, Piece
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.solids import primitives
from scenegraph.solids.faceting import segments_for
from scenegraph.solids.solid import Solid, hull

#: At the usual chord error, a ball a metre across would have half a million triangles.
_MOST_SEGMENTS = 128
#: The limit when the user asks for a chord error.
_MOST_SEGMENTS_ON_REQUEST = 1024

_NO_SIZE = "left out shapes of no size in links"


class Geometry(NamedTuple):
    """The visual, or the collision, shapes of a link."""

    pieces: list[Piece]  # in the link's frame
    is_whole: bool  # no shape is missing from them


class Shapes:
    """Makes the pieces of each link of a robot."""

    def __init__(self, robot: Element, path: Path, options: ReadOptions, notes: Notes) -> None:
        self._options = options
        self._notes = notes
        self._mm_per_unit = options.scale or MM_PER_METRE
        self._mesh_files = MeshFiles(path, options, notes)
        self._materials = Materials(robot, notes)

    def of_link(self, link: Element, name: str) -> Geometry:
        """The chosen kind of geometry; or the other kind, if only that can be had whole."""
        chosen_kind = self._options.geometry or "visual"
        chosen = self._geometry(link, chosen_kind)
        if chosen.pieces and chosen.is_whole:
            return chosen
        other_kind = "collision" if chosen_kind == "visual" else "visual"
        other = self._geometry(link, other_kind)
        if other.pieces and (other.is_whole or not chosen.pieces):
            message = f"{other_kind} geometry is used for want of {chosen_kind} in links"
            self._notes.add(message, name)
            return other
        return chosen if chosen.pieces or other.is_whole else other

    def _geometry(self, link: Element, kind: str) -> Geometry:
        """All that is in a link's `<visual>` elements, or in its `<collision>` elements."""
        placed = []
        is_whole = True
        for holder in link.findall(kind):
            pose = document.origin(holder, self._mm_per_unit)
            material = holder.find("material")
            if material is None and kind == "collision":  # they seldom have a colour of their own
                material = link.find("visual/material")
            stated_color = self._materials.color_of(material)
            shapes = holder.findall("geometry/*")
            if not shapes:
                message = f"left out <{kind}> elements with no <geometry> shape in links"
                self._notes.add(message, link.get("name", ""))
            for shape in shapes:
                pieces = self._pieces_of(shape, link.get("name", ""))
                if pieces is None:
                    is_whole = False
                    continue
                for piece in pieces:
                    color = piece.color or stated_color  # a mesh keeps its own
                    name = holder.get("name") or piece.name
                    placed.append(Piece(piece.solid.moved(pose), color, name))
        return Geometry(placed, is_whole)

    def _pieces_of(self, shape: Element, link: str) -> list[Piece] | None:
        """An element inside `<geometry>`, in its own frame; None if it cannot be had."""
        if shape.tag == "mesh":
            return self._mesh_pieces(shape, link)
        if shape.tag == "box":
            solid = self._box(shape)
        elif shape.tag == "cylinder":
            solid = self._cylinder(shape)
        elif shape.tag == "sphere":
            solid = self._sphere(self._length(shape, "radius"))
        elif shape.tag == "capsule":
            solid = self._capsule(shape)
        else:
            self._notes.add(f"left out <{shape.tag}>, which is no URDF shape, in links", link)
            return None
        if solid is None:
            self._notes.add(_NO_SIZE, link)
            return []
        return [Piece(solid, color=None, name=shape.tag)]

    def _mesh_pieces(self, mesh: Element, link: str) -> list[Piece] | None:
        factors = document.numbers(mesh, "scale", 3, 1, default=[1])
        if not all(factors):
            self._notes.add(_NO_SIZE, link)
            return []
        if len(factors) == 1:
            factors = [factors[0]] * 3
        return self._mesh_files.pieces(document.text(mesh, "filename"), Vector(*factors))

    # The primitives are centred on the origin, and lie along Z. One of no size is None.

    def _box(self, box: Element) -> Solid | None:
        sizes = [self._mm_per_unit * size for size in document.numbers(box, "size", 3)]
        return primitives.box(*sizes, center=True) if min(sizes) > 0 else None

    def _cylinder(self, cylinder: Element) -> Solid | None:
        radius = self._length(cylinder, "radius")
        length = self._length(cylinder, "length")
        if radius <= 0 or length <= 0:
            return None
        segments = self._segment_count(radius, doubly_curved=False)
        return primitives.cylinder(radius=radius, height=length, segments=segments, center=True)

    def _sphere(self, radius: float) -> Solid | None:
        if radius <= 0:
            return None
        segments = self._segment_count(radius, doubly_curved=True)
        return primitives.sphere(radius=radius, segments=segments)

    def _capsule(self, capsule: Element) -> Solid | None:
        radius = self._length(capsule, "radius")
        length = self._length(capsule, "length")  # between the centres of its ends
        end = self._sphere(radius)
        if end is None:
            return None
        return hull([end.moved(translate(z=-length / 2)), end.moved(translate(z=length / 2))])

    def _length(self, shape: Element, attribute: str) -> float:
        """An attribute that must be there, in mm."""
        return self._mm_per_unit * document.number(shape, attribute)

    def _segment_count(self, radius: float, *, doubly_curved: bool) -> int:
        """The facets round a circle of `radius` mm."""
        requested = self._options.chord_error
        segments = segments_for(radius, requested or CHORD_ERROR, doubly_curved=doubly_curved)
        return min(segments, _MOST_SEGMENTS_ON_REQUEST if requested else _MOST_SEGMENTS)
