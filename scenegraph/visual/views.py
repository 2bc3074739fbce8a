"""Exploded and section views: new scenes that leave the model as it was."""

import numpy as np

from scenegraph.algebra.vector import Vector, as_direction, as_vector, dot
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.scene.booleans import with_remainders
from scenegraph.scene.placements import placed_points, placements, required_bounds
from scenegraph.scene.scene import Scene
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support import arguments
from scenegraph.support.types import Floats, VectorLike
from scenegraph.visual.clipping import clip
from scenegraph.visual.explosion.moves import exploded_world, explosion_moves


def explode(model: Model, factor: float = 1.0) -> Scene:
    """The model pulled apart, as a scene with fixed poses and no joints.

    A mated node leaves its target along the mate's axis, and takes along what it carries. In an
    assembly without mates the largest node stays, and the others leave it. A bolt and its nut
    leave to opposite sides of what they hold. Nothing is turned.
    Every move is proportional to `factor`: at 0 nothing moves, and at 1 parts are clear.
    """
    factor = arguments.positive(factor, "factor", or_zero=True)
    scene = as_arrays(model)
    world = exploded_world(scene, explosion_moves(scene), factor) if factor else scene.world
    return Scene(scene.fixed_at(world))


def section(model: Model, normal: VectorLike, *, about: VectorLike | None = None) -> Scene:
    """The model cut by a plane, without the side that `normal` points to.

    The plane goes through `about` (mm), by default the middle of the model's bounds. Each part
    keeps its path and attributes, and a stated mass is treated as by `Scene.cut`; one that is cut
    away altogether is left out. The cut is capped on a closed part, and stays open on an open one.
    """
    direction = as_direction(normal, "normal")
    scene = as_arrays(model)
    if about is None:
        about = required_bounds(scene).mean(axis=0)
    return Scene(_behind_plane(scene, direction, as_vector(about, "about")))


def _behind_plane(scene: SceneArrays, normal: Vector, point: Vector) -> SceneArrays:
    """What of a scene, hidden parts too, is behind the plane through `point`."""
    remainders: dict[int, Solid] = {}
    nothing = Solid()
    for solid, all_rows in placements(scene, scene.hierarchy.is_part):
        rounding = 1e-9 * np.ptp(solid.bounds, axis=0).max()
        for rows, vertices in placed_points(scene, solid.vertices, all_rows):
            heights = np.array(normal) @ vertices - dot(normal, point)  # (rows, vertices), in mm
            reaches_front = heights.max(axis=1) > rounding
            reaches_behind = heights.min(axis=1) < -rounding
            remainders |= dict.fromkeys(rows[reaches_front & ~reaches_behind].tolist(), nothing)
            for index in np.flatnonzero(reaches_front & reaches_behind).tolist():
                row = rows.item(index)
                if solid.is_closed:
                    to_part = scene.pose(row).inverse()
                    _, remainder = solid.split(to_part.r.apply(normal), about=to_part.apply(point))
                else:
                    remainder = _clipped(solid, heights[index])
                remainders[row] = remainder
    return with_remainders(scene, remainders)


def _clipped(surface: Solid, heights: Floats) -> Solid:
    """What of an open surface is behind a plane, which its vertices are `heights` in front of."""
    corners = clip(surface.vertices[surface.faces], heights[surface.faces]).corners
    vertices, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return Solid.from_mesh((vertices, faces.reshape(-1, 3)), name=shape_of(surface).name)
