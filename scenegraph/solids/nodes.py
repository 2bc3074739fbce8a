"""A class for each kind of node in a CSG tree.

A node records what the user asked for, and no evaluator's result. Its operands are held by the
`Shape` that it is in. Lengths are in mm, and arrays are read-only. Nothing is checked here.
A node is never changed, though its class is not frozen: that would make a box a tenth slower.

A round node's `segments` is the number of facets in a full circle. None means that the surface is
truly round: an exact evaluator keeps it so, and one that makes triangles takes `segment_count()`.
"""

import zlib
from typing import Any, ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.meshes.mesh import CHORD_ERROR, Mesh
from scenegraph.sketches.region import Region
from scenegraph.solids.faceting import segments_for
from scenegraph.support import limits
from scenegraph.support.types import Floats, Ints, read_only


class CsgNode:
    """A primitive, or an operation on other shapes."""

    __slots__ = ()

    #: The word for it in reprs and messages.
    kind: ClassVar[str]
    #: The names of its fields, in order. attrs fills this in.
    __match_args__: ClassVar[tuple[str, ...]] = ()

    def values(self) -> tuple[Any, ...]:
        """Its fields' values, in the order in which its class takes them."""
        return tuple([getattr(self, name) for name in self.__match_args__])

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.values()))})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (type(self), self.values())


def _unpickled(node_class: type[CsgNode], values: tuple[Any, ...]) -> CsgNode:
    """A node with its arrays locked again."""
    for value in values:
        if isinstance(value, np.ndarray):
            read_only(value)
    return node_class(*values)


# Leaves, which have no operands.


@attrs.define(eq=False, repr=False)
class Box(CsgNode):
    """A box from the origin to the corner `size`."""

    kind = "box"

    size: tuple[float, ...]  # x, y, z


@attrs.define(eq=False, repr=False)
class Cone(CsgNode):
    """A cone, frustum or cylinder about Z, standing on z = 0."""

    kind = "cone"

    bottom_radius: float
    top_radius: float
    height: float
    segments: int | None

    def segment_count(self) -> int:
        """The number of facets round it."""
        return self.segments or segments_for(max(self.bottom_radius, self.top_radius))


@attrs.define(eq=False, repr=False)
class Extrusion(CsgNode):
    """A prism from z = 0 to `height`. Its polygons may run either way round."""

    kind = "extrusion"

    outline: Floats  # (N, 2): x, y
    holes: tuple[Floats, ...]  # each like the outline
    height: float


@attrs.define(eq=False, repr=False)
class Revolution(CsgNode):
    """A polygon swept about Z by `degrees`, from the X axis."""

    kind = "revolution"

    profile: Floats  # (N, 2): radius, z
    degrees: float
    segments: int | None

    def segment_count(self) -> int:
        """The number of facets that a full turn would have."""
        return self.segments or segments_for(self.profile[:, 0].max())


@attrs.define(eq=False, repr=False)
class Sphere(CsgNode):
    """A ball centred on the origin."""

    kind = "revolution"

    radius: float
    segments: int | None

    def segment_count(self) -> int:
        """The number of facets round its equator."""
        return self.segments or segments_for(self.radius, doubly_curved=True)

    def profile_points(self) -> int:
        """The number of points from pole to pole, with both poles."""
        return (self.segment_count() + 1) // 2 + 1

    def faceted(self) -> Revolution:
        """The revolved polygon that stands for it."""
        latitudes = np.linspace(-90, 90, self.profile_points())
        cos, sin = arrays.cos_sin(latitudes)
        profile = np.stack([self.radius * cos, self.radius * sin], axis=1)
        return Revolution(read_only(profile), 360.0, self.segment_count())


@attrs.define(eq=False, repr=False)
class Torus(CsgNode):
    """A tube of `minor_radius` along a circle of `major_radius` about Z, centred on the origin."""

    kind = "revolution"

    major_radius: float
    minor_radius: float
    segments: int | None

    def segment_count(self) -> int:
        """The number of facets round Z."""
        outer_radius = self.major_radius + self.minor_radius
        return self.segments or segments_for(outer_radius, doubly_curved=True)

    def profile_points(self) -> int:
        """The number of points round the tube."""
        return self.segments or segments_for(self.minor_radius, doubly_curved=True)

    def faceted(self) -> Revolution:
        """The revolved polygon that stands for it."""
        count = self.profile_points()
        cos, sin = arrays.cos_sin(np.arange(count) * 360 / count)
        radii = self.major_radius + self.minor_radius * cos
        profile = np.stack([radii, self.minor_radius * sin], axis=1)
        return Revolution(read_only(profile), 360.0, self.segment_count())


@attrs.define(eq=False, repr=False)
class SketchExtrusion(CsgNode):
    """A region from z = 0 to `height`. The other fields are the arguments of `extrude`."""

    kind = "extrusion"

    region: Region
    height: float
    twist: float = 0.0
    taper: float = 0.0
    top_fillet: float = 0.0
    bottom_fillet: float = 0.0
    top_chamfer: float = 0.0
    bottom_chamfer: float = 0.0

    def is_prism(self) -> bool:
        """Whether every section of it is the region."""
        return not any(self.values()[2:])


@attrs.define(eq=False, repr=False)
class SketchRevolution(CsgNode):
    """A region of (radius, z) swept about Z by `degrees`, from the X axis."""

    kind = "revolution"

    region: Region
    degrees: float
    segments: int | None

    def segment_count(self) -> int:
        """The number of facets that a full turn would have."""
        has_arcs = bool(self.region.edges.is_arc.any())
        return self.segments or segments_for(self.region.bounds[1, 0], doubly_curved=has_arcs)


@attrs.define(eq=False, repr=False)
class Loft(CsgNode):
    """Straight lines between `sections` at rising `heights`, whose edges match one to one."""

    kind = "loft"

    heights: tuple[float, ...]
    sections: tuple[Region, ...]


@attrs.define(eq=False, repr=False)
class PathExtrusion(CsgNode):
    """A region carried along a path, as `extrude_along` says."""

    kind = "extrusion along a path"

    region: Region
    points: Floats  # (N, 3)
    bend_radius: float


class Original(NamedTuple):
    """The exact surfaces that a mesh was made from, kept as they came, for STEP export."""

    encoding: Literal["step", "brep"]  # a STEP file of one product, or OpenCASCADE's own text
    data: bytes  # compressed by zlib
    matrix: Floats  # (3, 4): from its mm to the mesh's
    chord_error: float  # in its own mm

    def unpacked(self) -> bytes:
        """Its text."""
        return zlib.decompressobj().decompress(self.data, limits.UNPACKED_BYTES)

    def mapped(self, matrix: Floats) -> Original:
        """That of the mesh under a further matrix, (3, 3) or (3, 4)."""
        product = matrix[:, :3] @ self.matrix
        product[:, 3] += matrix[:, 3:].sum(axis=1)
        return self._replace(matrix=product)


@attrs.define(eq=False, repr=False)
class ImportedMesh(CsgNode):
    """Triangles as they came, before any repair. They may be open."""

    kind = "mesh"

    vertices: Floats  # (V, 3)
    faces: Ints  # (F, 3)
    #: What all its triangles stand for, if that is known.
    originals: tuple[Original, ...] = ()

    def as_read(self) -> Mesh:
        """Its two arrays as a mesh."""
        return Mesh(self.vertices, self.faces)


#: The leaves that have a `segment_count()`.
RoundNode = Cone | Revolution | SketchRevolution | Sphere | Torus


# Operations on any number of operands.


class Union(CsgNode):
    """What is in any operand. With no operands, it is the empty solid."""

    __slots__ = ()
    kind = "union"


class Intersection(CsgNode):
    """What is in every operand."""

    __slots__ = ()
    kind = "intersection"


class Difference(CsgNode):
    """The first operand, called the stock, less the others, called the tools."""

    __slots__ = ()
    kind = "difference"


class Hull(CsgNode):
    """The convex hull of the operands."""

    __slots__ = ()
    kind = "hull"


#: These have no fields, so one of each serves every shape.
UNION = Union()
INTERSECTION = Intersection()
DIFFERENCE = Difference()
HULL = Hull()


# Operations on one operand.


@attrs.define(eq=False, repr=False)
class LinearMap(CsgNode):
    """The operand under a scale, shear or mirror."""

    kind = "linear"

    matrix: Floats  # (3, 3), acting on column vectors


@attrs.define(eq=False, repr=False)
class Trim(CsgNode):
    """The points p of the operand with `normal` · p ≥ `offset`."""

    kind = "trim"

    normal: tuple[float, ...]  # a unit vector
    offset: float


def triangle_estimate(node: CsgNode) -> int:
    """About how many triangles a node brings, apart from those of its operands."""
    match node:
        case ImportedMesh():
            return max(len(node.faces), 1)
        case Box():
            return 12
        case Cone():
            return 4 * node.segment_count()
        case Extrusion():
            return 4 * sum(len(polygon) for polygon in (node.outline, *node.holes))
        case Revolution():
            return 2 * len(node.profile) * node.segment_count()
        case Sphere() | Torus():
            return 2 * node.profile_points() * node.segment_count()
        case SketchExtrusion():
            return 4 * _corner_estimate(node.region) * (1 + int(abs(node.twist) / 10))
        case SketchRevolution():
            return 2 * _corner_estimate(node.region) * node.segment_count()
        case Loft():
            return 4 * sum(map(_corner_estimate, node.sections))
        case PathExtrusion():
            return 4 * _corner_estimate(node.region) * len(node.points)
    return 1


def _corner_estimate(region: Region) -> int:
    edges = region.edges
    return len(edges) + int((np.abs(edges.sweep) * np.sqrt(edges.radius / (8 * CHORD_ERROR))).sum())
