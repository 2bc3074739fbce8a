"""`Sketch`: a lazy tree of operations on regions."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NoReturn

import numpy as np

from scenegraph.algebra.displacement import Displacement, as_displacement
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.sketches import arrangement, corners, offsets, svg_path
from scenegraph.sketches.hull import convex_hull
from scenegraph.sketches.region import EMPTY_REGION, Region
from scenegraph.support import arguments
from scenegraph.support.messages import counted, describe
from scenegraph.support.types import Floats, VectorLike

#: Makes a sketch's region from those of its operands.
type _Operation = Callable[[Sequence[Region]], Region]

#: A displacement keeps to the plane if it leaves it by less than this, in mm or radians.
_IN_PLANE = 1e-9


class Sketch:
    """An immutable, lazy shape in the XY plane, bounded by lines and arcs. Lengths are in mm.

    Make one with `rectangle`, `circle`, `polygon`, `slot`, `text` or `load_sketch`; `Sketch()` is
    the empty one. `a | b` is the union, `a & b` the intersection and `a - b` the difference. Its
    arcs stay arcs, so its measures are exact, and so are DXF, SVG and STEP files made from it.
    """

    __slots__ = ("_operation", "_region", "_sources")

    _operation: _Operation
    _sources: tuple[Sketch, ...]
    _region: Region | None

    def __init__(self) -> None:
        self._operation, self._sources, self._region = arrangement.united, (), EMPTY_REGION

    def __or__(self, other: Sketch) -> Sketch:
        return union_of([self, other])

    def __and__(self, other: Sketch) -> Sketch:
        return intersection_of([self, other])

    def __sub__(self, other: Sketch) -> Sketch:
        return _lazy(_difference, [self, other])

    def __add__(self, other: Any) -> NoReturn:
        raise BadTypeError("sketches are united with a | b, not a + b")

    def moved(self, displacement: Displacement) -> Sketch:
        """The same shape, displaced within its plane. It may be turned over."""
        matrix = as_displacement(displacement, "displacement").as_matrix()
        if np.abs(matrix[2, [0, 1, 3]]).max() > _IN_PLANE:
            raise BadValueError(
                "a sketch cannot leave the XY plane; make a solid of it, and move that"
            )
        return self._mapped(complex(*matrix[:2, 0]), complex(*matrix[:2, 3]), matrix[2, 2] < 0)

    def mirrored(self, normal: VectorLike, *, about: VectorLike = (0, 0)) -> Sketch:
        """The mirror image in the line through `about` (mm) with the given `normal`."""
        across, center = _in_plane(normal, "normal"), _in_plane(about, "about")
        if not across:
            raise BadValueError("normal must have a direction in the XY plane")
        factor = -across / across.conjugate()
        return self._mapped(factor, center - factor * center.conjugate(), mirrors=True)

    def scaled(self, factor: float, *, about: VectorLike = (0, 0)) -> Sketch:
        """Scaled from the point `about` (mm) by one positive factor."""
        scale, center = arguments.positive(factor, "factor"), _in_plane(about, "about")
        return self._mapped(scale, center * (1 - scale), mirrors=False)

    def offset(self, distance: float) -> Sketch:
        """Grown by a distance in mm, with round corners; or shrunk, if that is negative."""
        size = arguments.number(distance, "distance")
        return _lazy(lambda regions: offsets.offset(regions[0], size), [self])

    def rounded(self, outer: float = 0.0, *, inner: float = 0.0) -> Sketch:
        """With its `outer` corners, and its `inner` ones, rounded to those radii in mm.

        The corners of a square hole are inner ones. A radius that does not fit is an error.
        """
        outer = arguments.positive(outer, "outer", or_zero=True)
        inner = arguments.positive(inner, "inner", or_zero=True)
        return sketch_of(corners.rounded(region_of(self), outer, inner))

    @property
    def area(self) -> float:
        """In mm²."""
        return region_of(self).area

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner in mm, (2, 2). An error for the empty sketch."""
        if self.is_empty:
            raise BadValueError("the sketch is empty, so it has no bounds")
        return region_of(self).bounds + 0.0

    @property
    def is_empty(self) -> bool:
        """Whether it has no area."""
        return not len(region_of(self).edges)

    def _mapped(self, factor: complex, shift: complex, mirrors: bool) -> Sketch:
        return _lazy(partial(_mapped, factor, shift, mirrors), [self])

    def __repr__(self) -> str:
        arcs = int(region_of(self).edges.is_arc.sum())
        lines = len(region_of(self).edges) - arcs
        return f"<Sketch: {counted(lines, 'line')} and {counted(arcs, 'arc')}>"

    def _repr_svg_(self) -> str | None:
        """What a notebook shows."""
        return None if self.is_empty else svg_path.picture(region_of(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return sketch_of, (region_of(self),)

    def __copy__(self) -> Sketch:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Sketch:
        return self


def sketch_of(region: Region) -> Sketch:
    """The sketch of a region."""
    sketch = Sketch()
    sketch._region = region
    return sketch


def region_of(root: Sketch) -> Region:
    """A sketch's region, which is kept. The walk has its own stack, since a tree may be deep."""
    stack: list[tuple[Sketch, list[Sketch] | None]] = [(root, None)]
    while stack:
        sketch, batch = stack.pop()
        if sketch._region is not None:
            continue
        if batch is None:
            batch = _batch(sketch)
            stack += [(sketch, batch), *((each, None) for each in batch)]
        else:
            sketch._region = sketch._operation([region_of(each) for each in batch])
    assert root._region is not None
    return root._region


def union_of(sketches: Iterable[Sketch]) -> Sketch:
    """What is in any of some sketches."""
    return _lazy(arrangement.united, sketches)


def intersection_of(sketches: Iterable[Sketch]) -> Sketch:
    """What is in all of one or more sketches."""
    return _lazy(arrangement.intersected, sketches)


def hull_of(sketches: Iterable[Sketch]) -> Sketch:
    """The convex hull of some sketches."""
    return _lazy(lambda regions: convex_hull(regions[0]), [union_of(sketches)])


def _lazy(operation: _Operation, operands: Iterable[Sketch]) -> Sketch:
    # The union of an empty list is the empty solid, since it cannot know what was meant.
    sources = tuple(Sketch() if _is_empty_solid(each) else each for each in operands)
    sketch = Sketch()
    sketch._operation, sketch._sources, sketch._region = operation, sources, None
    for operand in sketch._sources:
        if not isinstance(operand, Sketch):
            raise BadTypeError(
                f"a sketch combines only with sketches, got {describe(operand)}; "
                "sg.extrude makes a solid of one"
            )
    return sketch


def _is_empty_solid(operand: object) -> bool:
    return not isinstance(operand, Sketch) and getattr(operand, "is_empty", False) is True


def _batch(sketch: Sketch) -> list[Sketch]:
    """The operands of the run of unions, or of differences, that a sketch ends."""
    first, others = sketch._sources[0], [sketch._sources[1:]]
    if sketch._operation in (arrangement.united, _difference):
        while first._region is None and first._operation is sketch._operation:
            others.append(first._sources[1:])
            first = first._sources[0]
    return [first, *(each for group in reversed(others) for each in group)]


def _difference(regions: Sequence[Region]) -> Region:
    return arrangement.subtracted(regions[0], regions[1:])


def _mapped(factor: complex, shift: complex, mirrors: bool, regions: Sequence[Region]) -> Region:
    return regions[0].mapped(factor, shift, mirrors=mirrors)


def _in_plane(vector: VectorLike, name: str) -> complex:
    """A user's (x, y), or (x, y, 0)."""
    values = arguments.array(vector, name)
    if values.shape not in ((2,), (3,)) or values[2:].any():
        raise BadValueError(f"{name} must be (x, y), or (x, y, 0); got {describe(vector)}")
    return complex(values[0], values[1])
