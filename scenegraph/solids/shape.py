"""The nodes of the CSG tree, and their evaluation."""

from __future__ import annotations

import atexit
import weakref
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.errors import NotClosedError
from scenegraph.meshes import repair
from scenegraph.meshes.mesh import DOUBLE, EMPTY, Mesh
from scenegraph.solids import kernel
from scenegraph.support.types import Floats

_PRIMITIVES: dict[str, Any] = {
    "box": kernel.box,
    "cone": kernel.cone,
    "extrusion": kernel.extrusion,
    "revolution": kernel.revolution,
}


#: However large a coarse tool is, it does not blur a small stock by more than this fraction.
_COARSEST = 1e-3


class Operand(NamedTuple):
    """A shape, and where it stands in the shape above it."""

    shape: Shape
    displacement: Displacement


class Shape:
    """One node of a CSG tree, in its own frame, with its result kept once it is known.

    | kind | `arguments` | `operands` |
    | --- | --- | --- |
    | mesh | vertices, faces: as they came, before repair | none |
    | box, cone, extrusion, revolution | those of the kernel function of that name | none |
    | union, intersection, hull | none | any number |
    | difference | none | the stock, then the tools |
    | linear | matrix: 3×3, for scale, shear and mirror | one |
    | trim | normal, offset: the plane | one |

    `precision` is the relative precision of the coarsest coordinates in the tree, and `flush` the
    gap in mm within which booleans take two faces as one. `name` is only for error messages.
    """

    __slots__ = (
        "__weakref__",
        "_body",
        "_mesh",
        "_uses",
        "arguments",
        "flush",
        "kind",
        "name",
        "operands",
        "precision",
    )

    def __init__(
        self,
        kind: str,
        arguments: dict[str, Any] | None = None,
        operands: tuple[Operand, ...] = (),
        precision: float = DOUBLE,
        name: str | None = None,
    ) -> None:
        self.kind, self.arguments, self.operands, self.name = kind, arguments or {}, operands, name
        flush = _flush(self.arguments["vertices"], precision) if kind == "mesh" else 0.0
        for shape, _ in operands:
            shape._uses += 1
            precision, flush = max(precision, shape.precision), max(flush, shape.flush)
        if kind == "linear":
            flush *= float(np.linalg.norm(self.arguments["matrix"], 2))
        self.precision: float = precision
        self.flush: float = flush
        self._uses: int = 0
        self._body: kernel.Body = None  # until it is evaluated
        self._mesh: Mesh | None = None

    def __del__(self) -> None:
        for shape, _ in self.operands:
            shape._uses -= 1

    def source(self) -> Shape:
        """The shape under any scaling and mirroring, which is closed exactly when this one is."""
        shape = self
        while shape.kind == "linear":
            shape = shape.operands[0].shape
        return shape

    def is_closed(self) -> bool:
        """Whether this is a solid. The kernel's results always are."""
        source = self.source()
        if source.kind != "mesh":
            return True
        if source._mesh is None and repair.closes_when_welded(Mesh(**source.arguments)):
            return True
        return repair.is_closed(source.mesh())

    def require_closed(self, name: str | None = None) -> None:
        """Raise the error that names an open mesh and its defect."""
        if not self.is_closed():
            name = name or self.name or self.source().name
            defect = repair.defect(self.mesh())
            raise NotClosedError(
                f"{repr(name) if name else 'the mesh'} is not a closed solid: it has {defect}",
                name=name,
                defect=defect,
            )

    def mesh(self) -> Mesh:
        """The surface, which is open if the mesh it came from cannot be closed."""
        pending = [self]
        while pending[-1]._mesh is None and pending[-1].kind == "linear":
            pending.append(pending[-1].operands[0].shape)
        for shape in reversed(pending):
            if shape._mesh is None:
                shape._mesh = shape._make_mesh()
        assert self._mesh is not None
        return self._mesh

    def body(self) -> kernel.Body:
        """The kernel's solid."""
        stack: list[tuple[Shape, list[Operand] | None]] = [(self, None)]
        while stack:
            shape, batch = stack.pop()
            if shape._body is not None:
                continue
            if batch is None:
                batch = shape._batch()
                stack.append((shape, batch))
                stack.extend((s, None) for s, _ in batch if s._body is None)
            else:
                shape._body = shape._make_body(batch)
                _evaluated.add(shape)
        return self._body

    def _make_mesh(self) -> Mesh:
        if self.kind == "mesh":
            return repair.repaired(Mesh(**self.arguments), self.precision)
        if self.kind == "linear":
            shape, displacement = self.operands[0]
            vertices, faces = shape.mesh()
            return Mesh(displacement.apply(vertices), faces).mapped(self.arguments["matrix"])
        return kernel.to_mesh(self.body())

    def _make_body(self, batch: list[Operand]) -> kernel.Body:
        if self.kind in _PRIMITIVES:
            return _PRIMITIVES[self.kind](**self.arguments)
        if self.kind in ("mesh", "linear"):
            self.require_closed()
            return kernel.from_mesh(self.mesh())
        # An empty operand in a batch can crash manifold3d 4.0, so none is passed to it.
        full = [operand for operand in batch if not operand.shape._body.is_empty()]
        needed = {"intersection": batch, "difference": batch[:1], "trim": batch}.get(self.kind, [])
        if not full or full[: len(needed)] != needed:
            return kernel.from_mesh(EMPTY)
        batch = full
        distinct, precision = dict.fromkeys(shape for shape, _ in batch), self._relative(batch)
        ready = {shape: kernel.at_precision(shape._body, precision) for shape in distinct}
        bodies = [kernel.moved(ready[shape], displacement) for shape, displacement in batch]
        if self.kind == "trim":
            return kernel.trim(bodies[0], **self.arguments)
        return kernel.combine(self.kind, bodies)

    def _relative(self, batch: list[Operand]) -> float:
        """`flush` as the kernel takes it: a fraction of the result's reach from the origin."""
        if not self.flush:
            return DOUBLE
        bounding = batch[:1] if self.kind == "difference" else batch
        reaches = [kernel.reach(kernel.moved(shape._body, pose)) for shape, pose in bounding]
        reach = min(reaches) if self.kind == "intersection" else max(reaches)
        return min(max(self.flush / reach, DOUBLE), _COARSEST)

    def _batch(self) -> list[Operand]:
        """The operands of the whole run of like operations that starts here, in this frame.

        A subtree that is used twice, or is already evaluated, stays whole.
        """
        if self.kind == "linear":
            return [] if self.source().kind == "mesh" else list(self.operands)
        batch: list[Operand] = []
        stack = [(self, IDENTITY, self.kind)]
        while stack:
            shape, pose, run = stack.pop()
            joins = shape.kind == run != "trim" and shape._uses < 2 and shape._body is None
            if shape is not self and not joins:
                batch.append(Operand(shape, pose))
                continue
            for index in reversed(range(len(shape.operands))):
                below, local = shape.operands[index]
                below_run = "union" if run == "difference" and index else run
                placed = local if pose is IDENTITY else pose if local is IDENTITY else pose * local
                stack.append((below, placed, below_run))
        return batch


def _flush(vertices: Floats, precision: float) -> float:
    """A margin over a mesh's rounding, held to 0.005 mm unless the rounding itself is coarser.

    Rounding tilts the faces of a part that was stored turned. At the bare float32 precision about
    one flush cut in fifteen then keeps a film; at 32 times that, none in 1,800 did.
    """
    rounding = precision * max(-vertices.min(initial=0), vertices.max(initial=0))
    return float(max(rounding, min(32 * rounding, 0.005)))


_evaluated: weakref.WeakSet[Shape] = weakref.WeakSet()


@atexit.register
def _release_bodies() -> None:
    """The kernel prints a long report of leaks if any of its objects outlives the interpreter."""
    for shape in list(_evaluated):
        shape._body = None


def operands_first(roots: Iterable[Shape]) -> Iterator[Shape]:
    """Every shape under `roots`, once, each after its operands."""
    seen: set[Shape] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        shape, expanded = stack.pop()
        if expanded:
            yield shape
        elif shape not in seen:
            seen.add(shape)
            stack.append((shape, True))
            stack.extend((below, False) for below, _ in reversed(shape.operands))


def pack(roots: list[Shape]) -> tuple[list[tuple[Any, ...]], list[int]]:
    """Trees as a flat table that pickles at any depth, and the place of each root in it."""
    index = {shape: i for i, shape in enumerate(operands_first(roots))}
    table = [
        (s.kind, s.arguments, [(index[o], d) for o, d in s.operands], s.precision, s.name)
        for s in index
    ]
    return table, [index[root] for root in roots]


def unpack(table: list[tuple[Any, ...]], roots: list[int]) -> list[Shape]:
    """The inverse of `pack`."""
    shapes: list[Shape] = []
    for kind, arguments, operands, precision, name in table:
        for value in arguments.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        below = tuple(Operand(shapes[i], d) for i, d in operands)
        shapes.append(Shape(kind, arguments, below, precision, name))
    return [shapes[i] for i in roots]
