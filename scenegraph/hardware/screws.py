"""Screws, with four kinds of head."""

from scenegraph.algebra.displacement import translate
from scenegraph.errors import BadValueError
from scenegraph.hardware import sizes
from scenegraph.hardware.catalogue import cached_part, hardware_record, spelled
from scenegraph.hardware.fastener_tables import Screw
from scenegraph.hardware.shapes import countersink_cone, hexagon, prism, rod
from scenegraph.parts.attributes import Record
from scenegraph.parts.part import Part
from scenegraph.parts.standards import Thread
from scenegraph.sketches.primitives import circle, rectangle
from scenegraph.solids.from_sketches import revolve
from scenegraph.solids.solid import Solid
from scenegraph.support.arguments import positive

_BLACK_OXIDE = "#3c4046"
#: The height of a button head's rim, as a share of the head's.
_RIM_HEIGHT = 0.15
#: The diameter of a button head's flat top, in widths of its key.
_FLAT_TOP = 1.5


def screw(size: str, length: float, *, head: str = "socket", self_tapping: bool = False) -> Part:
    """A steel screw from "M2" to "M12", of any `length` (mm). Its shank goes down from z = 0.

    `head` is "socket" (ISO 4762), "button" (ISO 7380-1, from M3), "hex" (ISO 4017) or "countersunk"
    (ISO 10642). A countersunk head lies below z = 0, and counts in the length; the others rise.
    A `self_tapping` one forms its thread in plastic, in a pilot hole down to 0.7 of its diameter.
    It has the same shape, and no standard's number.
    """
    head_height = sizes.head_height(size, head)
    length = positive(length, "length")
    if head == "countersunk" and length <= head_height:
        raise BadValueError(
            f"the length of a countersunk screw includes its head, which for {size} is "
            f"{head_height:g} mm; got {length:g}"
        )
    return _screw(size, length, head, bool(self_tapping))


@cached_part
def _screw(size: str, length: float, head: str, self_tapping: bool) -> Record:
    table = sizes.screw_table(head)
    row = table[size]
    diameter = sizes.nominal_diameter(size)
    head_top = 0.0 if head == "countersunk" else row.head_height
    shank_top = head_top - row.head_height

    solid = _head(head, row, diameter) | rod(diameter, -length, shank_top)
    if row.key:
        solid -= prism(hexagon(row.key), head_top - row.socket_depth, head_top)
    size_and_length = f"{size}x{spelled(length)}"
    kind = f"thread-forming {head} " if self_tapping else f"{table.source}-"
    return hardware_record(
        f"screw_{size_and_length}",
        kind + size_and_length,
        solid,
        (-length, head_top),
        color=_BLACK_OXIDE,
        thread=Thread(diameter, sizes.least_pilot(size, self_tapping), -length, shank_top),
    )


def _head(head: str, row: Screw, shank_diameter: float) -> Solid:
    """Without its socket."""
    if head == "countersunk":
        return countersink_cone(row.head_width, shank_diameter)
    if head == "hex":
        return prism(hexagon(row.head_width), 0, row.head_height)
    if head == "button":
        return _dome(row)
    return rod(row.head_width, 0, row.head_height)


def _dome(row: Screw) -> Solid:
    """A button head: part of a ball, between a low rim and a flat top."""
    rim = complex(row.head_width / 2, _RIM_HEIGHT * row.head_height)  # radius + iz
    top = complex(_FLAT_TOP * row.key / 2, row.head_height)
    # The ball's centre is the point of the axis that is equally far from those two.
    center_z = (abs(top) ** 2 - abs(rim) ** 2) / (2 * (top.imag - rim.imag))
    ball = circle(radius=abs(top - 1j * center_z)).moved(translate(y=center_z))
    return revolve(ball & rectangle(rim.real, row.head_height))
