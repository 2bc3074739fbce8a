"""A joint's values between keyframes."""

import numpy as np

from scenegraph.algebra import curves
from scenegraph.kinematics.coordinates import is_rotation_vector
from scenegraph.kinematics.joint import Joint, by_stage
from scenegraph.support.types import Floats


def interpolate(joint: Joint, key_times: Floats, keys: Floats, times: Floats) -> Floats:
    """The values (coordinates, times) through `keys` (coordinates, key_times).

    Each coordinate changes evenly between two keys, except that a rotation vector takes the
    shortest arc. Before the first key and after the last, the joint holds still.
    """
    rows: list[Floats] = []
    for stage, stage_keys in by_stage(joint, keys):
        if is_rotation_vector(stage):
            rows.extend(curves.along_arcs(key_times, stage_keys, times))
        else:
            rows.extend(np.interp(times, key_times, row) for row in stage_keys)
    return np.array(rows)
