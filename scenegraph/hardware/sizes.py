"""What it takes to choose a screw and its hole. Sizes are such as "M3", and results are in mm.

A size, head or fit that does not exist raises an `UnknownNameError` that lists those that do.
"""

from collections.abc import Collection

from scenegraph.errors import UnknownNameError
from scenegraph.hardware import fastener_tables as tables
from scenegraph.hardware.fastener_tables import Screw
from scenegraph.hardware.shapes import across_corners
from scenegraph.hardware.table import Table
from scenegraph.support.arguments import as_text

FITS = ("close", "normal", "loose", "tap", "insert")
#: The least pilot of a thread-forming screw, as a share of its diameter. It is our own bound, a
#: little under the 0.75 that CELO gives for soft plastics.
_LEAST_PILOT_SHARE = 0.7


def nominal_diameter(size: str) -> float:
    """The outside of the thread."""
    return tables.THREADS[size].diameter


def pitch(size: str) -> float:
    """Of the coarse thread."""
    return tables.THREADS[size].pitch


def tap_drill(size: str) -> float:
    """The diameter of the hole to tap."""
    return tables.THREADS[size].tap_drill


def least_pilot(size: str, self_tapping: bool) -> float:
    """The diameter of the narrowest hole that a screw may bite."""
    if self_tapping:
        return round(_LEAST_PILOT_SHARE * nominal_diameter(size), 2)
    return tap_drill(size)


def hole_diameter(size: str, fit: str = "normal") -> float:
    """Of a clearance hole, a hole to tap, or an insert's pilot hole: see `FITS`."""
    _require_one_of(FITS, fit, "fit")
    if fit == "tap":
        return tap_drill(size)
    if fit == "insert":
        return tables.INSERTS[size].pilot_hole
    return getattr(tables.CLEARANCE_HOLES[size], fit)


def screw_table(head: str) -> Table[Screw]:
    """The screws with one kind of head."""
    _require_one_of(tables.SCREWS, head, "head")
    return tables.SCREWS[head]


def head_diameter(size: str, head: str = "socket") -> float:
    """Of the circle round a head: for a hex head, through its corners."""
    width = screw_table(head)[size].head_width
    return across_corners(width) if head == "hex" else width


def head_height(size: str, head: str = "socket") -> float:
    """A countersunk head lies below the seat, and counts in the screw's length."""
    return screw_table(head)[size].head_height


def nut_height(size: str) -> float:
    """Of `hardware.nut`."""
    return tables.NUTS[size].height


def washer_thickness(size: str) -> float:
    """Of `hardware.washer`."""
    return tables.WASHERS[size].thickness


def _require_one_of(choices: Collection[str], given: str, kind: str) -> None:
    if as_text(given, kind) not in choices:
        raise UnknownNameError(f"no {kind} {given!r}; there is {', '.join(choices)}", name=given)
