"""Nuts, washers, spacers, heat-set inserts and dowels."""

import math

from scenegraph.errors import BadValueError
from scenegraph.hardware import sizes
from scenegraph.hardware.catalogue import cached_part, hardware_record, spelled
from scenegraph.hardware.fastener_tables import DOWELS, INSERTS, NUTS, WASHERS, Insert, Nut, Washer
from scenegraph.hardware.shapes import hexagon, prism, tube
from scenegraph.parts.attributes import Record
from scenegraph.parts.part import Part
from scenegraph.parts.standards import Thread
from scenegraph.sketches.primitives import circle
from scenegraph.solids.from_sketches import revolve
from scenegraph.support.arguments import positive

#: Between a dowel's chamfer and its axis.
_CHAMFER_DEGREES = 15
#: A spacer is this many of its screw's diameters wide.
_SPACER_DIAMETERS = 2


def nut(size: str) -> Part:
    """A steel hex nut (ISO 4032) from "M2" to "M12". It rises from z = 0, with a corner on +X."""
    return _nut(size, NUTS[size])


def washer(size: str) -> Part:
    """A plain steel washer (ISO 7089) from "M2" to "M12". It rises from z = 0."""
    return _washer(size, WASHERS[size])


def spacer(size: str, length: float) -> Part:
    """A plain round nylon spacer from "M2" to "M12", of any `length` (mm). It rises from z = 0.

    It follows no standard: it is twice as wide as its screw, with a close clearance hole.
    """
    return _spacer(size, sizes.hole_diameter(size, "close"), positive(length, "length"))


def insert(size: str) -> Part:
    """A brass heat-set insert (ruthex RX) from "M2" to "M8". It goes down from z = 0.

    It is as wide as its knurls, and so wider than its `hole(size, fit="insert")`.
    """
    return _insert(size, INSERTS[size])


def dowel(diameter: float, length: float) -> Part:
    """A steel dowel pin (ISO 8734) of any `length` (mm), with half of it on each side of z = 0."""
    diameter, length = positive(diameter, "diameter"), positive(length, "length")
    chamfer = DOWELS[spelled(diameter)]
    if length <= 2 * chamfer:
        raise BadValueError(
            f"a dowel of diameter {diameter:g} must be longer than its two chamfers, "
            f"{2 * chamfer:g} mm; got {length:g}"
        )
    return _dowel(diameter, length, chamfer)


@cached_part
def _nut(size: str, row: Nut) -> Record:
    outline = hexagon(row.across_flats) - circle(diameter=sizes.nominal_diameter(size))
    z_range = 0, row.height
    solid = prism(outline, *z_range)
    return hardware_record(f"nut_{size}", f"{NUTS.source}-{size}", solid, z_range, ring="nut")


@cached_part
def _washer(size: str, row: Washer) -> Record:
    z_range = 0, row.thickness
    solid = tube(row.diameter, row.bore, *z_range)
    designation = f"{WASHERS.source}-{size.removeprefix('M')}"
    return hardware_record(f"washer_{size}", designation, solid, z_range, ring="washer")


@cached_part
def _spacer(size: str, bore: float, length: float) -> Record:
    diameter = _SPACER_DIAMETERS * sizes.nominal_diameter(size)
    return hardware_record(
        f"spacer_{size}x{spelled(length)}",
        f"spacer {spelled(diameter)}x{spelled(bore)}x{spelled(length)}",
        tube(diameter, bore, 0, length),
        (0, length),
        material="nylon",
        ring="washer",  # a long one: no screw may cut a thread in it
    )


@cached_part
def _insert(size: str, row: Insert) -> Record:
    z_range = -row.length, 0
    return hardware_record(
        f"insert_{size}",
        f"{INSERTS.source}-{size}x{spelled(row.length)}",
        tube(row.diameter, sizes.nominal_diameter(size), *z_range),
        z_range,
        material="brass",
        ring="insert",
        thread=Thread(row.diameter, row.pilot_hole, *z_range),
    )


@cached_part
def _dowel(diameter: float, length: float, chamfer: float) -> Record:
    radius, end_z = diameter / 2, length / 2
    end_radius = radius - chamfer * math.tan(math.radians(_CHAMFER_DEGREES))
    upper_half = [(radius, end_z - chamfer), (end_radius, end_z), (0, end_z)]
    lower_half = [(r, -z) for r, z in reversed(upper_half)]
    solid = revolve(lower_half + upper_half)
    size = f"{spelled(diameter)}x{spelled(length)}"
    return hardware_record(f"dowel_{size}", f"{DOWELS.source}-{size}", solid, (-end_z, end_z))
