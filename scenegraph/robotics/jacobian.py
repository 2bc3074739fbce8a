"""`jacobian`: how a frame moves for each unit of each input."""

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import BadValueError
from scenegraph.kinematics import velocities
from scenegraph.parts.features import Feature
from scenegraph.scene.places import Place
from scenegraph.support.types import Floats


def jacobian(model: Model, frame: str | Feature) -> Floats:
    """How a `"path"`, a `"path:frame"` or a feature moves with each input: (6, inputs).

    The rows are the mm that its origin moves along the scene's X, Y and Z, and then the degrees
    that it turns about them. There is a column for each value of each input, in the order of
    `scene.joints`, per degree or mm. Couplings and loops are followed.
    """
    scene = as_arrays(model)
    place, mechanism = Place.of(scene, frame), scene.mechanism
    world = mechanism.world(scene.configuration)
    twists = velocities.coordinate_twists(mechanism, scene.configuration, world)
    point = np.array(formulas.moved(world[:, place.row], *place.frame.u))  # (3, 1)
    at_point = twists.linear + np.cross(twists.angular, point[:, None], axis=0)

    is_place = (np.arange(len(mechanism)) == place.row).astype(float)
    senses = velocities.carried_totals(mechanism.tree, is_place)[twists.rows]  # 1, −1 or 0
    rates = np.concatenate([at_point, np.degrees(twists.angular)]) * senses[:, None]  # (6, C, 1)
    columns = velocities.by_input(mechanism, scene.configuration, rates.swapaxes(0, 1))[:, :, 0]
    if np.isnan(columns).any():
        raise BadValueError("a loop is at a dead centre, where its inputs do not say how it moves")
    return columns.T + 0.0
