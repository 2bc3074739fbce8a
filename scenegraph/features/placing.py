"""From each shape's features to those of a model, at its parts' poses."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair
from scenegraph.algebra.vector import Vector
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import BadValueError
from scenegraph.features.facets import lengths
from scenegraph.features.finding import features_of
from scenegraph.features.rounds import END_SIGNS
from scenegraph.parts.features import Hole, Plane, Shaft, Site
from scenegraph.parts.part import Part
from scenegraph.scene import selection
from scenegraph.scene.occurrence import Occurrence, arrays_around
from scenegraph.scene.scene import Scene
from scenegraph.solids.solid import Solid, operand_of
from scenegraph.support.types import Floats

type Thing = Model | Occurrence

#: Lengths in mm, and unit vectors, are rounded to these places: 5 is not 4.999999999999998.
_LENGTH_PLACES, _DIRECTION_PLACES = 9, 12
#: A face is across the part's X if the sine between that and its normal is under this.
_ACROSS_X = 0.01


class PlacedSolid(NamedTuple):
    """One part of a model."""

    path: str
    solid: Solid
    pose: Displacement


def placed_solids(thing: Thing, on: str | None) -> list[PlacedSolid]:
    """The parts of a model that a pattern matches, hidden ones too, but not the empty ones."""
    if not isinstance(thing, Assembly | Scene | Occurrence):
        if on:
            raise BadValueError(f"on={on!r} names a path, but only an assembly or scene has paths")
        solid = thing.solid if isinstance(thing, Part) else as_arrays(thing).solid(1)
        return [] if solid is None or solid.is_empty else [PlacedSolid("", solid, IDENTITY)]
    scene = arrays_around(thing) if isinstance(thing, Occurrence) else as_arrays(thing)
    hierarchy = scene.hierarchy
    rows = hierarchy.is_part.copy()
    if isinstance(thing, Occurrence):
        rows &= hierarchy.under(np.arange(len(scene)) == thing.index)
    if on is not None:
        matches = selection.matching(hierarchy, on)
        if not matches.any():
            raise selection.no_match(hierarchy, on)
        rows &= matches
    solids = {row: scene.solid(row) for row in np.flatnonzero(rows).tolist()}
    return [
        PlacedSolid(hierarchy.path(row), solid, scene.pose(row))
        for row, solid in solids.items()
        if solid is not None and not solid.is_empty
    ]


def placed_holes(parts: list[PlacedSolid]) -> Iterator[list[Hole]]:
    """Each hole, as seen from each of its mouths. A sealed one is seen from both its ends."""
    for part in parts:
        for each in _rounds(part, are_holes=True):
            is_open = each.is_free
            yield [
                Hole(depth=each.length, through=all(is_open), **fields)
                for fields, is_mouth in zip(each.fields, is_open, strict=True)
                if is_mouth or not any(is_open)
            ]


def placed_shafts(parts: list[PlacedSolid]) -> Iterator[list[Shaft]]:
    """Each shaft, as seen from each of its roots. One with no shoulder is seen from both ends."""
    for part in parts:
        for each in _rounds(part, are_holes=False):
            yield [
                Shaft(length=each.length, **fields)
                for fields, is_tip in zip(each.fields, each.is_free, strict=True)
                if not is_tip or all(each.is_free)
            ]


def placed_planes(parts: list[PlacedSolid]) -> Iterator[list[Plane]]:
    """Each plane, alone in a list: it has one side."""
    for part in parts:
        flats = features_of(operand_of(part.solid).shape).flats
        frames = _frames(part, flats.centroid, flats.normal)
        for fields, area in zip(frames, flats.area.round(_LENGTH_PLACES).tolist(), strict=True):
            yield [Plane(area=area, **fields)]


class _Round(NamedTuple):
    length: float
    is_free: list[bool]  # by end
    fields: list[dict[str, Any]]  # by end: what holes and shafts both have


def _rounds(part: PlacedSolid, are_holes: bool) -> Iterator[_Round]:
    shape, shape_in_part = operand_of(part.solid)
    rounds = features_of(shape).rounds
    chosen = np.flatnonzero(rounds.is_hole == are_holes)
    axes = rounds.axes[chosen]
    outward = END_SIGNS[:, None] * axes.direction[:, None]  # (N, end, x y z)
    origins, normals = axes.at(rounds.faces[chosen]), outward if are_holes else -outward
    frames = _frames(part, origins.reshape(-1, 3), normals.reshape(-1, 3))
    ends = (part.pose * shape_in_part).apply(axes.at(rounds.ends[chosen]).reshape(-1, 3))
    points = list(map(Vector._make, (ends.round(_LENGTH_PLACES) + 0.0).tolist()))

    for n, index in enumerate(chosen.tolist()):
        lower, upper = 2 * n, 2 * n + 1
        size = {
            "diameter": round(2 * axes.radius.item(n), _LENGTH_PLACES),
            "sides": rounds.sides.item(index) or None,
        }
        yield _Round(
            length=round(rounds.ends.item(index, 1) - rounds.ends.item(index, 0), _LENGTH_PLACES),
            is_free=rounds.is_free[index].tolist(),
            fields=[
                frames[lower] | size | {"ends": (points[lower], points[upper])},
                frames[upper] | size | {"ends": (points[upper], points[lower])},
            ],
        )


def _frames(part: PlacedSolid, origins: Floats, normals: Floats) -> list[dict[str, Any]]:
    """The fields that every feature has, from points and normals (N, 3) in the shape's frame."""
    if not len(origins):
        return []
    shape_in_part = operand_of(part.solid).displacement
    origins = shape_in_part.apply(origins).round(_LENGTH_PLACES) + 0.0
    z = shape_in_part.r.apply(normals).round(_DIRECTION_PLACES)
    is_across_x = lengths(z[:, 1:]) < _ACROSS_X
    x = np.eye(3)[is_across_x.astype(np.intp)]  # the part's X, or else its Y
    x -= np.vecdot(x, z)[:, None] * z
    x /= lengths(x)[:, None]
    quaternions = arrays.quaternions(np.stack([x, np.cross(z, x), z], axis=2))
    frames = [from_pair(tuple(pair)) for pair in np.column_stack([origins, quaternions.T]).tolist()]
    return [
        {"frame": part.pose * frame, "path": part.path, "site": Site(part.solid, frame)}
        for frame in frames
    ]
