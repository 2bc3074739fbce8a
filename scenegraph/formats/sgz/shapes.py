"""CSG trees, to JSON and two arrays and back."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import IO, Any

import attrs
import numpy as np

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, record
from scenegraph.formats.sgz.kinematics import Json, given, read_pose, write_pose
from scenegraph.meshes import mesh
from scenegraph.solids import primitives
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

#: The least and the most operands of each kind that has any.
_OPERANDS = {
    "union": (0, math.inf),
    "intersection": (1, math.inf),
    "difference": (1, math.inf),
    "hull": (1, math.inf),
    "linear": (1, 1),
    "trim": (1, 1),
}


def write_operand(operand: Operand, index: dict[Shape, int]) -> Json:
    """A shape, and where it stands."""
    return given(shape=index[operand.shape], at=write_pose(operand.displacement))


def write_shape(shape: Shape, index: dict[Shape, int]) -> Json:
    """One node of a tree. A mesh gives only the lengths of its arrays."""
    inherited = max([_PRECISION, *(below.precision for below, _ in shape.operands)])
    return given(
        kind=shape.kind,
        # Only these can be open, and so be named in an error.
        name=shape.name if shape.kind in ("mesh", "linear") else None,
        **_arguments(shape.kind, shape.arguments),
        precision=None if shape.precision == inherited else shape.precision,
        operands=[write_operand(operand, index) for operand in shape.operands],
    )


def _arguments(kind: str, a: dict[str, Any]) -> Json:
    def plain(numbers: Any) -> Any:
        return (np.asarray(numbers, np.float64) + 0.0).tolist()

    match kind:
        case "mesh":
            return {"vertices": len(a["vertices"]), "triangles": len(a["faces"])}
        case "box":
            return {"size": plain(a["size"])}
        case "cone":
            radii = {"bottom_radius": a["bottom"], "top_radius": a["top"]}
            return {**radii, "height": a["height"], "segments": a["segments"]}
        case "extrusion":
            holes = [plain(hole) for hole in a["holes"]]
            return {"outline": plain(a["outline"]), "holes": holes, "height": a["height"]}
        case "revolution":
            sweep = {"degrees": a["degrees"], "segments": a["segments"]}
            return {"profile": plain(a["profile"]), **sweep}
        case "linear":
            return {"matrix": plain(a["matrix"])}
        case "trim":
            return {"normal": plain(a["normal"]), "offset": plain(a["offset"])}
    if kind not in _OPERANDS:
        raise FormatError(f"an archive cannot hold a shape of the kind {kind!r}")
    return {}


@attrs.define
class Member:
    """A member of the zip, unpacked only as far as it is asked for."""

    name: str
    stream: IO[bytes]
    left: int

    def take(self, size: int) -> bytes:
        """The next `size` bytes. With the last of them, the checksum is verified."""
        if size > self.left or len(data := self.stream.read(size)) < size:
            raise FormatError(f"{self.name} is truncated: {size:,} more bytes are needed")
        self.left -= size
        return data

    def rows(self, count: int, dtype: np.dtype[Any]) -> np.ndarray:
        """The next `count` rows of three numbers."""
        return np.frombuffer(self.take(count * 3 * dtype.itemsize), dtype).reshape(count, 3)


class ShapeReader:
    """Reads the table of shapes. Each mesh takes the next stretch of the two arrays."""

    def __init__(self, vertices: Member, triangles: Member) -> None:
        self.shapes: list[Shape] = []
        self.vertices, self.triangles = vertices, triangles
        self.operand: Callable[[Any], Operand] = record(self._operand)

    def _operand(self, entry: Fields) -> Operand:
        shape = entry.take("shape", fields.member_of(self.shapes))
        return Operand(shape, entry.take("at", read_pose, IDENTITY))

    def shape(self, entry: Fields) -> Shape:
        """One node of a tree. Nothing is evaluated."""
        kind = entry.take("kind", fields.text)
        shape = self._operation(kind, entry) if kind in _OPERANDS else self._leaf(kind, entry)
        shape.name = entry.take("name", fields.text, None)
        shape.precision = entry.take("precision", fields.number, shape.precision)
        if not 0 < shape.precision < 1:
            raise FormatError(f"precision must be between 0 and 1, got {shape.precision:g}")
        return shape

    def _operation(self, kind: str, entry: Fields) -> Shape:
        operands = entry.take("operands", fields.each(self.operand), [])
        if not _OPERANDS[kind][0] <= len(operands) <= _OPERANDS[kind][1]:
            raise FormatError(f"a shape of the kind {kind!r} cannot have {len(operands)} operands")
        arguments: dict[str, Any] = {}
        if kind == "linear":
            arguments["matrix"] = read_only(np.array(entry.take("matrix", fields.matrix)))
        elif kind == "trim":
            arguments["normal"] = normal = entry.take("normal", fields.vector)
            arguments["offset"] = entry.take("offset", fields.number)
            if abs(math.hypot(*normal) - 1) > 1e-3:
                raise FormatError(f"normal must be a unit vector, got {describe(normal)}")
        return Shape(kind, arguments, tuple(operands), _PRECISION)

    def _leaf(self, kind: str, entry: Fields) -> Shape:
        """Primitives go through their public functions, for the checks that those make."""
        take, number = entry.take, fields.number
        match kind:
            case "mesh":
                limits.check_triangles(count := take("triangles", fields.count))
                vertices = self.vertices.rows(take("vertices", fields.count), COORDINATE)
                surface = mesh.checked(vertices, self.triangles.rows(count, CORNER))
                return Shape(kind, surface._asdict(), (), _PRECISION)
            case "box":
                solid = primitives.box(*take("size", fields.vector))
            case "cone":
                solid = primitives.cone(
                    bottom_radius=take("bottom_radius", number),
                    top_radius=take("top_radius", number),
                    height=take("height", number),
                    segments=take("segments", fields.count),
                )
            case "extrusion":
                solid = primitives.extrude(
                    take("outline", fields.polygon),
                    take("height", number),
                    holes=take("holes", fields.each(fields.polygon), []),
                )
            case "revolution":
                solid = primitives.revolve(
                    take("profile", fields.polygon),
                    take("degrees", number),
                    segments=take("segments", fields.count),
                )
            case _:
                raise FormatError(f"there is no kind of shape called {describe(kind)}")
        return Shape(kind, shape_of(solid).arguments, (), _PRECISION)


def require_within_limits(shapes: list[Shape]) -> None:
    """Refuse trees, given operands first, that are small to write down but too large to evaluate.

    A shape counts once for each use in a tree: a union of two copies of a union of two copies,
    and so on, doubles at each step.
    """
    expanded: dict[Shape, int] = {}
    leaves = 0
    for shape in shapes:
        if (segments := shape.arguments.get("segments", 0)) > MOST_SEGMENTS:
            raise FormatError(f"{segments:,} segments are over the limit of {MOST_SEGMENTS:,}")
        own = _triangles(shape.kind, shape.arguments)
        leaves += own
        expanded[shape] = own + sum(expanded[below] for below, _ in shape.operands)
        limits.check_triangles(max(leaves, expanded[shape]))


def _triangles(kind: str, a: dict[str, Any]) -> int:
    """About how many triangles a shape brings, apart from those of its operands."""
    match kind:
        case "mesh":
            return max(len(a["faces"]), 1)
        case "box":
            return 12
        case "cone":
            return 4 * a["segments"]
        case "extrusion":
            return 4 * sum(map(len, (a["outline"], *a["holes"])))
        case "revolution":
            return 2 * len(a["profile"]) * a["segments"]
    return 1
