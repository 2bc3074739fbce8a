"""`holding_efforts`: what each input must supply to hold a mechanism still against gravity."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import BadTypeError
from scenegraph.kinematics import velocities
from scenegraph.kinematics.joint import coordinates_of, plain_value, plain_values, ratings_of
from scenegraph.kinematics.joint_table import JointTable
from scenegraph.parts.features import Feature
from scenegraph.parts.materials import MaterialLike
from scenegraph.reports.mass import checked_weights
from scenegraph.scene.places import Place
from scenegraph.scene.scene import Poses, pose_arrays_of
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments
from scenegraph.support.messages import describe, figure, warn
from scenegraph.support.types import Floats

#: Standard gravity, in m/s², along −Z.
GRAVITY = 9.80665
#: From the g·mm lifted by one unit of a coordinate, to its effort: N·m for a turn, N for a slide.
_EFFORT_PER_LIFT = {"°": GRAVITY * 1e-6 * math.degrees(1), "mm": GRAVITY * 1e-3}
EFFORT_UNITS = {"°": "N·m", "mm": "N"}
_MOST_NAMED = 8


def holding_efforts(
    model: Model | Poses,
    *,
    loads: Mapping[str | Feature, float] | None = None,
    material: MaterialLike | None = None,
) -> dict[str, Any]:
    """What each input must supply against gravity (−Z), by its joint's path.

    An effort is in N·m for a turn and N for a slide, signed along the joint's axis, with no
    friction. It has the shape of the joint's value, in a scene or in `Poses`. `loads` hangs grams
    on each `"path"`, `"path:frame"` or feature, and `material` is as for `mass_properties`. A
    warning names each joint that needs more than its stated `effort`.
    """
    if isinstance(model, Poses):
        scene, configuration = pose_arrays_of(model).scene, pose_arrays_of(model).configuration
    else:
        scene = as_arrays(model)
        configuration = scene.configuration
    mechanism, joints = scene.mechanism, scene.mechanism.joints
    world = mechanism.world(configuration)
    twists = velocities.coordinate_twists(mechanism, configuration, world)

    # By virtual work, an effort is the rate at which its joint lifts the masses that it carries.
    moments = _mass_moments(scene, world, _checked_loads(scene, loads), material)
    grams, x, y = velocities.carried_totals(mechanism.tree, moments)[twists.rows].swapaxes(0, 1)
    lifts = grams * twists.linear[2] + y * twists.angular[0] - x * twists.angular[1]  # (C, N)
    lifts_by_input = iter(velocities.by_input(mechanism, configuration, lifts[:, None])[:, 0])

    efforts = {}  # by joint: (its coordinates, N)
    for joint in velocities.input_joints(mechanism, configuration):
        units = [each.unit for each in coordinates_of(joints.entries[joint].joint)]
        efforts[joint] = np.array([_EFFORT_PER_LIFT[unit] * next(lifts_by_input) for unit in units])
    _warn_of_problems(joints, efforts)
    shaped = plain_values if isinstance(model, Poses) else _for_scene
    return {joints.path(joint): shaped(own + 0.0) for joint, own in efforts.items()}


def _for_scene(efforts: Floats) -> float | tuple[float, ...]:
    return plain_value(efforts[:, 0].tolist())


def _checked_loads(scene: SceneArrays, loads: Any) -> list[tuple[Place, float]]:
    if loads is not None and not isinstance(loads, Mapping):
        raise BadTypeError(f"loads must be a dict of grams by path, got {describe(loads)}")
    return [
        (Place.of(scene, where), arguments.positive(grams, f"the load on {where!r}", or_zero=True))
        for where, grams in (loads or {}).items()
    ]


def _mass_moments(
    scene: SceneArrays,
    world: Floats,
    loads: list[tuple[Place, float]],
    material: MaterialLike | None,
) -> Floats:
    """(the model's rows, 3, N): each one's grams, and those times their centre's x and y."""
    mechanism = scene.mechanism
    is_moved = mechanism.moved_by(list(range(len(mechanism.joints))))
    is_carried = mechanism.tree.rigid_bodies(is_moved)[scene.model_rows] != 0
    weights = checked_weights(scene, material, among=is_carried)
    bodies = [weights.own(row) for row in np.flatnonzero(is_carried).tolist()]

    rows = np.array([*scene.model_rows[is_carried], *(place.row for place, _ in loads)], np.intp)
    grams = np.array([*(body.amount for body in bodies), *(load for _, load in loads)])
    centers: list[Any] = [*(body.center for body in bodies), *(place.frame.u for place, _ in loads)]
    x, y, _ = formulas.moved(world[:, rows], *np.reshape(centers, (-1, 3)).T[:, :, None])
    moments = np.zeros((len(mechanism), 3, world.shape[2]))
    np.add.at(moments, rows, grams[:, None, None] * np.stack([np.ones_like(x), x, y], axis=1))
    return moments


def _warn_of_problems(joints: JointTable, efforts: Mapping[int, Floats]) -> None:
    if any(np.isnan(each).any() for each in efforts.values()):
        warn("a loop is at a dead centre, where its inputs cannot hold it: their efforts are NaN")
    overloads = []
    for number, own in efforts.items():
        joint = joints.entries[number].joint
        needs = np.abs(np.nan_to_num(own)).max(axis=1).tolist()
        for needed, rated, coordinate in zip(
            needs, ratings_of(joint, "effort"), coordinates_of(joint), strict=True
        ):
            if rated is not None and needed > rated + 1e-12:
                unit = EFFORT_UNITS[coordinate.unit]
                overloads.append(
                    f"{joints.path(number)!r} needs {figure(needed)} {unit} of {rated:g}"
                )
    if overloads:
        more = (
            f"; and {len(overloads) - _MOST_NAMED:,} more" if len(overloads) > _MOST_NAMED else ""
        )
        warn(f"more than the stated effort: {'; '.join(overloads[:_MOST_NAMED])}{more}")
