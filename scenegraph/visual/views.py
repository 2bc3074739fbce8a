"""Exploded and section views: new scenes that leave the model as it was."""

from __future__ import annotations

import numpy as np

from scenegraph.algebra.vector import Vector, as_direction, as_vector, dot
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.parts.part import part_from_record
from scenegraph.scene.placements import placed_points, placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support import arguments
from scenegraph.support.types import Floats, VectorLike
from scenegraph.visual.clipping import clip
from scenegraph.visual.explosion import shifts


def explode(model: Model, factor: float = 1.0) -> Scene:
    """The model pulled apart, as a scene with fixed poses and no joints.

    A mated node leaves its target along the mate's axis, and takes along what it carries. In an
    assembly without mates the largest node stays, and the others leave it. Nothing is turned.
    Every move is proportional to `factor`: at 0 nothing moves, and at 1 parts are clear.
    """
    factor, scene = arguments.positive(factor, "factor", or_zero=True), as_scene(model)
    world = arrays_of(scene).world.copy()
    if factor:
        world[:3] += factor * shifts(scene).T
    return Scene(arrays_of(scene).fixed_at(world))


def section(model: Model, normal: VectorLike, *, about: VectorLike | None = None) -> Scene:
    """The model cut by a plane, without the side that `normal` points to.

    The plane goes through `about` (mm), by default the middle of the model's bounds. Each part
    keeps its path and attributes; one that is cut away altogether is left out. The cut is capped
    on a closed part, and stays open on an open one.
    """
    n, scene = as_direction(normal, "normal"), as_scene(model)
    point = as_vector(scene.bounds.mean(axis=0) if about is None else about, "about")
    layout, world = arrays_of(scene).hierarchy, scene.world
    keep, changed = np.ones(len(scene), bool), {}
    for solid, group in placements(arrays_of(scene), layout.is_part):
        slack = 1e-9 * np.ptp(solid.bounds, axis=0).max()
        for rows, points in placed_points(arrays_of(scene), solid.vertices, group):
            heights = np.array(n) @ points - dot(n, point)
            reaches, stays = heights.max(axis=1) > slack, heights.min(axis=1) < -slack
            keep[rows[reaches & ~stays]] = False
            for index in np.flatnonzero(reaches & stays).tolist():
                row = rows.item(index)
                back = world[row].inverse()
                rest = _behind(solid, heights[index], back.r.apply(n), back.apply(point))
                keep[row] = not rest.is_empty
                changed[row] = part_from_record(layout.record(row)._replace(solid=rest))
    return Scene(arrays_of(scene).with_parts(changed).kept(keep))


def _behind(solid: Solid, heights: Floats, normal: Floats | Vector, about: Floats) -> Solid:
    """What of a solid is behind a plane, which its vertices are `heights` in front of."""
    if solid.is_closed:
        return solid.split(normal, about=about)[1]
    corners, _ = clip(solid.vertices[solid.faces], heights[solid.faces])
    points, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return Solid.from_mesh((points, faces.reshape(-1, 3)), name=shape_of(solid).name)
