"""`Surface`: what a mesh means. It is the same whichever way the triangles came in.

- Shells that overlap or touch are one body, and one that is inside out is turned.
- A shell that faces the other way from the one round it is a cavity.
- What encloses nothing is a sheet. Stray sheets beside a solid leave it closed; others open it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scenegraph.meshes import boxes, cleaning, closure
from scenegraph.meshes.mesh import EMPTY, Mesh, concatenate, normalized
from scenegraph.meshes.repair import repaired
from scenegraph.meshes.shells import find_shells
from scenegraph.meshes.welding import welded
from scenegraph.solids import caps, flush, kernel
from scenegraph.solids.uniting import united
from scenegraph.support.types import Bools, Floats

#: Sheets are stray if they could hold under this share of the solid's volume,
_STRAY_VOLUME = 1e-3
#: not counting any that are wide open, if all together have under this share of its area.
_STRAY_AREA = 0.25
#: A part is nearly closed if caps add under this share to its area,
_CAPS_AREA = 0.01
#: and each opening is under this share of its least width: a pipe is not a rod.
_OPENING_WIDTH = 0.25


class Surface(NamedTuple):
    """The triangles of a shape, sorted into a solid and sheets."""

    #: All of them, as they are drawn and written. An open shape's are as they came, welded.
    mesh: Mesh
    #: What encloses a volume: closed, facing outward, and with no shell in another's way.
    solid: Mesh
    sheets: Mesh
    #: Whether the solid stands for the whole shape.
    is_closed: bool

    @classmethod
    def of_solid(cls, solid: Mesh, strays: Mesh = EMPTY) -> Surface:
        """The surface of a mesh that is known to be sound."""
        whole = concatenate([solid, strays]) if len(strays.faces) else solid
        return cls(whole, solid, strays, is_closed=True)

    def defect(self) -> str:
        """Where an open surface is open, for a message."""
        return "no volume" if closure.is_closed(self.sheets) else closure.defect(self.sheets)

    def transformed(self, transform: Callable[[Mesh], Mesh]) -> Surface:
        """The surface with a move, a scale or a mirror applied to each of its meshes."""
        mesh = transform(self.mesh)
        solid = mesh if self.solid is self.mesh else transform(self.solid)
        return Surface(mesh, solid, transform(self.sheets), self.is_closed)


def surface_of(mesh: Mesh, precision: float) -> Surface:
    """The meaning of an imported mesh, whose coordinates have the relative error `precision`."""
    bodies, sheets, has_junctions, closed_shells = repaired(mesh, precision)
    solid = united(bodies, precision)
    if has_junctions and find_shells(solid).has_junctions:
        # The kernel gives each side of an edge where a body touches itself its own vertices.
        solid = kernel.to_mesh(kernel.from_mesh(solid))
    if not len(sheets.faces):
        return Surface.of_solid(solid)
    is_leaky_cavity = _in_reversed_cup(sheets, closed_shells, solid)
    sheets = cleaning.only(sheets, is_leaky_cavity | _in_shell_that_shows(sheets, solid, precision))
    if not is_leaky_cavity.any() and _are_stray(sheets, solid):
        return Surface.of_solid(solid, sheets)
    return Surface(welded(mesh), solid, sheets, is_closed=False)


def capped(surface: Surface, precision: float) -> Surface:
    """The surface with every opening spanned. What is flat stays a sheet."""
    sheets = caps.with_caps(surface.sheets, caps.caps_of(surface.sheets))
    return _with_closed_shells(surface, sheets, precision)


def _with_closed_shells(surface: Surface, sheets: Mesh, precision: float) -> Surface:
    """The meaning of an open surface, with other sheets in place of its own."""
    closed_shells = (
        repaired(surface.mesh, precision).closed_shells if len(surface.solid.faces) else EMPTY
    )
    return surface_of(concatenate([closed_shells, sheets]), precision)


def capped_if_nearly_closed(surface: Surface, precision: float) -> Surface:
    """An open surface with its openings spanned if they are all small; or else as it is."""
    if surface.is_closed:
        return surface
    is_wide_open = _in_wide_open_shell(surface.sheets)
    leaky = cleaning.only(surface.sheets, ~is_wide_open)
    if not len(leaky.faces):
        return surface
    found = caps.caps_of(leaky)
    area = surface.solid.areas().sum() + surface.sheets.areas().sum()
    if sum(cap.area for cap in found) >= _CAPS_AREA * area:
        return surface
    widest = max((cap.width for cap in found), default=0.0)
    if widest >= _OPENING_WIDTH * boxes.least_width(surface.mesh.vertices):
        return surface
    strays = cleaning.only(surface.sheets, is_wide_open)
    sheets = concatenate([caps.with_caps(leaky, found), strays])
    result = _with_closed_shells(surface, sheets, precision)
    return result if result.is_closed else surface


def _in_reversed_cup(sheets: Mesh, closed_shells: Mesh, solid: Mesh) -> Bools:
    """(F,): whether each triangle's shell holds something, and is wound against the rest."""
    shell_of_face = find_shells(sheets).shell_of_face
    volumes = _held_volumes(sheets) * np.sign(closed_shells.volume())
    return (volumes < -_STRAY_VOLUME * solid.volume())[shell_of_face] & ~_in_wide_open_shell(sheets)


def _in_shell_that_shows(sheets: Mesh, solid: Mesh, precision: float) -> Bools:
    """(F,): false for the shells that lie wholly in the solid or on it, such as an inner wall."""
    if not len(solid.faces):
        return np.ones(len(sheets.faces), bool)
    body = kernel.from_mesh(solid)
    gap = flush.rounding_gap(precision, float(np.abs(solid.vertices).max()))
    off_plane = max(gap, 1e-6) * normalized(sheets.normals())
    corners = sheets.vertices[sheets.faces]  # (F, corner, x y z)
    centers = corners.mean(axis=1)

    is_buried = np.ones(len(centers), bool)
    for points in (centers, *(0.99 * corners[:, k] + 0.01 * centers for k in range(3))):
        in_front = kernel.contains(body, points + off_plane)
        behind = kernel.contains(body, points - off_plane)
        is_buried &= in_front | behind
    shell_of_face = find_shells(sheets).shell_of_face
    shows = np.bincount(shell_of_face, ~is_buried & (sheets.areas() > 0)) > 0
    return shows[shell_of_face]


def _are_stray(sheets: Mesh, solid: Mesh) -> bool:
    """Whether the sheets are surely no part of a body, so that the solid is all that there is."""
    if not len(sheets.faces):
        return True
    if np.abs(sheets.signed_volumes()).sum() < _STRAY_VOLUME * solid.volume():
        return True
    if sheets.areas().sum() >= _STRAY_AREA * solid.areas().sum():
        return False
    cupped = cleaning.only(sheets, ~_in_wide_open_shell(sheets))
    return bool(np.abs(_held_volumes(cupped)).sum() < _STRAY_VOLUME * solid.volume())


def _held_volumes(sheets: Mesh) -> Floats:
    """About what each shell would hold if capped, in signed mm³: its cone to its own middle."""
    shell_of_face = find_shells(sheets).shell_of_face
    centers = sheets.vertices[sheets.faces].mean(axis=1)  # (F, 3)
    sums = np.array([np.bincount(shell_of_face, axis) for axis in centers.T])
    middles = (sums / np.bincount(shell_of_face)).T  # (shells, 3)
    cones = np.vecdot(centers - middles[shell_of_face], sheets.normals()) / 6
    return np.bincount(shell_of_face, cones).astype(float)


def _in_wide_open_shell(sheets: Mesh) -> Bools:
    """(F,): whether each triangle's shell is more open than a hemisphere."""
    shell_of_face = find_shells(sheets).shell_of_face
    normals = sheets.normals()
    # The sum of a shell's normals is the area of its openings, seen from where they look largest.
    opening = np.linalg.norm([np.bincount(shell_of_face, axis) for axis in normals.T], axis=0)
    area = np.bincount(shell_of_face, np.linalg.norm(normals, axis=1))
    return (opening > 0.55 * area)[shell_of_face]
