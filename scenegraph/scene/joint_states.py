"""`JointState`: a scene's joints as users read them."""

from typing import Any

import attrs

from scenegraph.kinematics.joint import Joint, plain_value
from scenegraph.scene.scene_arrays import SceneArrays


@attrs.frozen(repr=False)
class JointState:
    """The `joint` at a `path` of a scene.

    `value` is in degrees or mm. `moves` is the path of the occurrence that it moves, or None if
    it closes a loop. `follows` is the path of the joint that it is coupled to, or None.
    `is_input` is false for a follower, and for a joint that a loop's solution sets.
    """

    path: str
    joint: Joint
    value: Any
    moves: str | None
    follows: str | None
    is_input: bool

    def __repr__(self) -> str:
        return f"<JointState {self.path!r}: {type(self.joint).__name__} at {self.value}>"


def joint_states(scene: SceneArrays) -> dict[str, JointState]:
    """Every joint of the whole model, by path."""
    table = scene.mechanism.joints
    values = scene.configuration.values[:, 0]
    solved = scene.mechanism.solved_joints(scene.configuration)
    states = {}
    for path, number in table.by_path.items():
        entry = table.entries[number]
        leader = table.couplings.leader_of.get(number)
        states[path] = JointState(
            path=path,
            joint=entry.joint,
            value=plain_value(values[table.span(number)].tolist()),
            moves=None if entry.row is None else scene.whole.path(entry.row),
            follows=None if leader is None else table.path(leader),
            is_input=leader is None and number not in solved,
        )
    return states
