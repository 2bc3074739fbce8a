"""The holes for screws and inserts."""

from functools import lru_cache

from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.hardware import sizes
from scenegraph.hardware.fastener_tables import COUNTERBORES, INSERTS
from scenegraph.hardware.shapes import countersink_cone, rod
from scenegraph.solids.solid import Solid
from scenegraph.support.arguments import positive
from scenegraph.support.messages import describe

#: The mm that the maker asks for below an insert, to take the plastic that it pushes ahead.
_ROOM_BELOW_INSERT = 1.0


def hole(
    size: str,
    depth: float | None = None,
    *,
    fit: str = "normal",
    counterbore: bool = False,
    countersink: bool = False,
) -> Solid:
    """A `Solid` to cut with: a flat-bottomed hole that goes down from z = 0, `depth` mm in all.

    `fit` is "close", "normal" or "loose" for a clearance hole (ISO 273), "tap" for the tap drill,
    or "insert" for the pilot hole of an `insert`. Only that has a default depth: 1 mm more than the
    insert's length. A `counterbore` (DIN 974-1) sinks a socket head below the face, and a
    `countersink` takes a countersunk head flush.
    """
    diameter = sizes.hole_diameter(size, fit)
    for name, flag in ("counterbore", counterbore), ("countersink", countersink):
        if flag not in (True, False):
            raise BadTypeError(f"{name} must be True or False, got {describe(flag)}")
    if counterbore and countersink:
        raise BadValueError("a hole has a counterbore or a countersink, not both")
    if fit == "insert" and (counterbore or countersink):
        raise BadValueError(
            "an insert's hole has no counterbore or countersink: no head sits in it"
        )

    if depth is None:
        if fit != "insert":
            raise BadTypeError(f"give the depth of the {size} hole, in mm")
        depth = INSERTS[size].length + _ROOM_BELOW_INSERT
    return _hole(size, diameter, positive(depth, "depth"), counterbore, countersink)


@lru_cache(256)
def _hole(size: str, diameter: float, depth: float, counterbore: bool, countersink: bool) -> Solid:
    bore = rod(diameter, -depth, 0)
    if counterbore:
        recess = COUNTERBORES[size]
        _require_deeper(depth, recess.depth, f"{size} counterbore")
        return bore | rod(recess.diameter, -recess.depth, 0)
    if countersink:
        head_diameter = sizes.head_diameter(size, "countersunk")
        cone_depth = (head_diameter - diameter) / 2
        _require_deeper(depth, cone_depth, f"{size} countersink")
        return countersink_cone(head_diameter, diameter) | rod(diameter, -depth, -cone_depth)
    return bore


def _require_deeper(depth: float, recess_depth: float, recess: str) -> None:
    if depth <= recess_depth:
        raise BadValueError(
            f"depth includes the {recess}, so it must be over {recess_depth:g} mm; got {depth:g}"
        )
