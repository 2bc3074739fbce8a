"""The CSG tree: shapes that refer to their operands, and the walks over them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from scenegraph.algebra.displacement import Displacement
from scenegraph.errors import NotClosedError
from scenegraph.meshes import closure
from scenegraph.meshes.mesh import DOUBLE, Mesh
from scenegraph.solids.flush import flush_gap
from scenegraph.solids.nodes import CsgNode, ImportedMesh, LinearMap

if TYPE_CHECKING:
    from scenegraph.solids import kernel
    from scenegraph.solids.surface import Surface


class Operand(NamedTuple):
    """A shape, and where it stands in the shape above it."""

    shape: Shape
    displacement: Displacement


class Shape:
    """A CSG tree in its own frame: a node, and the shapes that it works on.

    Shapes are compared by identity, and one may be an operand many times. `node` and `operands`
    are all that an evaluator needs. `surface` and `body` give the results of the Manifold one,
    which is imported on first use, to keep start-up short.
    """

    __slots__ = (
        "__weakref__",
        "cached_body",
        "cached_enclosure",
        "cached_surface",
        "flush_gap",
        "name",
        "node",
        "operands",
        "part_name",
        "precision",
        "uses",
    )

    node: CsgNode
    operands: tuple[Operand, ...]
    #: What error messages call it.
    name: str | None
    #: What they call it if it has no name: None until a part takes it, "" once several have.
    part_name: str | None
    #: The relative precision of the coarsest coordinates in the tree.
    precision: float
    #: The gap in mm within which booleans take two faces as one.
    flush_gap: float
    #: How many times it is an operand of a shape that still exists.
    uses: int
    #: The Manifold evaluator's results, or None until they are asked for.
    cached_body: kernel.Body
    cached_surface: Surface | None
    cached_enclosure: Surface | None

    def __init__(
        self,
        node: CsgNode,
        operands: tuple[Operand, ...] = (),
        precision: float = DOUBLE,
        name: str | None = None,
    ) -> None:
        self.node = node
        self.operands = operands
        self.name = name
        self.part_name = None
        self.uses = 0
        self.cached_body = None
        self.cached_surface = self.cached_enclosure = None
        widest_gap = 0.0
        for shape, _ in operands:
            shape.uses += 1
            if shape.precision > precision:
                precision = shape.precision
            if shape.flush_gap > widest_gap:
                widest_gap = shape.flush_gap
        self.precision = precision
        self.flush_gap = flush_gap(node, precision, widest_gap)

    def __del__(self) -> None:
        for shape, _ in self.operands:
            shape.uses -= 1

    def surface(self) -> Surface:
        """Its triangles, sorted into a solid and sheets."""
        if self.cached_surface is not None:
            return self.cached_surface
        import scenegraph.solids.manifold_evaluator as evaluator

        return evaluator.evaluate_surface(self)

    def mesh(self) -> Mesh:
        """All its triangles, as they are drawn and written."""
        return self.surface().mesh

    def enclosure(self) -> Surface:
        """The surface that is checked and weighed: capped, if it is open but nearly closed."""
        if self.cached_enclosure is None:
            from scenegraph.solids.surface import capped_if_nearly_closed

            self.cached_enclosure = capped_if_nearly_closed(self.surface(), self.precision)
        return self.cached_enclosure

    def body(self) -> kernel.Body:
        """The kernel's solid. Raises `NotClosedError` if an open mesh is in the tree."""
        if self.cached_body is not None:
            return self.cached_body
        import scenegraph.solids.manifold_evaluator as evaluator

        return evaluator.evaluate_body(self)

    def source(self) -> Shape:
        """The shape under any scaling and mirroring, which is closed exactly when this one is."""
        shape = self
        while isinstance(shape.node, LinearMap):
            shape = shape.operands[0].shape
        return shape

    def is_closed(self) -> bool:
        """Whether this is a solid. The kernel's results always are."""
        source = self.source()
        return not isinstance(source.node, ImportedMesh) or source.surface().is_closed

    def has_sheets(self) -> bool:
        """Whether it is open or has stray sheets. A clean mesh is not repaired to find that out."""
        source = self.source()
        if not isinstance(source.node, ImportedMesh):
            return False
        if source.cached_surface is None and closure.closes_when_welded(source.node.as_read()):
            return False
        return bool(len(source.surface().sheets.faces))

    def note_part(self, name: str) -> None:
        """Note that a part has this shape. Of several, an error could name the wrong one."""
        self.part_name = name if self.part_name in (None, name) else ""

    def error_name(self) -> str | None:
        """Its own name, or else that of the one part that has it."""
        return self.name or self.part_name or None

    def require_closed(self, name: str | None = None) -> None:
        """Raise the error that names an open mesh and its defect."""
        if self.is_closed():
            return
        name = name or self.error_name() or self.source().error_name()
        subject = repr(name) if name else "the mesh"
        defect = self.surface().defect()
        raise NotClosedError(
            f"{subject} is not a closed solid: it has {defect}", name=name, defect=defect
        )


def operands_first(roots: Iterable[Shape]) -> Iterator[Shape]:
    """Every shape under `roots`, once, each after its operands."""
    seen: set[Shape] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        shape, operands_done = stack.pop()
        if operands_done:
            yield shape
        elif shape not in seen:
            seen.add(shape)
            stack.append((shape, True))
            stack.extend((operand, False) for operand, _ in reversed(shape.operands))


class PackedShapes(NamedTuple):
    """Shapes as the columns of a table, in which each names its operands by earlier rows."""

    nodes: list[CsgNode]
    operands: list[list[tuple[int, Displacement]]]
    precisions: list[float]
    names: list[str | None]


def pack(roots: list[Shape]) -> tuple[PackedShapes, list[int]]:
    """Trees as a flat table that pickles at any depth, and the row of each root in it."""
    row_of = {shape: row for row, shape in enumerate(operands_first(roots))}
    table = PackedShapes([], [], [], [])
    for shape in row_of:
        table.nodes.append(shape.node)
        table.operands.append([(row_of[operand], pose) for operand, pose in shape.operands])
        table.precisions.append(shape.precision)
        table.names.append(shape.error_name())
    return table, [row_of[root] for root in roots]


def unpack(table: PackedShapes, roots: list[int]) -> list[Shape]:
    """The roots of the trees that `pack` was given, as new shapes."""
    shapes: list[Shape] = []
    for node, operand_rows, precision, name in zip(*table, strict=True):
        operands = tuple([Operand(shapes[row], pose) for row, pose in operand_rows])
        shapes.append(Shape(node, operands, precision, name))
    return [shapes[row] for row in roots]
