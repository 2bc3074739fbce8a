"""The dimensions of metric fasteners and their holes, in mm. Comments give the standards' symbols.

Each figure is the nominal one, or the greatest where the standard gives only limits.
"""

from collections.abc import Mapping
from typing import NamedTuple

from scenegraph.hardware.table import Table


class CoarseThread(NamedTuple):
    """A metric thread of the coarse series."""

    diameter: float  # d
    pitch: float  # P
    tap_drill: float


THREADS = Table(
    "ISO 261, with the drills of ISO 2306",
    "thread",
    {
        "M2": CoarseThread(2, 0.4, 1.6),
        "M2.5": CoarseThread(2.5, 0.45, 2.05),
        "M3": CoarseThread(3, 0.5, 2.5),
        "M4": CoarseThread(4, 0.7, 3.3),
        "M5": CoarseThread(5, 0.8, 4.2),
        "M6": CoarseThread(6, 1, 5),
        "M8": CoarseThread(8, 1.25, 6.8),
        "M10": CoarseThread(10, 1.5, 8.5),
        "M12": CoarseThread(12, 1.75, 10.2),
    },
)


class ClearanceHole(NamedTuple):
    """The diameters of the fine, medium and coarse series."""

    close: float
    normal: float
    loose: float


CLEARANCE_HOLES = Table(
    "ISO 273",
    "clearance hole",
    {
        "M2": ClearanceHole(2.2, 2.4, 2.6),
        "M2.5": ClearanceHole(2.7, 2.9, 3.1),
        "M3": ClearanceHole(3.2, 3.4, 3.6),
        "M4": ClearanceHole(4.3, 4.5, 4.8),
        "M5": ClearanceHole(5.3, 5.5, 5.8),
        "M6": ClearanceHole(6.4, 6.6, 7),
        "M8": ClearanceHole(8.4, 9, 10),
        "M10": ClearanceHole(10.5, 11, 12),
        "M12": ClearanceHole(13, 13.5, 14.5),
    },
)


class Counterbore(NamedTuple):
    """The recess for a socket head with no washer."""

    diameter: float
    depth: float


COUNTERBORES = Table(
    "DIN 974-1",
    "counterbore",
    {
        "M2": Counterbore(4.3, 2.4),
        "M2.5": Counterbore(5, 2.9),
        "M3": Counterbore(6.5, 3.4),
        "M4": Counterbore(8, 4.4),
        "M5": Counterbore(10, 5.4),
        "M6": Counterbore(11, 6.4),
        "M8": Counterbore(15, 8.6),
        "M10": Counterbore(18, 10.6),
        "M12": Counterbore(20, 12.6),
    },
)


class Screw(NamedTuple):
    """A screw's head, and the shortest of its commercial lengths."""

    head_width: float  # dk; of a hex head, s, across its flats
    head_height: float  # k
    key: float  # s, across the flats of its socket; 0 if it has none
    socket_depth: float  # t
    shortest: float


SCREWS: Mapping[str, Table[Screw]] = {
    "socket": Table(
        "ISO 4762",
        "socket head screw",
        {
            "M2": Screw(3.8, 2, 1.5, 1, 3),
            "M2.5": Screw(4.5, 2.5, 2, 1.1, 4),
            "M3": Screw(5.5, 3, 2.5, 1.3, 5),
            "M4": Screw(7, 4, 3, 2, 6),
            "M5": Screw(8.5, 5, 4, 2.5, 8),
            "M6": Screw(10, 6, 5, 3, 8),
            "M8": Screw(13, 8, 6, 4, 10),
            "M10": Screw(16, 10, 8, 5, 16),
            "M12": Screw(18, 12, 10, 6, 20),
        },
    ),
    "button": Table(
        "ISO 7380-1",  # it starts at M3
        "button head screw",
        {
            "M3": Screw(5.7, 1.65, 2, 1.04, 6),
            "M4": Screw(7.6, 2.2, 2.5, 1.3, 6),
            "M5": Screw(9.5, 2.75, 3, 1.56, 8),
            "M6": Screw(10.5, 3.3, 4, 2.08, 10),
            "M8": Screw(14, 4.4, 5, 2.6, 12),
            "M10": Screw(17.5, 5.5, 6, 3.12, 16),
            "M12": Screw(21, 6.6, 8, 4.16, 20),
        },
    ),
    # The width is the theoretical one, to the sharp edge of the 90° cone. No real head exceeds it.
    "countersunk": Table(
        "ISO 10642",
        "countersunk screw",
        {
            "M2": Screw(4.7, 1.35, 1.3, 0.75, 5),
            "M2.5": Screw(5.88, 1.69, 1.5, 1, 6),
            "M3": Screw(6.72, 1.86, 2, 1.1, 8),
            "M4": Screw(8.96, 2.48, 2.5, 1.5, 8),
            "M5": Screw(11.2, 3.1, 3, 1.9, 8),
            "M6": Screw(13.44, 3.72, 4, 2.2, 8),
            "M8": Screw(17.92, 4.96, 5, 3, 10),
            "M10": Screw(22.4, 6.2, 6, 3.6, 12),
            "M12": Screw(26.88, 7.44, 8, 4.3, 20),
        },
    ),
    "hex": Table(
        "ISO 4017",
        "hex head screw",
        {
            "M2": Screw(4, 1.4, 0, 0, 4),
            "M2.5": Screw(5, 1.7, 0, 0, 5),
            "M3": Screw(5.5, 2, 0, 0, 5),
            "M4": Screw(7, 2.8, 0, 0, 6),
            "M5": Screw(8, 3.5, 0, 0, 8),
            "M6": Screw(10, 4, 0, 0, 12),
            "M8": Screw(13, 5.3, 0, 0, 16),
            "M10": Screw(16, 6.4, 0, 0, 20),
            "M12": Screw(18, 7.5, 0, 0, 25),
        },
    ),
}

#: The series of lengths that those four standards share.
SCREW_LENGTHS: tuple[float, ...] = (
    3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 80, 90, 100, 110, 120,
)  # fmt: skip


class Nut(NamedTuple):
    """A regular hexagon nut."""

    across_flats: float  # s
    height: float  # m


NUTS = Table(
    "ISO 4032",
    "nut",
    {
        "M2": Nut(4, 1.6),
        "M2.5": Nut(5, 2),
        "M3": Nut(5.5, 2.4),
        "M4": Nut(7, 3.2),
        "M5": Nut(8, 4.7),
        "M6": Nut(10, 5.2),
        "M8": Nut(13, 6.8),
        "M10": Nut(16, 8.4),
        "M12": Nut(18, 10.8),
    },
)


class Washer(NamedTuple):
    """A plain washer of the normal series."""

    bore: float  # d1
    diameter: float  # d2
    thickness: float  # h


WASHERS = Table(
    "ISO 7089",
    "washer",
    {
        "M2": Washer(2.2, 5, 0.3),
        "M2.5": Washer(2.7, 6, 0.5),
        "M3": Washer(3.2, 7, 0.5),
        "M4": Washer(4.3, 9, 0.8),
        "M5": Washer(5.3, 10, 1),
        "M6": Washer(6.4, 12, 1.6),
        "M8": Washer(8.4, 16, 1.6),
        "M10": Washer(10.5, 20, 2),
        "M12": Washer(13, 24, 2.5),
    },
)


class Insert(NamedTuple):
    """A heat-set insert. No standard covers them, so these are one maker's."""

    diameter: float  # over the knurls
    length: float
    pilot_hole: float


INSERTS = Table(
    "ruthex RX",
    "heat-set insert",
    {
        "M2": Insert(3.6, 4, 3.2),
        "M2.5": Insert(4.6, 5.7, 4),
        "M3": Insert(4.6, 5.7, 4),
        "M4": Insert(6.3, 8.1, 5.6),
        "M5": Insert(7.1, 9.5, 6.4),
        "M6": Insert(8.7, 12.7, 8),
        "M8": Insert(10.1, 12.7, 9.6),
    },
)

#: By diameter, the length c of the chamfer at each end.
DOWELS = Table(
    "ISO 8734",
    "dowel of diameter",
    {
        "1": 0.2, "1.5": 0.3, "2": 0.35, "2.5": 0.4, "3": 0.5, "4": 0.63, "5": 0.8,
        "6": 1.2, "8": 1.6, "10": 2.0, "12": 2.5, "16": 3.0, "20": 3.5,
    },
)  # fmt: skip
