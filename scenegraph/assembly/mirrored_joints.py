"""A joint as seen in a mirror: at each value, it makes the mirror image of the original's move.

A slide's axis is reflected. A turn's is reflected and then reversed, as a mirror reverses the sense
of a turn. So a screw changes hand, and values, limits and couplings need no change.
"""

import attrs
import numpy as np

from scenegraph.algebra.vector import as_vector, mirror_matrix
from scenegraph.kinematics.coordinates import (
    Coordinate,
    Stage,
    is_rotation_vector,
    without_rounding,
)
from scenegraph.kinematics.joint import Joint, coordinates_of, stages_of, stated_ratings
from scenegraph.kinematics.lower_pairs import Prismatic, Revolute, Screw
from scenegraph.kinematics.planar import Planar
from scenegraph.support.types import Floats


@attrs.frozen(kw_only=True, repr=False)
class MirroredJoint(Joint):
    """The mirror image of a joint whose own kind cannot express that."""

    stages: tuple[Stage, ...]

    def coordinates(self) -> list[Stage]:
        """The original's stages, mirrored."""
        return list(self.stages)

    def __repr__(self) -> str:
        name = "" if self.name is None else f", name={self.name!r}"
        return f"MirroredJoint(rest={self.rest}{name})"


def mirrored_joint(joint: Joint, mirror: Floats) -> Joint:
    """A joint under an orthogonal matrix (3, 3) of determinant −1; of its own kind if possible."""
    stages = tuple(
        Stage(*(_mirrored_coordinate(each, mirror) for each in stage), limit=stage.limit)
        for stage in stages_of(joint)
    )
    first = stages[0][0]
    if stages == tuple(stages_of(joint)) or _is_in_mirror_plane(joint, mirror):
        return joint
    if type(joint) is Screw:
        return attrs.evolve(joint, axis=first.axis, lead=first.lead)
    if type(joint) is Revolute or type(joint) is Prismatic:
        return attrs.evolve(joint, axis=first.axis)
    return MirroredJoint(stages=stages, rest=joint.rest, name=joint.name, **stated_ratings(joint))


def needed_reflection(joint: Joint) -> Floats | None:
    """The reflection (3, 3) of its own frame that a joint is to be mirrored by; None for any.

    A planar joint is its own image in its plane. −I leaves turns as they are, so a ball keeps its
    kind, and a free joint's rotation vector stays one, which a motion takes by the shortest arc.
    """
    if isinstance(joint, Planar):
        return mirror_matrix(joint.axis)
    coordinates = coordinates_of(joint)
    only_turns = len(coordinates) > 1 and not any(any(each.shift) for each in coordinates)
    return -np.eye(3) if only_turns or any(map(is_rotation_vector, stages_of(joint))) else None


def _is_in_mirror_plane(joint: Joint, mirror: Floats) -> bool:
    return type(joint) is Planar and np.allclose(mirror, mirror_matrix(joint.axis), rtol=0)


def _mirrored_coordinate(coordinate: Coordinate, mirror: Floats) -> Coordinate:
    axis = mirror @ coordinate.axis * (-1 if coordinate.unit == "°" else 1)
    lead = -coordinate.lead + 0.0
    return attrs.evolve(coordinate, axis=as_vector(without_rounding(axis), "axis"), lead=lead)
