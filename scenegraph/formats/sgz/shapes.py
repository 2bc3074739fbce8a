"""CSG trees, to JSON and two arrays and back.

A round shape is stored with its count of segments, and a sphere or torus as its revolved polygon.
The reader recovers what was asked for: the default count means round, unless it is `faceted`.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields, sketch_shapes
from scenegraph.formats.sgz.fields import Fields, Json, given, record
from scenegraph.formats.sgz.members import Member
from scenegraph.formats.sgz.originals import OriginalReader, OriginalWriter
from scenegraph.formats.sgz.poses import read_pose, write_pose
from scenegraph.meshes import mesh
from scenegraph.solids import from_sketches, primitives
from scenegraph.solids.nodes import (
    DIFFERENCE,
    HULL,
    INTERSECTION,
    UNION,
    Box,
    Cone,
    CsgNode,
    Difference,
    Extrusion,
    Hull,
    ImportedMesh,
    Intersection,
    LinearMap,
    Revolution,
    RoundNode,
    Sphere,
    Torus,
    Trim,
    Union,
    triangle_estimate,
)
from scenegraph.solids.shape import Operand, Shape
from scenegraph.solids.solid import shape_of
from scenegraph.support import limits
from scenegraph.support.messages import describe
from scenegraph.support.types import read_only

#: A vertex and a triangle are three of these.
COORDINATE, CORNER = np.dtype("<f8"), np.dtype("<u4")

#: The most facets in a circle. The default for a radius of a kilometre is some 22,000.
MOST_SEGMENTS = 1_000_000

#: The precision of a shape that states none. Version 1 fixes this for good.
_PRECISION = 1e-12


class _Arity(NamedTuple):
    """How many operands a kind of shape may have."""

    least: int
    most: float


#: Each kind that is not a leaf.
_OPERATIONS = {
    "union": _Arity(0, math.inf),
    "intersection": _Arity(1, math.inf),
    "difference": _Arity(1, math.inf),
    "hull": _Arity(1, math.inf),
    "linear": _Arity(1, 1),
    "trim": _Arity(1, 1),
}


def write_operand(operand: Operand, index: dict[Shape, int]) -> Json:
    """A shape, and where it stands."""
    return given(shape=index[operand.shape], at=write_pose(operand.displacement))


def version_needed(entry: Json) -> int:
    """The earliest version that holds a shape's entry."""
    is_new = entry["kind"] in sketch_shapes.KINDS or "faceted" in entry or "originals" in entry
    return 2 if is_new else 1


def write_shape(shape: Shape, index: dict[Shape, int], originals: OriginalWriter) -> Json:
    """One node of a tree. A mesh gives only the lengths of its arrays."""
    kind, parameters = _write_node(shape.node)
    if _would_pass_for_round(shape.node):
        parameters["faceted"] = True
    if isinstance(shape.node, ImportedMesh):
        parameters["originals"] = [originals.entry(each) for each in shape.node.originals]
    can_be_open = isinstance(shape.node, (ImportedMesh, LinearMap))
    inherited = max([_PRECISION, *(below.precision for below, _ in shape.operands)])
    return given(
        kind=kind,
        name=shape.error_name() if can_be_open else None,  # no other is ever named in an error
        **parameters,
        precision=None if shape.precision == inherited else shape.precision,
        operands=[write_operand(operand, index) for operand in shape.operands],
    )


def stored_meshes(shapes: Iterable[Shape]) -> list[mesh.Mesh]:
    """The meshes that go into the two arrays, in order, for a table of shapes."""
    return [shape.node.as_read() for shape in shapes if isinstance(shape.node, ImportedMesh)]


def _would_pass_for_round(node: CsgNode) -> bool:
    """Whether it was given `segments`, and those happen to be the default."""
    if not isinstance(node, Cone | Revolution | Sphere | Torus) or node.segments is None:
        return False
    stored = node.faceted() if isinstance(node, Sphere | Torus) else node
    return _as_asked_for(stored).segments is None


def _write_node(node: CsgNode) -> tuple[str, Json]:
    """A node's kind in the archive, and the further keys of that kind."""
    match node:
        case ImportedMesh():
            return "mesh", {"vertices": len(node.vertices), "triangles": len(node.faces)}
        case Box():
            return "box", {"size": _plain(node.size)}
        case Cone():
            return "cone", {
                "bottom_radius": node.bottom_radius,
                "top_radius": node.top_radius,
                "height": node.height,
                "segments": node.segment_count(),
            }
        case Extrusion():
            return "extrusion", {
                "outline": _plain(node.outline),
                "holes": [_plain(hole) for hole in node.holes],
                "height": node.height,
            }
        case Revolution():
            return "revolution", {
                "profile": _plain(node.profile),
                "degrees": node.degrees,
                "segments": node.segment_count(),
            }
        case Sphere() | Torus():
            return _write_node(node.faceted())
        case Union() | Intersection() | Difference() | Hull():
            return node.kind, {}
        case LinearMap():
            return "linear", {"matrix": _plain(node.matrix)}
        case Trim():
            return "trim", {"normal": _plain(node.normal), "offset": _plain(node.offset)}
    if isinstance(node, sketch_shapes.SketchNode):
        return sketch_shapes.write_node(node)
    raise FormatError(f"an archive cannot hold a shape of the kind {node.kind!r}")


def _plain(numbers: Any) -> Any:
    """A float, or nested lists of them. Adding zero turns −0 into 0."""
    return (np.asarray(numbers, np.float64) + 0.0).tolist()


class ShapeReader:
    """Reads the table of shapes. Each mesh takes the next stretch of the two arrays."""

    def __init__(
        self, version: int, vertices: Member, triangles: Member, originals: OriginalReader
    ) -> None:
        self.shapes: list[Shape] = []
        self._version = version
        self._original = record(originals.original)
        self.vertices, self.triangles = vertices, triangles
        self.operand: Callable[[Any], Operand] = record(self._operand)

    def _operand(self, entry: Fields) -> Operand:
        shape = entry.take("shape", fields.member_of(self.shapes))
        return Operand(shape, entry.take("at", read_pose, IDENTITY))

    def shape(self, entry: Fields) -> Shape:
        """One node of a tree. Nothing is evaluated."""
        kind = entry.take("kind", fields.text)
        operands: tuple[Operand, ...] = ()
        if kind in _OPERATIONS:
            operands = self._operands(kind, entry)
            node = _read_operation(kind, entry)
        elif kind == "mesh":
            node = self._mesh(entry)
        elif kind in sketch_shapes.KINDS and self._version > 1:
            node = sketch_shapes.read_node(kind, entry)
        else:
            node = _read_primitive(kind, entry)
            if isinstance(node, Cone | Revolution):
                is_faceted = self._version > 1 and entry.take("faceted", fields.flag, False)
                node = node if is_faceted else _as_asked_for(node)
        name = entry.take("name", fields.text, None)
        precision = entry.take("precision", fields.number, _PRECISION)
        if not 0 < precision < 1:
            raise FormatError(f"precision must be between 0 and 1, got {precision:g}")
        return Shape(node, operands, precision, name)

    def _operands(self, kind: str, entry: Fields) -> tuple[Operand, ...]:
        operands = entry.take("operands", fields.each(self.operand), [])
        arity = _OPERATIONS[kind]
        if not arity.least <= len(operands) <= arity.most:
            raise FormatError(f"a shape of the kind {kind!r} cannot have {len(operands)} operands")
        return tuple(operands)

    def _mesh(self, entry: Fields) -> ImportedMesh:
        triangle_count = entry.take("triangles", fields.count)
        limits.check_triangles(triangle_count)
        vertices = self.vertices.rows(entry.take("vertices", fields.count), COORDINATE)
        faces = self.triangles.rows(triangle_count, CORNER)
        originals = []
        if self._version > 1:
            originals = entry.take("originals", fields.each(self._original), [])
        return ImportedMesh(*mesh.checked(vertices, faces), tuple(originals))


def _read_operation(kind: str, entry: Fields) -> CsgNode:
    """The node of one of the `_OPERATIONS`."""
    match kind:
        case "union":
            return UNION
        case "intersection":
            return INTERSECTION
        case "difference":
            return DIFFERENCE
        case "hull":
            return HULL
        case "linear":
            return LinearMap(read_only(np.array(entry.take("matrix", fields.matrix))))
    normal = entry.take("normal", fields.vector)
    offset = entry.take("offset", fields.number)
    if abs(math.hypot(*normal) - 1) > 1e-3:
        raise FormatError(f"normal must be a unit vector, got {describe(normal)}")
    return Trim(normal, offset)


def _read_primitive(kind: str, entry: Fields) -> CsgNode:
    """The node of a primitive. It goes through its public function, for the checks made there."""
    match kind:
        case "box":
            solid = primitives.box(*entry.take("size", fields.vector))
        case "cone":
            solid = primitives.cone(
                bottom_radius=entry.take("bottom_radius", fields.number),
                top_radius=entry.take("top_radius", fields.number),
                height=entry.take("height", fields.number),
                segments=entry.take("segments", _segments),
            )
        case "extrusion":
            solid = from_sketches.extrude(
                entry.take("outline", fields.polygon),
                entry.take("height", fields.number),
                holes=entry.take("holes", fields.each(fields.polygon), []),
            )
        case "revolution":
            solid = from_sketches.revolve(
                entry.take("profile", fields.polygon),
                entry.take("degrees", fields.number),
                segments=entry.take("segments", _segments),
            )
        case _:
            raise FormatError(f"there is no kind of shape called {describe(kind)}")
    return shape_of(solid).node


def _as_asked_for(stored: Cone | Revolution) -> Cone | Revolution | Sphere | Torus:
    """The roundest node that has exactly the facets of a stored one."""
    if isinstance(stored, Cone):
        cone = Cone(stored.bottom_radius, stored.top_radius, stored.height, None)
        return cone if cone.segment_count() == stored.segments else stored
    for candidate in _spheres_and_tori_like(stored):
        if _has_facets_of(candidate, stored):
            return candidate
    revolution = Revolution(stored.profile, stored.degrees, None)
    return revolution if revolution.segment_count() == stored.segments else stored


def _spheres_and_tori_like(stored: Revolution) -> list[Sphere | Torus]:
    """What a revolution might stand for, judged by the top of its profile; round ones first."""
    radius, height = stored.profile[stored.profile[:, 1].argmax()].tolist()
    if stored.degrees != 360 or height <= 0:
        return []
    if radius == 0:
        return [Sphere(height, None), Sphere(height, stored.segments)]
    if radius > height:
        return [Torus(radius, height, None), Torus(radius, height, stored.segments)]
    return []


def _has_facets_of(candidate: Sphere | Torus, stored: Revolution) -> bool:
    """Whether both are the same polyhedron. The counts go first, as a stored one may be vast."""
    return (
        candidate.segment_count() == stored.segments
        and candidate.profile_points() == len(stored.profile)
        and np.array_equal(candidate.faceted().profile, stored.profile)
    )


def require_within_limits(shapes: list[Shape]) -> None:
    """Refuse trees, given operands first, that are small to write down but too large to evaluate.

    A shape counts once for each use in a tree: a union of two copies of a union of two copies,
    and so on, doubles at each step.
    """
    expanded: dict[Shape, int] = {}
    leaves = 0
    for shape in shapes:
        node = shape.node
        if isinstance(node, RoundNode):
            _require_segments_within_limit(node.segment_count())
        own = triangle_estimate(node)
        leaves += own
        expanded[shape] = own + sum(expanded[below] for below, _ in shape.operands)
        limits.check_triangles(max(leaves, expanded[shape]))


def _segments(value: Any) -> int:
    segments = fields.count(value)
    _require_segments_within_limit(segments)
    return segments


def _require_segments_within_limit(segments: int) -> None:
    if segments > MOST_SEGMENTS:
        raise FormatError(f"{segments:,} segments are over the limit of {MOST_SEGMENTS:,}")
