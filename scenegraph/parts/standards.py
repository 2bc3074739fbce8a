"""What a piece of standard hardware knows of itself, beyond its shape."""

from typing import Literal, NamedTuple

#: A hole takes a thread if its axis is within this many mm of the thread's,
COAXIAL = 0.05
#: and it is no more than this many mm under the least size.
UNDERSIZE = 0.02

#: What is bought has this tag. Gears and racks, which are often made, do not.
HARDWARE_TAG = "hardware"

#: The kinds of hardware whose bore is finished, so that no screw may cut a thread in it.
type Ring = Literal["nut", "insert", "washer", "bearing"]


class Thread(NamedTuple):
    """What bites into the wall of a hole: a screw's thread, or an insert's knurls.

    It lies about the part's own Z axis, and is modelled as a plain cylinder.
    """

    diameter: float  # mm, over what bites
    least_hole: float  # mm: the tap drill, or the least pilot hole
    low: float  # mm: the range of z over which it may bite
    high: float


class Standard(NamedTuple):
    """Marks a part whose solid is as the catalogue made it.

    Parts of equal `designation` have equal solids. A part loses the mark if its solid changes.
    """

    designation: str
    thread: Thread | None = None
    ring: Ring | None = None
