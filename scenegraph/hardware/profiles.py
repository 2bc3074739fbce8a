"""T-slot aluminium profiles."""

import math
from itertools import product
from typing import NamedTuple

from scenegraph.algebra.displacement import rotate, translate
from scenegraph.algebra.vector import Z
from scenegraph.hardware.catalogue import cached_part, hardware_record, spelled
from scenegraph.hardware.shapes import prism
from scenegraph.hardware.table import Table
from scenegraph.parts.attributes import Record
from scenegraph.parts.part import Part
from scenegraph.sketches.primitives import circle, polygon, rectangle
from scenegraph.sketches.sketch import Sketch, union_of
from scenegraph.support.arguments import positive


class Cell(NamedTuple):
    """The square that a series repeats, in mm: a bored core, with a web toward each corner."""

    width: float
    opening: float  # of a slot, between its lips
    lip: float  # its thickness
    channel: float  # the width of a slot, behind its lips
    core: float
    bore: float
    web: float
    corner_radius: float
    corner_hole: float = 0  # the diameter of the hollow in each outer corner
    corner_hole_inset: float = 0  # from the faces to its centre


class Profile(NamedTuple):
    """A row of cells along Y."""

    cell: Cell
    cells: int


_HFS5 = Cell(20, 6, 2, 12, 8, 4.2, 1.5, 1)
_HFS6 = Cell(30, 8, 2, 16.5, 12, 6.8, 2, 2, 4.2, 3.4)
_HFS8 = Cell(40, 10, 5.5, 20, 15, 10.5, 2.5, 3, 6, 5)

#: No standard covers them, so these are one maker's. The slots of others differ.
PROFILES = Table(
    "Misumi HFS5, HFS6 and HFS8",
    "T-slot profile",
    {
        "2020": Profile(_HFS5, 1),
        "2040": Profile(_HFS5, 2),
        "2060": Profile(_HFS5, 3),
        "2080": Profile(_HFS5, 4),
        "3030": Profile(_HFS6, 1),
        "3060": Profile(_HFS6, 2),
        "4040": Profile(_HFS8, 1),
        "4080": Profile(_HFS8, 2),
    },
)


def profile(size: str, length: float) -> Part:
    """A T-slot aluminium profile, such as "2020" or "3060", that rises `length` mm from z = 0.

    It is centred on Z, with its longer side along Y. The slots are Misumi's: 6, 8 and 10 mm wide in
    the series of 20, 30 and 40.
    """
    return _profile(size, PROFILES[size], positive(length, "length"))


@cached_part
def _profile(size: str, row: Profile, length: float) -> Record:
    size_and_length = f"{size}x{spelled(length)}"
    return hardware_record(
        f"profile_{size_and_length}",
        f"T-slot {size_and_length}",
        prism(_section(row.cell, row.cells), 0, length),
        (0, length),
        material="aluminium",
    )


def _section(cell: Cell, cells: int) -> Sketch:
    width, height = cell.width, cell.width * cells
    slot, hollow = _slot(cell), _half_hollow(cell)
    cuts = []
    for index in range(cells):
        center = translate(y=(index + 0.5) * width - height / 2)
        cut_by_degrees = {
            0: slot if index == cells - 1 else hollow,
            90: slot,
            180: slot if index == 0 else hollow,
            270: slot,
        }
        cuts += [cut.moved(center * rotate(Z, degrees)) for degrees, cut in cut_by_degrees.items()]
        cuts.append(circle(diameter=cell.bore).moved(center))
    if cell.corner_hole:
        x, y = width / 2 - cell.corner_hole_inset, height / 2 - cell.corner_hole_inset
        corner_hole = circle(diameter=cell.corner_hole)
        cuts += [corner_hole.moved(translate(*place)) for place in product((-x, x), (-y, y))]
    return rectangle(width, height, center=True).rounded(cell.corner_radius) - union_of(cuts)


def _slot(cell: Cell) -> Sketch:
    """In the +Y face of a cell that is centred on the origin."""
    face = cell.width / 2
    behind_lip = face - cell.lip
    lip = [(cell.channel / 2, behind_lip), (cell.opening / 2, behind_lip), (cell.opening / 2, face)]
    return _symmetric([*_along_web(cell, cell.channel / 2), *lip])


def _half_hollow(cell: Cell) -> Sketch:
    """What a cell has on its +Y side in place of a slot, where it joins the next."""
    inside_wall = cell.width / 2 - cell.lip
    return _symmetric([*_along_web(cell, inside_wall), (inside_wall, cell.width / 2)])


def _along_web(cell: Cell, last_x: float) -> list[tuple[float, float]]:
    """The ends of the upper edge of the web toward (+x, +y), from the core outward."""
    above_diagonal = cell.web / math.sqrt(2)
    return [(cell.core / 2 - above_diagonal, cell.core / 2), (last_x, last_x + above_diagonal)]


def _symmetric(right_half: list[tuple[float, float]]) -> Sketch:
    """A polygon that is its own mirror image in the Y axis."""
    return polygon(right_half + [(-x, y) for x, y in reversed(right_half)])
