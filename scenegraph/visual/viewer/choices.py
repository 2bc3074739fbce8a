"""`Choices`: what the user has set in the viewer."""

import attrs

#: Values in degrees or mm, by joint path. A joint with several coordinates has a tuple.
type JointValues = dict[str, float | tuple[float, ...]]


@attrs.define
class Choices:
    """The user's settings. They go by path, so that they outlive a reload."""

    #: The joints that the user has moved, at the last values that could be reached.
    joints: JointValues = attrs.Factory(dict)
    #: The time of the model's motion in seconds, while that sets the pose.
    time: float | None = None
    #: The tick boxes of the tree that the user has set.
    shown: dict[str, bool] = attrs.Factory(dict)
    #: The part that was clicked.
    picked: str | None = None
    #: The factor of the explosion.
    explode: float = 0.0
    #: Whether feature edges are drawn. With None, they are unless the model is very large.
    edges: bool | None = None
    #: Whether named frames, and joint axes, are drawn.
    frames: bool = False
    axes: bool = False
    #: The axis that the section is across (0, 1 or 2), and where along it in mm.
    section_axis: int | None = None
    section_at: float = 0.0
    #: Whether the section takes away the side that the first view does not see.
    section_is_flipped: bool = False
    #: Whether clashes are to be shown, and the clearance for them in mm.
    check: bool = False
    clearance: float = 0.0
    #: Whether parts that are fixed together, or that one joint connects, may clash.
    allow_adjacent: bool = False
    #: The paths of the clash that was clicked in the list.
    focus: tuple[str, str] | None = None
