"""`Solid`: a CSG tree and the displacement that places it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, NoReturn, overload

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, Displacement, as_displacement
from scenegraph.algebra.vector import ORIGIN, Z, as_direction, as_vector, mirror_matrix
from scenegraph.errors import BadTypeError, BadValueError, NotClosedError
from scenegraph.meshes.mesh import Mesh, apparent_precision, concatenate, credible_precision
from scenegraph.sketches.sketch import Sketch, hull_of, intersection_of, union_of
from scenegraph.solids.nodes import (
    DIFFERENCE,
    HULL,
    INTERSECTION,
    UNION,
    CsgNode,
    ImportedMesh,
    LinearMap,
    Original,
    Trim,
    Union,
)
from scenegraph.solids.shape import Operand, PackedShapes, Shape, pack, unpack
from scenegraph.support import arguments
from scenegraph.support.messages import describe
from scenegraph.support.pictured import Pictured
from scenegraph.support.types import Floats, Ints, VectorLike, read_only

if TYPE_CHECKING:
    import trimesh


class Solid(Pictured):
    """An immutable, lazy CSG tree. Lengths are in mm.

    Make one with `box`, `cylinder` and the other primitives, or `Solid.from_mesh`; `Solid()` is
    the empty solid. `a | b` is the union, `a & b` the intersection and `a - b` the difference;
    `b` may be anything that `from_mesh` takes. Nothing is computed until a result is asked for.
    """

    _shape: Shape
    _displacement: Displacement

    def __init__(self) -> None:
        self._shape, self._displacement = Shape(UNION), IDENTITY

    @classmethod
    def from_mesh(cls, mesh: Any, *, name: str | None = None) -> Solid:
        """A copy of a `trimesh.Trimesh`, a `(vertices, faces)` pair, a manifold3d solid, or a
        CadQuery or build123d shape.

        It is welded, its shells are turned outward, and those that overlap are united. An open
        mesh can be placed, drawn, exported and checked, but has no volume and is no operand of a
        boolean until it is `closed()`; errors then call it `name`.
        """
        if isinstance(mesh, Solid):
            return mesh
        if isinstance(mesh, Sketch):
            raise BadTypeError("a sketch is flat; sg.extrude or sg.revolve makes a solid of it")
        from scenegraph.solids import foreign  # not at start-up: it loads manifold3d

        return mesh_solid(foreign.mesh_of(mesh), name=name, originals=foreign.originals_of(mesh))

    def __or__(self, other: Any) -> Solid:
        return _combined(UNION, (self, other))

    def __and__(self, other: Any) -> Solid:
        return _combined(INTERSECTION, (self, other))

    def __sub__(self, other: Any) -> Solid:
        return _combined(DIFFERENCE, (self, other))

    def __add__(self, other: Any) -> NoReturn:
        raise BadTypeError("solids are united with a | b, not a + b")

    def __ror__(self, other: Any) -> Solid:
        return _combined(UNION, (other, self))

    def __rand__(self, other: Any) -> Solid:
        return _combined(INTERSECTION, (other, self))

    def __rsub__(self, other: Any) -> Solid:
        return _combined(DIFFERENCE, (other, self))

    def moved(self, displacement: Displacement) -> Solid:
        """The same geometry, displaced."""
        move = as_displacement(displacement, "displacement")
        here = self._displacement
        return placed(self._shape, move if here is IDENTITY else move * here)

    def mirrored(self, normal: VectorLike, *, about: VectorLike = ORIGIN) -> Solid:
        """The mirror image in the plane through `about` (mm) with the given `normal`."""
        return _mapped_about(self, mirror_matrix(as_direction(normal, "normal")), about)

    def scaled(self, factor: float | VectorLike, *, about: VectorLike = ORIGIN) -> Solid:
        """Scaled from the point `about` (mm) by one positive factor, or one for each axis."""
        given = as_vector([factor] * 3 if isinstance(factor, Real) else factor, "factor")
        factors = [arguments.positive(each, "factor") for each in given]
        return _mapped_about(self, np.diag(factors), about)

    def split(self, normal: VectorLike, *, about: VectorLike = ORIGIN) -> tuple[Solid, Solid]:
        """The two sides of the plane through `about` (mm): first where `normal` points."""
        to_own_frame = self._displacement.inverse()
        direction = as_vector(to_own_frame.r.apply(as_direction(normal, "normal")), "normal")
        offset = float(to_own_frame.apply(as_vector(about, "about")) @ direction)
        stock = (Operand(self._shape, IDENTITY),)
        front = Shape(Trim(tuple(direction), offset), stock)
        behind = Shape(Trim(tuple(direction * -1), -offset), stock)
        return placed(front, self._displacement), placed(behind, self._displacement)

    def slice(self, normal: VectorLike = Z, *, about: VectorLike = ORIGIN) -> Sketch:
        """What the plane through `about` (mm) cuts, as seen from where its `normal` points.

        The sketch's x is the solid's X projected on that plane, or else its Y. Facets that stand
        for an arc become that arc again.
        """
        from scenegraph.solids import sections  # not at start-up: it loads manifold3d

        direction = as_direction(normal, "normal")
        return sections.sliced(operand_of(self), direction, as_vector(about, "about"))

    def shadow(self, normal: VectorLike = Z) -> Sketch:
        """Its outline as seen along a `normal`, with the axes and the arcs of a `slice`."""
        from scenegraph.solids import sections  # not at start-up: it loads manifold3d

        return sections.shadow(operand_of(self), as_direction(normal, "normal"))

    @cached_property
    def _vertices(self) -> Floats:
        own = self._shape.mesh().vertices
        if self._displacement == IDENTITY:
            return own
        return read_only(self._displacement.apply(own))

    @property
    def vertices(self) -> Floats:
        """The surface's points in mm, (V, 3), read-only."""
        return self._vertices

    @property
    def faces(self) -> Ints:
        """The surface's triangles, (F, 3), anticlockwise from outside, read-only."""
        return self._shape.mesh().faces

    @property
    def volume(self) -> float:
        """In mm³. An error for an open mesh."""
        return float(self._shape.body().volume())

    @property
    def area(self) -> float:
        """Of the surface, in mm²."""
        return float(self._shape.mesh().areas().sum())

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner in mm, (2, 3). An error for the empty solid."""
        if self.is_empty:
            raise BadValueError("the solid is empty, so it has no bounds")
        return np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)])

    @property
    def genus(self) -> int:
        """The number of through holes, summed over the shells: 0 for a ball, 1 for a ring."""
        from scenegraph.solids import kernel  # not at start-up: it loads manifold3d

        return kernel.to_mesh(self._shape.body()).genus()

    @property
    def is_empty(self) -> bool:
        """Whether there is no surface at all."""
        return not len(self._shape.mesh().faces)

    @property
    def is_closed(self) -> bool:
        """Whether the surface encloses a volume, so that booleans can use it."""
        return self._shape.is_closed()

    def closed(self) -> Solid:
        """A closed solid: shells turned outward and united, holes capped, stray sheets left out.

        A cap spans its hole as flatly as it can. An error if the surface is itself flat.
        """
        from scenegraph.solids.surface import capped  # not at start-up: it loads manifold3d

        shape = self._shape
        if not isinstance(shape.source().node, ImportedMesh):
            return self
        surface = shape.surface()
        if not len(surface.sheets.faces):
            return self
        name = shape.error_name() or shape.source().error_name()
        solid = surface.solid if surface.is_closed else capped(surface, shape.precision).solid
        if not len(solid.faces):
            subject = repr(name) if name else "the mesh"
            raise NotClosedError(
                f"{subject} cannot be closed: with its holes capped it still has no volume",
                name=name,
                defect=surface.defect(),
            )
        # The mesher may leave a hole in what is a sound solid.
        originals = shape.node.originals if isinstance(shape.node, ImportedMesh) else ()
        return mesh_solid(solid, shape.precision, name, originals).moved(self._displacement)

    def to_mesh(self) -> trimesh.Trimesh:
        """A new `trimesh.Trimesh` of the surface."""
        import trimesh

        return trimesh.Trimesh(self.vertices.copy(), self.faces.copy(), process=False)

    def __repr__(self) -> str:
        node = self._shape.node
        if isinstance(node, ImportedMesh):
            return f"<Solid: mesh of {len(node.faces):,} triangles>"
        if isinstance(node, Union) and not self._shape.operands:
            return "<Solid: empty>"
        return f"<Solid: {node.kind}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (pack([self._shape]), self._displacement)

    def __copy__(self) -> Solid:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Solid:
        return self


@overload
def union(solids: Iterable[Solid]) -> Solid: ...
@overload
def union(solids: Iterable[Sketch]) -> Sketch: ...
@overload
def union(solids: Iterable[Any]) -> Solid: ...
def union(solids: Iterable[Any]) -> Solid | Sketch:
    """Everything that is in any of `solids`. Of sketches, it is a sketch."""
    return _of_either(UNION, union_of, solids)


@overload
def intersection(solids: Iterable[Solid]) -> Solid: ...
@overload
def intersection(solids: Iterable[Sketch]) -> Sketch: ...
@overload
def intersection(solids: Iterable[Any]) -> Solid: ...
def intersection(solids: Iterable[Any]) -> Solid | Sketch:
    """What is in all of `solids`. Of sketches, it is a sketch."""
    return _of_either(INTERSECTION, intersection_of, solids)


@overload
def hull(solids: Iterable[Solid]) -> Solid: ...
@overload
def hull(solids: Iterable[Sketch]) -> Sketch: ...
@overload
def hull(solids: Iterable[Any]) -> Solid: ...
def hull(solids: Iterable[Any]) -> Solid | Sketch:
    """The convex hull of `solids`, which need not be closed. Of sketches, it is a sketch."""
    return _of_either(HULL, hull_of, solids)


def _of_either(
    operation: CsgNode, of_sketches: Callable[[Iterable[Sketch]], Sketch], items: Any
) -> Solid | Sketch:
    if isinstance(items, Sketch):
        return of_sketches([items])
    if isinstance(items, Iterator):
        items = list(items)
    is_listed = isinstance(items, Collection) and not hasattr(items, "faces")
    if is_listed and isinstance(next(iter(items), None), Sketch):
        return of_sketches(items)
    return _combined(operation, items)


def placed(shape: Shape, displacement: Displacement = IDENTITY) -> Solid:
    """The solid of a shape."""
    solid = object.__new__(Solid)
    solid._shape, solid._displacement = shape, displacement
    return solid


def shape_of(solid: Solid) -> Shape:
    """The top node of a solid's CSG tree, without the displacement that places it."""
    return solid._shape


def operand_of(solid: Solid) -> Operand:
    """A solid's shape and displacement: a hashable value, equal for the same geometry."""
    return Operand(solid._shape, solid._displacement)


def mesh_solid(
    mesh: Mesh,
    precision: float | None = None,
    name: str | None = None,
    originals: tuple[Original, ...] = (),
) -> Solid:
    """The solid of a checked mesh. Unless given, the precision is judged from the coordinates."""
    if precision is None:
        precision = apparent_precision(mesh.vertices)
    precision = credible_precision(mesh.vertices, precision)
    return placed(
        Shape(ImportedMesh(mesh.vertices, mesh.faces, originals), precision=precision, name=name)
    )


def without_strays(solid: Solid) -> Solid:
    """A closed solid without its stray sheets; an open one as it is."""
    return solid.closed() if solid.is_closed else solid


def merged(solids: list[Solid]) -> Solid:
    """The pieces of one part as one solid, as if a file had stored them in one mesh.

    So open pieces may close each other, and one that was stored reversed may be a cavity.
    """
    if len(solids) == 1:
        return solids[0]
    if not any(isinstance(solid._shape.node, ImportedMesh) for solid in solids):
        return union(solids)
    whole = concatenate([_as_stored(solid) for solid in solids])
    originals = [_placed_originals(solid) for solid in solids]
    kept = tuple(each for own in originals for each in own) if all(originals) else ()
    return mesh_solid(whole, max(solid._shape.precision for solid in solids), originals=kept)


def _placed_originals(solid: Solid) -> list[Original]:
    node, pose = solid._shape.node, solid._displacement.as_matrix()[:3]
    return [each.mapped(pose) for each in node.originals] if isinstance(node, ImportedMesh) else []


def _as_stored(solid: Solid) -> Mesh:
    """A solid's triangles where it stands, before any repair."""
    node = solid._shape.node
    vertices, faces = node.as_read() if isinstance(node, ImportedMesh) else solid._shape.mesh()
    return Mesh(solid._displacement.apply(vertices), faces)


def mapped(solid: Solid, linear: Floats) -> Solid:
    """A solid under a 3×3 matrix that may scale, shear or mirror."""
    matrix = read_only(np.array(linear, np.float64))
    return placed(Shape(LinearMap(matrix), (operand_of(solid),)))


def _mapped_about(solid: Solid, linear: Floats, about: VectorLike) -> Solid:
    """A solid under a 3×3 matrix, with the point `about` staying where it is."""
    center = np.array(as_vector(about, "about"))
    return mapped(solid, linear).moved(Displacement(center - linear @ center))


def _combined(operation: CsgNode, items: Iterable[Any]) -> Solid:
    """The solid of an operation on one or many things that `Solid.from_mesh` takes."""
    is_single = isinstance(items, Solid) or hasattr(items, "faces")
    if is_single:
        items = [items]
    if not isinstance(items, Iterable):
        raise BadTypeError(f"solids must be a list of solids, got {describe(items)}")
    operands = [operand_of(Solid.from_mesh(item)) for item in items]
    if not operands:
        return Solid()
    # The work is done in the first operand's frame: its faces stay exact, however far it has gone.
    frame = operands[0].displacement
    if frame is not IDENTITY:
        for index, (shape, pose) in enumerate(operands):
            in_frame = IDENTITY if pose is frame or pose == frame else frame.to(pose)
            operands[index] = Operand(shape, in_frame)
    return placed(Shape(operation, tuple(operands)), frame)


def _unpickled(packed: tuple[PackedShapes, list[int]], displacement: Displacement) -> Solid:
    [shape] = unpack(*packed)
    return placed(shape, displacement)
