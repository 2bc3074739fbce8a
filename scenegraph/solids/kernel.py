"""The one module that speaks to manifold3d. Its objects are called bodies here."""

from collections.abc import Sequence
from typing import Any

import manifold3d
import numpy as np

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.errors import BadValueError
from scenegraph.meshes.mesh import EMPTY, Mesh, frozen
from scenegraph.support.types import Bools, Floats, Ints

type Body = Any

_OPERATIONS = {
    "union": manifold3d.OpType.Add,
    "difference": manifold3d.OpType.Subtract,
    "intersection": manifold3d.OpType.Intersect,
}


def from_mesh(mesh: Mesh) -> Body:
    """The body of a closed mesh."""
    if not len(mesh.faces):
        return manifold3d.Manifold()
    try:
        return manifold3d.Manifold(manifold3d.Mesh64(mesh.vertices, mesh.faces.astype(np.uint64)))
    except manifold3d.ManifoldError as error:
        raise BadValueError(f"the mesh is not a valid solid: {error}") from error


def to_mesh(body: Body) -> Mesh:
    """The closed mesh of a body."""
    if body.is_empty():
        return EMPTY
    mesh = body.to_mesh64()
    return frozen(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.intp))


def moved(body: Body, displacement: Displacement) -> Body:
    """A body, displaced."""
    return body if displacement == IDENTITY else body.transform(displacement.as_matrix()[:3])


def at_precision(body: Body, precision: float) -> Body:
    """A body that takes faces as flush within a relative `precision`.

    A boolean takes the finest precision among its operands, so all must be set alike: else a
    float64 tool flush with a float32 part leaves a film.
    """
    return body if body.get_precision() == precision else body.with_precision(precision)


def reach(body: Body) -> float:
    """The largest size of any coordinate, in mm."""
    return max(map(abs, body.bounding_box()))


def contains(body: Body, points: Floats) -> Bools:
    """Whether each of some points (N, 3) is inside."""
    return np.array(body.winding_number(points), int) != 0


def combine(operation: str, bodies: Sequence[Body]) -> Body:
    """A union, difference, intersection or hull of many bodies, in one batch."""
    if operation == "hull":
        return manifold3d.Manifold.batch_hull(bodies)
    result = manifold3d.Manifold.batch_boolean(bodies, _OPERATIONS[operation])
    status = result.status()  # this evaluates, without the GIL
    if status != manifold3d.Error.NoError:
        raise BadValueError(f"the {operation} failed: {status}")
    return result


def hull_of_points(points: Floats) -> Body:
    """The convex hull of points (N, 3); empty if they lie in one plane."""
    return manifold3d.Manifold.hull_points(points)


def trim(body: Body, normal: Sequence[float], offset: float) -> Body:
    """What lies on the side of a plane that its unit `normal` points to."""
    return body.trim_by_plane(tuple(normal), offset)


def box(size: Sequence[float]) -> Body:
    """A box with a corner at the origin."""
    return manifold3d.Manifold.cube(tuple(size))


def cone(bottom: float, top: float, height: float, segments: int) -> Body:
    """A cone or cylinder standing on z = 0."""
    return manifold3d.Manifold.cylinder(height, bottom, top, segments)


def extrusion(outline: Floats, holes: Sequence[Floats], height: float) -> Body:
    """A prism standing on z = 0. The outline and each hole are (N, 2), in mm."""
    return _region(outline, holes).extrude(height)


def revolution(profile: Floats, segments: int, degrees: float) -> Body:
    """A profile (N, 2) of (radius, z) in mm, swept about Z. `segments` is for a full turn."""
    return _region(profile, ()).revolve(segments, degrees)


def filled_prism(polygons: Sequence[Floats], height: float) -> Body:
    """A prism standing on z = 0, on anticlockwise outlines and clockwise holes, each (N, 2)."""
    return manifold3d.CrossSection.non_zero(polygons).extrude(height)


def filled_revolution(polygons: Sequence[Floats], segments: int, degrees: float) -> Body:
    """As `revolution`, of polygons as for `filled_prism`."""
    return manifold3d.CrossSection.non_zero(polygons).revolve(segments, degrees)


def slices(body: Body, heights: Sequence[float]) -> list[Floats]:
    """The polygons, as for `filled_prism`, round what a body has at any of some heights."""
    sections = [body.slice(height) for height in heights]
    return manifold3d.CrossSection.batch_boolean(sections, manifold3d.OpType.Add).to_polygons()


def projection(body: Body) -> list[Floats]:
    """The polygons, as for `filled_prism`, round a body's shadow along Z."""
    return body.project().to_polygons()


def triangulate(rings: Sequence[Floats]) -> Ints:
    """The triangles (F, 3) of an anticlockwise outline and clockwise holes, each (N, 2).

    The indices count through the points of all the rings, in order.
    """
    return manifold3d.triangulate(rings, allow_convex=False)


def _region(outline: Floats, holes: Sequence[Floats]) -> Any:
    """The area inside a polygon and outside its holes, whichever way each one runs."""
    areas = [manifold3d.CrossSection.non_zero([np.array(ring)]) for ring in (outline, *holes)]
    return manifold3d.CrossSection.batch_boolean(areas, manifold3d.OpType.Subtract)
