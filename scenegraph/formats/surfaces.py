"""Parts from the triangles of a file that has no tree, and their colours."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.numerals import Rounding
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes import cleaning, closure, repair
from scenegraph.meshes.mesh import Mesh
from scenegraph.parts.colors import as_color
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats, Ints

#: In an array of colours, each packed as 0xRRGGBBAA, this stands for none.
NO_COLOR = -1
#: A tetrahedron's.
_FEWEST_TRIANGLES_OF_A_SOLID = 4


def assembly_of(
    mesh: Mesh, path: Path, options: ReadOptions, rounding: Rounding, colors: Ints | None = None
) -> Assembly:
    """The model of a file that holds one mesh: a part named after the file, welded and repaired.

    `colors` is as in `Bodies.add`. A file of several named meshes uses `Bodies` itself.
    """
    bodies = Bodies(path, rounding)
    bodies.add(path.stem, mesh, colors)
    return bodies.assembly(options)


class Bodies:
    """Collects a file's bodies, and what has to be said about them."""

    def __init__(self, path: Path, rounding: Rounding) -> None:
        #: That of the meshes that are added next.
        self.rounding = rounding
        self._path = path
        self._bodies: list[Body] = []
        self._recolored_names: dict[str, None] = {}

    def add(
        self, name: str, mesh: Mesh, colors: Ints | None = None, *, split_open: bool = False
    ) -> list[Body]:
        """Add a mesh, and return its bodies. With no name, it is named after the file.

        `colors` (F,) holds each triangle's `packed` colour. The mesh is one body, or one for each
        colour where those are separate solids. With `split_open`, a mesh that is no solid is split
        by colour too.
        """
        name = name or self._path.stem
        if not len(mesh.faces):
            return []
        if colors is None:
            return [self._add_body(name, mesh, NO_COLOR)]
        if (colors == colors[0]).all():
            return [self._add_body(name, mesh, colors[0])]

        palette, color_index, counts = np.unique(colors, return_inverse=True, return_counts=True)
        if split_open or counts.min() >= _FEWEST_TRIANGLES_OF_A_SOLID:
            groups = grouped(color_index, np.arange(len(colors)))
            are_separate = are_solids(cleaning.only(mesh, group) for group in groups)
            if are_separate or (split_open and not closes(mesh, self.rounding)):
                pieces = ((cleaning.only(mesh, group), colors[group[0]]) for group in groups)
                return [self._add_body(name, piece, color) for piece, color in pieces]

        self._recolored_names[name] = None
        area_by_color = np.bincount(color_index, mesh.areas())
        return [self._add_body(name, mesh, palette[area_by_color.argmax()])]

    def _add_body(self, name: str, mesh: Mesh, packed_color: int) -> Body:
        color = None if packed_color == NO_COLOR else as_color(f"#{packed_color:08x}")
        body = Body(name, mesh, color, self.rounding.precision(mesh.vertices))
        self._bodies.append(body)
        return body

    def report(self) -> None:
        """Refuse a file without surfaces, and warn of the colours that are lost."""
        if not self._bodies:
            raise FormatError("it holds no surfaces")
        if self._recolored_names:
            warn(
                f"{self._path}: a part has one colour, so only the main one is kept for "
                + listing(self._recolored_names)
            )

    def assembly(self, options: ReadOptions) -> Assembly:
        """Every body as a part at the origin; in mm with Z up unless the options say otherwise."""
        self.report()
        root = Group(self._path.stem, [Link(body) for body in self._bodies])
        return build(root, options.scale or 1.0, options.up or "z")


def packed(channels: Floats) -> Ints:
    """Colours (N, 3) or (N, 4), whose channels run from 0 to 1, as one number each: (N,)."""
    rgba = np.full((len(channels), 4), 255, np.uint8)
    rgba[:, : channels.shape[1]] = np.rint(np.nan_to_num(channels).clip(0, 1) * 255)
    return rgba.view(">u4")[:, 0].astype(np.intp)


def closes(mesh: Mesh, rounding: Rounding) -> bool:
    """Whether a mesh will be a solid once it is repaired."""
    if closure.closes_when_welded(mesh):
        return True
    return not len(repair.repaired(mesh, rounding.precision(mesh.vertices)).sheets.faces)


def are_solids(meshes: Iterable[Mesh]) -> bool:
    """Whether each mesh is closed, and none may be a cavity in another: all are wound alike."""
    faces_outward = set()
    for mesh in meshes:
        if not closure.closes_when_welded(mesh):
            return False
        faces_outward.add(mesh.volume() > 0)
    return len(faces_outward) < 2
