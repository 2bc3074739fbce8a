"""Standard parts, and the holes for them. Each call gives a new `Part`, with a part number.

The origin is where the part seats, and its axis is Z. Each has the frames `top` and `bottom`, at
the ends of that axis, with their Z pointing out. Threads are not modelled. All but gears and
racks, which are often made, have the tag "hardware".
"""

from scenegraph.hardware.bearings import bearing
from scenegraph.hardware.fasteners import dowel, insert, nut, spacer, washer
from scenegraph.hardware.gears import rack, spur_gear
from scenegraph.hardware.holes import hole
from scenegraph.hardware.profiles import profile
from scenegraph.hardware.screws import screw
from scenegraph.hardware.steppers import stepper

__all__ = [  # noqa: RUF022
    "screw", "nut", "washer", "spacer", "insert", "dowel", "hole",
    "bearing", "stepper", "profile", "spur_gear", "rack",
]  # fmt: skip
