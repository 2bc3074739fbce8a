"""Deep groove ball bearings."""

import math
import re
from typing import NamedTuple

from scenegraph.hardware.catalogue import cached_part, estimated_mass, hardware_record
from scenegraph.hardware.shapes import tube
from scenegraph.hardware.table import Table
from scenegraph.parts.attributes import Record
from scenegraph.parts.part import Part
from scenegraph.support.arguments import as_text


class Bearing(NamedTuple):
    """Boundary dimensions, in mm."""

    bore: float  # d
    diameter: float  # D
    width: float  # B


#: Each of these is equally wide open, shielded or sealed.
BEARINGS = Table(
    "ISO 15",
    "ball bearing",
    {
        "607": Bearing(7, 19, 6),
        "608": Bearing(8, 22, 7),
        "609": Bearing(9, 24, 7),
        "623": Bearing(3, 10, 4),
        "624": Bearing(4, 13, 5),
        "625": Bearing(5, 16, 5),
        "626": Bearing(6, 19, 6),
        "627": Bearing(7, 22, 7),
        "629": Bearing(9, 26, 8),
        "635": Bearing(5, 19, 6),
        "6000": Bearing(10, 26, 8),
        "6001": Bearing(12, 28, 8),
        "6002": Bearing(15, 32, 9),
        "6003": Bearing(17, 35, 10),
        "6004": Bearing(20, 42, 12),
        "6005": Bearing(25, 47, 12),
        "6200": Bearing(10, 30, 9),
        "6201": Bearing(12, 32, 10),
        "6202": Bearing(15, 35, 11),
        "6203": Bearing(17, 40, 12),
        "6204": Bearing(20, 47, 14),
        "6205": Bearing(25, 52, 15),
        "6800": Bearing(10, 19, 5),
        "6801": Bearing(12, 21, 5),
        "6802": Bearing(15, 24, 5),
        "6803": Bearing(17, 26, 5),
        "6804": Bearing(20, 32, 7),
        "6805": Bearing(25, 37, 7),
        "6900": Bearing(10, 22, 6),
        "6902": Bearing(15, 28, 7),
    },
)

#: What follows the number of a bearing with shields or seals.
_CLOSURE = re.compile(r"(?<=\d)[- ]?(ZZ|2Z|Z|2RS|RS)$")
#: The g/cm³ of the ring that a bearing fills. It is fitted to SKF's masses, for bores to 10 mm.
_DENSITY = 5.3
_POLISHED_STEEL = "#c3c8ce"


def bearing(number: str) -> Part:
    """A deep groove ball bearing (ISO 15), such as "608" or "6000-2RS". It goes down from z = 0.

    It is one plain ring, with an estimated mass. A suffix for shields or seals (Z, ZZ, 2Z, RS, 2RS)
    changes only the part number.
    """
    basic_number = _CLOSURE.sub("", as_text(number, "a bearing's number, such as '608',"))
    return _bearing(number, basic_number)


@cached_part
def _bearing(number: str, basic_number: str) -> Record:
    row = BEARINGS[basic_number]
    z_range = -row.width, 0
    volume = math.pi / 4 * (row.diameter**2 - row.bore**2) * row.width
    return hardware_record(
        f"bearing_{basic_number}",
        number,
        tube(row.diameter, row.bore, *z_range),
        z_range,
        color=_POLISHED_STEEL,
        ring="bearing",
        mass=estimated_mass(volume, _DENSITY),
    )
