"""Stepper motors in the NEMA frame sizes."""

from typing import NamedTuple

from scenegraph.algebra.displacement import Displacement, rotate, translate
from scenegraph.algebra.vector import Z
from scenegraph.errors import BadValueError
from scenegraph.hardware.catalogue import cached_part, estimated_mass, hardware_record, spelled
from scenegraph.hardware.shapes import prism, rod
from scenegraph.hardware.sizes import tap_drill
from scenegraph.hardware.table import Table
from scenegraph.parts.attributes import Record
from scenegraph.parts.part import Part
from scenegraph.sketches.primitives import rectangle
from scenegraph.solids.solid import Solid, union
from scenegraph.support.arguments import positive


class Stepper(NamedTuple):
    """A frame size, in mm. The two lengths are typical: each maker offers several."""

    width: float
    length: float
    boss_diameter: float
    boss_height: float
    shaft_diameter: float
    shaft_length: float  # from the mounting face
    hole_spacing: float
    hole_diameter: float
    hole_depth: float
    has_flange: bool = False  # its holes then go through that, and are not tapped


STEPPERS = Table(
    "NEMA ICS 16, as its metric makers build it",
    "stepper motor",
    {
        "NEMA11": Stepper(28.2, 32, 22, 2, 5, 20, 23, tap_drill("M2.5"), 3),
        "NEMA14": Stepper(35.2, 36, 22, 2, 5, 24, 26, tap_drill("M3"), 4.5),
        "NEMA17": Stepper(42.3, 40, 22, 2, 5, 24, 31, tap_drill("M3"), 4.5),
        "NEMA23": Stepper(57, 56, 38.1, 1.6, 6.35, 20.6, 47.14, 5.1, 4.8, has_flange=True),
    },
)

#: The g/cm³ of the square block round the body: a NEMA 17 that is 40 mm long weighs 280 g.
_DENSITY = 3.9
#: How much of each side a corner's chamfer takes.
_CHAMFER = 0.08
_BLACK_PAINT = "#33373d"


def stepper(size: str, length: float | None = None, *, shaft_length: float | None = None) -> Part:
    """A stepper motor, "NEMA11", "NEMA14", "NEMA17" or "NEMA23", with an estimated mass.

    Its body goes down `length` mm from the mounting face at z = 0, and its boss and its round shaft
    rise, to z = `shaft_length`. Both lengths default to typical ones. The mounting holes are blind
    and of tap size, but go through the flange of a NEMA23. Its further frames are `boss`, on top of
    that, and `hole_1` to `hole_4`, anticlockwise from (+x, +y).
    """
    row = STEPPERS[size]
    if length is not None:
        row = row._replace(length=positive(length, "length"))
    if shaft_length is not None:
        row = row._replace(shaft_length=positive(shaft_length, "shaft_length"))
    if row.length <= row.hole_depth:
        raise BadValueError(
            f"length must be over the depth of a {size}'s mounting holes, {row.hole_depth:g} mm; "
            f"got {row.length:g}"
        )
    if row.shaft_length <= row.boss_height:
        raise BadValueError(
            f"shaft_length must be over the height of a {size}'s boss, {row.boss_height:g} mm; "
            f"got {row.shaft_length:g}"
        )
    return _stepper(size, row)


@cached_part
def _stepper(size: str, row: Stepper) -> Record:
    half = row.hole_spacing / 2
    mouths = [translate(x * half, y * half) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    boss = rod(row.boss_diameter, 0, row.boss_height)
    shaft = rod(row.shaft_diameter, row.boss_height, row.shaft_length)
    holes = {f"hole_{number}": mouth for number, mouth in enumerate(mouths, 1)}
    return hardware_record(
        f"stepper_{size}",
        f"{size}x{spelled(row.length)}, shaft {row.shaft_diameter:g}x{spelled(row.shaft_length)}",
        union([_body(row, mouths), boss, shaft]),
        (-row.length, row.shaft_length),
        color=_BLACK_PAINT,
        mass=estimated_mass(row.width**2 * row.length, _DENSITY),
        frames={"boss": translate(z=row.boss_height), **holes},
    )


def _body(row: Stepper, mouths: list[Displacement]) -> Solid:
    """All that is below the mounting face."""
    square = rectangle(row.width, row.width, center=True)
    across_chamfers = 2**0.5 * row.width * (1 - _CHAMFER)
    diamond = rectangle(across_chamfers, across_chamfers, center=True).moved(rotate(Z, 45))
    cut = rod(row.hole_diameter, -row.hole_depth, 0)
    if row.has_flange:
        room = row.width - row.hole_spacing  # for a nut or a head, behind the flange
        cut |= prism(rectangle(room, room, center=True), -row.length, -row.hole_depth)
    return prism(square & diamond, -row.length, 0) - union(cut.moved(mouth) for mouth in mouths)
