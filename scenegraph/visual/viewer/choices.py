"""`Choices`: what the user has set in the viewer."""

from __future__ import annotations

from typing import TypeAlias

import attrs

#: Values in degrees or mm, by joint path. A joint with several coordinates has a tuple.
JointValues: TypeAlias = dict[str, float | tuple[float, ...]]


@attrs.define
class Choices:
    """The user's settings. They go by path, so that they outlive a reload."""

    #: The joints that the user has moved, at the last values that could be reached.
    joints: JointValues = attrs.Factory(dict)
    #: The tick boxes of the tree that the user has set.
    shown: dict[str, bool] = attrs.Factory(dict)
    #: The part that was clicked.
    picked: str | None = None
    #: The factor of the explosion.
    explode: float = 0.0
    #: Whether clashes are to be shown, and the clearance for them in mm.
    check: bool = False
    clearance: float = 0.0
