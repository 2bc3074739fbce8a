"""`SavedJoint`: what a user's own kind of joint comes back as, without the user's code."""

import attrs

from scenegraph.kinematics.coordinates import Stage
from scenegraph.kinematics.joint import Joint


@attrs.frozen(kw_only=True, repr=False)
class SavedJoint(Joint):
    """A joint that moves, and is limited, as one of the class `class_name` was when saved."""

    class_name: str
    stages: tuple[Stage, ...]

    def coordinates(self) -> list[Stage]:
        """The stages that were saved."""
        return list(self.stages)

    def __repr__(self) -> str:
        name = "" if self.name is None else f", name={self.name!r}"
        return f"SavedJoint({self.class_name!r}, rest={self.rest}{name})"


def class_name_of(joint: Joint) -> str:
    """The name of a joint's class, or of the class that a saved joint stands in for."""
    return joint.class_name if isinstance(joint, SavedJoint) else type(joint).__name__
