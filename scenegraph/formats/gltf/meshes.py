"""From a glTF mesh's primitives to surfaces of one colour each."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats.gltf.accessors import Accessors
from scenegraph.formats.gltf.conventions import Json, from_linear
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.gltf.extras import notes_on
from scenegraph.formats.gltf.primitives import Deformation, Primitives, has_triangles
from scenegraph.formats.numerals import FLOAT32
from scenegraph.formats.surfaces import closes
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.support import limits


class Surface(NamedTuple):
    """Triangles in the file's units. Surfaces with the same data have the same `mesh` object."""

    mesh: Mesh
    color: str | None


class Meshes:
    """Reads a document's meshes, and notes by name those that lose something."""

    def __init__(self, document: Document, accessors: Accessors) -> None:
        self._document = document
        self._primitives = Primitives(document, accessors)
        # These two are keyed by the ids of meshes, which stay alive here or in `_primitives`.
        self._joined_by_ids: dict[tuple[int, ...], Mesh] = {}
        self._is_closed_by_id: dict[int, bool] = {}
        self.with_points_or_lines: dict[str, None] = {}
        self.with_lost_colors: dict[str, None] = {}

    def surfaces(self, mesh: Json, deformation: Deformation, name: str) -> list[Surface]:
        """A surface for each colour, or one in all where they only make a solid together.

        `name` is what warnings call the mesh.
        """
        surfaces = self._surface_per_color(mesh, deformation, name)
        pieces = [surface.mesh for surface in surfaces]
        if len(pieces) < 2 or self._are_separate_solids(pieces):
            return surfaces
        if not self._is_closed(self._joined(pieces)):
            return surfaces
        return [self._in_main_color(surfaces, name)]

    def whole(self, mesh: Json, name: str) -> Surface | None:
        """All of a mesh that is not deformed, as one surface; None if it has no triangles."""
        surfaces = self._surface_per_color(mesh, Deformation((), None), name)
        if len(surfaces) < 2:
            return surfaces[0] if surfaces else None
        return self._in_main_color(surfaces, name)

    def _in_main_color(self, surfaces: list[Surface], name: str) -> Surface:
        self.with_lost_colors[name] = None
        largest = max(surfaces, key=lambda surface: surface.mesh.areas().sum())
        return Surface(self._joined([surface.mesh for surface in surfaces]), largest.color)

    def _surface_per_color(self, mesh: Json, deformation: Deformation, name: str) -> list[Surface]:
        by_color: dict[str | None, list[Mesh]] = defaultdict(list)
        for entry in mesh["primitives"]:
            if not has_triangles(entry):
                self.with_points_or_lines[name] = None
                continue
            primitive = self._primitives.read(entry, deformation)
            if not len(primitive.mesh.faces):
                continue
            color = _base_color(self._material(entry), primitive.vertex_color)
            by_color[color].append(primitive.mesh)
            if primitive.has_several_colors:
                self.with_lost_colors[name] = None
        return [Surface(self._joined(pieces), color) for color, pieces in by_color.items()]

    def _material(self, primitive: Json) -> Json:
        index = primitive.get("material")
        return {} if index is None else self._document.item("materials", index)

    def _are_separate_solids(self, pieces: list[Mesh]) -> bool:
        """Whether each is closed, and none is another's cavity."""
        if not all(map(self._is_closed, pieces)):
            return False
        faces_outward = {piece.volume() > 0 for piece in pieces}
        return len(faces_outward) == 1

    def _is_closed(self, mesh: Mesh) -> bool:
        if id(mesh) not in self._is_closed_by_id:
            self._is_closed_by_id[id(mesh)] = closes(mesh, FLOAT32)
        return self._is_closed_by_id[id(mesh)]

    def _joined(self, pieces: list[Mesh]) -> Mesh:
        """Several meshes as one: the same object whenever the pieces are the same."""
        if len(pieces) == 1:
            return pieces[0]
        ids = tuple(map(id, pieces))
        if ids not in self._joined_by_ids:
            limits.check_triangles(sum(len(piece.faces) for piece in pieces))
            self._joined_by_ids[ids] = concatenate(pieces)
        return self._joined_by_ids[ids]


def _base_color(material: Json, vertex_color: NDArray[Any] | None) -> str | None:
    """A material's colour times a vertex colour. None without either, or for our default."""
    glossy = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    metallic = material.get("pbrMetallicRoughness", {})
    material_color = metallic.get("baseColorFactor") or glossy.get("diffuseFactor")
    factors = [factor for factor in (material_color, vertex_color) if factor is not None]
    if not factors:
        return None
    linear = np.ones(4)
    for factor in factors:
        if len(factor) > len(linear):
            raise FormatError(f"a colour has {len(factor)} channels")
        linear[: len(factor)] *= factor
    if material.get("alphaMode") != "BLEND":
        linear[3] = 1
    color = from_linear(linear)
    return None if notes_on(material).get("default") == color else color
