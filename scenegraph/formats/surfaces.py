"""What the plain mesh formats share: a file's triangles as parts, and the parts to write."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.numerals import Rounding
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes import cleaning, closure, repair
from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.parts.colors import as_color
from scenegraph.scene.placements import Placements, placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats, Ints

#: In an array of colours, each packed as 0xRRGGBBAA, this stands for none.
NO_COLOR = -1


def packed(channels: Floats) -> Ints:
    """Colours of 3 or 4 channels that run from 0 to 1, as one number each."""
    data = np.full((len(channels), 4), 255, np.uint8)
    data[:, : channels.shape[1]] = np.rint(np.nan_to_num(channels).clip(0, 1) * 255)
    return data.view(">u4")[:, 0].astype(np.intp)


def piece(mesh: Mesh, which: Ints) -> Mesh:
    """Some of a mesh's triangles, with only the vertices that they use."""
    faces = mesh.faces[which]
    if faces.size < len(mesh.vertices):
        used, corners = np.unique(faces, return_inverse=True)
        return frozen(mesh.vertices[used], corners.reshape(-1, 3))
    return cleaning.without_unused(Mesh(mesh.vertices, faces))


def closes(mesh: Mesh, rounding: Rounding) -> bool:
    """Whether a mesh will be a solid once it is repaired."""
    return closure.closes_when_welded(mesh) or closure.is_closed(
        repair.repaired(mesh, rounding.precision(mesh.vertices))
    )


def are_solids(meshes: Iterable[Mesh]) -> bool:
    """Whether each mesh is closed, and none may be a cavity in another."""
    signs = set()
    for mesh in meshes:
        if not closure.closes_when_welded(mesh):
            return False
        signs.add(mesh.volume() > 0)
    return len(signs) < 2


class Bodies:
    """Collects a file's bodies, and what has to be said about them."""

    def __init__(self, path: Path, rounding: Rounding) -> None:
        self._path, self.rounding = path, rounding
        self._all: list[Body] = []
        self._recolored: dict[str, None] = {}

    def add(
        self, name: str, mesh: Mesh, colors: Ints | None = None, *, split_open: bool = False
    ) -> list[Body]:
        """One body, or one for each of the triangles' `colors` where these are separate solids.

        With `split_open`, a mesh that is no solid is split by colour too.
        """
        name = name or self._path.stem
        if not len(mesh.faces):
            return []
        if colors is None or (colors == colors[0]).all():
            return [self._body(name, mesh, NO_COLOR if colors is None else colors[0])]
        distinct, which, counts = np.unique(colors, return_inverse=True, return_counts=True)
        if split_open or counts.min() >= 4:
            groups = grouped(which, np.arange(len(which)))
            if are_solids(piece(mesh, group) for group in groups) or (
                split_open and not closes(mesh, self.rounding)
            ):
                return [self._body(name, piece(mesh, g), colors[g[0]]) for g in groups]
        self._recolored[name] = None
        areas = np.bincount(which, mesh.areas())
        return [self._body(name, mesh, distinct[areas.argmax()])]

    def _body(self, name: str, mesh: Mesh, color: Any) -> Body:
        text = None if color == NO_COLOR else as_color(f"#{color:08x}")
        self._all.append(Body(name, mesh, text, self.rounding.precision(mesh.vertices)))
        return self._all[-1]

    def report(self) -> None:
        """Refuse a file without surfaces, and warn of the colours that are lost."""
        if not self._all:
            raise FormatError("it holds no surfaces")
        if self._recolored:
            warn(
                f"{self._path}: a part has one colour, so only the main one is kept for "
                + listing(self._recolored)
            )

    def assembly(self, options: ReadOptions) -> Assembly:
        """Every body as a part at the origin; in mm with Z up unless the options say otherwise."""
        self.report()
        root = Group(self._path.stem, [Link(body) for body in self._all])
        return build(root, options.scale or 1.0, options.up or "z")


def to_write(scene: Scene) -> list[Placements]:
    """The visible parts, of which there must be some."""
    if groups := placements(arrays_of(scene)):
        return groups
    raise FormatError(f"{scene.name!r} has no visible geometry to write")
