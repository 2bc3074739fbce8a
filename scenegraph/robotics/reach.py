"""`reach`: inverse kinematics."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.algebra.displacement import Displacement, from_pair, translate
from scenegraph.algebra.vector import as_vector
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import BadValueError, ReachError
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.mechanism import POSING, Mechanism
from scenegraph.kinematics.reaching import Reacher
from scenegraph.parts.features import Feature
from scenegraph.scene.places import Place
from scenegraph.scene.scene import Scene
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import brief, figure
from scenegraph.support.types import Floats, VectorLike, read_only

#: A target is reached if the frame is within this many mm of it, and this many degrees.
_MOST_GAP, _MOST_DEGREES = 1e-3, 1e-3
#: In telling the nearest miss, a degree counts as this many mm.
_MM_PER_DEGREE = 1.0
_MOST_REACHERS = 64

_reachers: WeakKeyDictionary[Mechanism, dict[Place, Reacher]] = WeakKeyDictionary()


class _Miss(NamedTuple):
    gap: float  # mm
    degrees: float


def reach(model: Model, frame: str | Feature, target: VectorLike | Displacement) -> Scene:
    """The scene with a `"path"`, a `"path:frame"` or a feature brought to a target.

    `target` is a point (mm) for the frame's origin, or a displacement for its whole pose. Joints
    stay within their limits, and couplings and loops hold. The search starts from the model's pose,
    and then from seeded others. If it finds nothing within 0.001 mm and 0.001°, it raises a
    `ReachError`.
    """
    scene = as_arrays(model)
    place = Place.of(scene, frame)
    turns = isinstance(target, Displacement)
    goal = target if isinstance(target, Displacement) else translate(as_vector(target, "target"))
    if scene.configuration.origins:
        raise BadValueError("a motion has moved nodes of this scene; reach from the model itself")
    reacher = _reacher(scene.mechanism, place)
    POSING.heat()  # numba is loaded anyway

    def miss_in(world: Floats) -> _Miss:
        pose = from_pair(tuple(world[:, place.row, 0].tolist())) * place.frame
        degrees = pose.to(goal).r.as_axis_angle()[1] if turns else 0.0
        return _Miss(math.dist(pose.u, goal.u), abs(degrees))

    misses = []
    for values in reacher.candidates(scene.configuration.values[:, 0], goal, turns=turns):
        try:
            configuration = _configuration(scene, reacher, values)
        except BadValueError:  # a loop cannot be driven there
            continue
        world = scene.mechanism.world(configuration)
        miss = miss_in(world)
        if miss.gap <= _MOST_GAP and miss.degrees <= _MOST_DEGREES:
            return Scene(scene.at(configuration, world))
        misses.append(miss)

    misses.append(miss_in(scene.mechanism.world(scene.configuration)))
    gap, degrees = min(misses, key=lambda each: math.hypot(each.gap, _MM_PER_DEGREE * each.degrees))
    name = repr(frame) if isinstance(frame, str) else str(frame)
    by = f"{figure(round(gap, 4))} mm" + (f" and {figure(round(degrees, 4))}°" if turns else "")
    why = "the nearest pose found" if len(reacher.coordinates) else "no joint moves it, and it"
    raise ReachError(
        f"{name} cannot reach {brief(goal.u)}: {why} misses by {by}", gap=gap, degrees=degrees
    )


def _reacher(mechanism: Mechanism, place: Place) -> Reacher:
    """Each is kept for as long as its mechanism."""
    known = _reachers.setdefault(mechanism, {})
    if (reacher := known.get(place)) is None:
        if len(known) >= _MOST_REACHERS:
            known.clear()
        reacher = known[place] = Reacher(mechanism, *place)
    return reacher


def _configuration(scene: SceneArrays, reacher: Reacher, found: Floats) -> Configuration:
    """The scene's, with new values for the reacher's coordinates. An error if they cannot hold."""
    mechanism, joints = scene.mechanism, scene.mechanism.joints
    values = scene.configuration.values.copy()
    values[reacher.coordinates, 0] = found
    joints.clip_to_stage_limits(values)
    given = dict(scene.configuration.given)
    driven = reacher.coordinates
    for linkage in reacher.linkages:
        inputs = linkage.input_coordinates(np.isin(joints.joint_of, list(given)))
        solved = np.setdiff1d(linkage.coordinates, inputs)
        driven = np.setdiff1d(driven, solved)
        for joint in joints.joint_of[solved].tolist():
            given.pop(joint, None)
    driven_joints = joints.joint_of[driven].tolist()
    given |= {joint: values[joints.span(joint)] for joint in driven_joints}
    if reacher.linkages:  # drive them there, as `posed` will, to stay on their branch
        return mechanism.solve(given)
    return Configuration(read_only(joints.couplings.apply(values)), given, {})
