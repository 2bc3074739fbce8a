"""Triangle meshes as two arrays, and what can be measured on them."""

from typing import Any, NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.grouping import components
from scenegraph.support.types import Bools, Floats, Ints, VectorLike, read_only

#: How far, in mm, a facet may lie from the true round surface, unless the user says otherwise.
CHORD_ERROR = 0.01
#: Surfaces that are this far apart, in mm, surely do not cross.
APART = 1e-8
#: The relative precision of coordinates that were computed in 64 bits, or stored in 32.
DOUBLE = 1e-12
SINGLE = float(np.finfo(np.float32).eps)
#: Rounding is never taken to be more than this share of a part's size.
COARSEST_SHARE = 1e-3


class Mesh(NamedTuple):
    """Vertices (V, 3) in mm, and triangles (F, 3) that run anticlockwise seen from outside."""

    vertices: Floats
    faces: Ints

    def normals(self) -> Floats:
        """Each triangle's normal, (F, 3), as long as twice its area in mm²."""
        return triangle_normals(*self.vertices.take(self.faces.T, axis=0))

    def areas(self) -> Floats:
        """Each triangle's area, (F,), in mm²."""
        normals = self.normals()
        return np.sqrt(np.einsum("ij,ij->i", normals, normals)) / 2

    def signed_volumes(self) -> Floats:
        """The volume (F,) in mm³ of each triangle's tetrahedron to one apex; negative if facing it.

        The apex is on the mesh, which keeps digits far from the origin.
        """
        if not len(self.faces):
            return np.zeros(0)
        apex = self.vertices[self.faces[0, 0]]
        a, b, c = (self.vertices - apex)[self.faces.T]
        return np.einsum("ij,ij->i", a, np.cross(b, c)) / 6

    def volume(self) -> float:
        """The volume of a closed mesh in mm³; negative if it is inside out."""
        return float(self.signed_volumes().sum())

    def genus(self) -> int:
        """The number of through holes in a manifold mesh, summed over its shells."""
        shell_count = len(np.unique(components(len(self.vertices), *self.half_edges())))
        edge_count = 3 * len(self.faces) // 2
        euler_characteristic = len(self.vertices) - edge_count + len(self.faces)
        return shell_count - euler_characteristic // 2  # a shell's own is 2 − 2 × its genus

    def half_edges(self) -> tuple[Ints, Ints]:
        """The start and the end vertex, each (3F,), of every side of every triangle.

        Half-edge 3f + k runs from corner k of triangle f to its next corner.
        """
        return self.faces.ravel(), self.faces[:, [1, 2, 0]].ravel()

    def edge_keys(self) -> tuple[Ints, Bools]:
        """For each half-edge, the key of its edge, and whether it runs to the higher vertex.

        The key ignores direction: it is the lower vertex × V + the higher one.
        """
        start, end = self.half_edges()
        keys = np.minimum(start, end) * len(self.vertices) + np.maximum(start, end)
        return keys, start < end

    def mapped(self, linear: Floats, *, check_overflow: bool = False) -> Mesh:
        """The mesh under a 3×3 matrix; a mirror reverses the winding, so it stays outward."""
        on_rows = linear.T.copy()
        vertices = np.empty(self.vertices.shape)
        for start in range(0, len(vertices), arrays.BLOCK):  # blocks stay in the processor's cache
            block = slice(start, start + arrays.BLOCK)
            vertices[block] = self.vertices[block] @ on_rows + 0.0
            if check_overflow:
                arguments.array(vertices[block], "vertices")
        mirrors = np.linalg.det(linear) < 0
        return frozen(vertices, self.faces[:, ::-1] if mirrors else self.faces)


def triangle_normals(a: Floats, b: Floats, c: Floats) -> Floats:
    """The normals of triangles with these corners, all (..., 3), as long as twice their areas."""
    return np.cross(b - a, c - a)


def normalized(vectors: Floats, if_zero: VectorLike = (0.0, 0.0, 0.0)) -> Floats:
    """Vectors (N, 3) scaled to length one. One of no length becomes `if_zero`."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    has_length = lengths > 0
    result = vectors / np.where(has_length, lengths, 1)
    result[~has_length[:, 0]] = if_zero
    return result


def apparent_precision(vertices: Floats) -> float:
    """`SINGLE` if every coordinate is a 32-bit number, and otherwise `DOUBLE`."""
    with np.errstate(over="ignore"):
        fits_float32 = (vertices.astype(np.float32) == vertices).all()
    return SINGLE if fits_float32 else DOUBLE


def credible_precision(vertices: Floats, precision: float) -> float:
    """A relative precision, made finer if it would blur a part that is far from the origin.

    There, 32 bits are as coarse as a wall or an overlap. To take the coordinates at their word may
    show a clash that is only rounding, but it hides none.
    """
    if precision <= DOUBLE or not len(vertices):
        return precision
    # Nearly every part is near enough, which two of its vertices are mostly enough to show.
    first, middle = vertices[0].tolist(), vertices[len(vertices) // 2].tolist()
    least_size = max(abs(a - b) for a, b in zip(first, middle, strict=True))
    if precision * (max(map(abs, first)) + least_size) <= COARSEST_SHARE * least_size:
        return precision
    size = float(np.ptp(vertices, axis=0).max())
    reach = float(np.abs(vertices).max()) or 1.0
    return max(min(precision, COARSEST_SHARE * size / reach), DOUBLE)


def frozen(vertices: Any, faces: Any) -> Mesh:
    """A mesh that takes over good arrays, and locks them."""
    return Mesh(
        read_only(np.ascontiguousarray(vertices, np.float64)),
        read_only(np.ascontiguousarray(faces, np.intp)),
    )


def checked(vertices: Any, faces: Any) -> Mesh:
    """A mesh that takes over arrays from outside, once they prove to be one."""
    points = arguments.rows(vertices, 3, "vertices")
    corners = np.asarray(faces)
    if corners.size == 0:
        return EMPTY
    if points.ndim != 2 or corners.shape[1:] != (3,) or corners.dtype.kind not in "iu":
        raise BadValueError(
            "a mesh needs (V, 3) vertices and (F, 3) whole-number faces, "
            f"got {points.shape} and {corners.shape} of {corners.dtype}"
        )
    for index in corners.min(), corners.max():
        if not 0 <= index < len(points):
            raise BadValueError(
                f"vertex index {index} is out of range: there are {len(points)} vertices"
            )
    return frozen(points, corners)


def concatenate(meshes: list[Mesh]) -> Mesh:
    """Several meshes as one, with nothing joined."""
    vertices, faces = [EMPTY.vertices], [EMPTY.faces]
    vertices_before = 0
    for mesh in meshes:
        vertices.append(mesh.vertices)
        faces.append(mesh.faces + np.intp(vertices_before))
        vertices_before += len(mesh.vertices)
    return frozen(np.concatenate(vertices), np.concatenate(faces))


EMPTY = frozen(np.zeros((0, 3)), np.zeros((0, 3)))
