"""`LoopEntry`: a closed loop as a mechanism holds it."""

from typing import NamedTuple

from scenegraph.algebra.displacement import Displacement


class LoopEnd(NamedTuple):
    """One of the two frames that a loop mates."""

    row: int
    text: str  # "path:frame", as the user knows it


class LoopEntry(NamedTuple):
    """One occurrence of a loop: world[own] = world[target] × before × joint × after."""

    owner: int  # the row of the assembly that it is in
    name: str
    own: LoopEnd
    target: LoopEnd
    before: Displacement
    after: Displacement
    joint: int | None
