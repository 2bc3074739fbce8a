"""`Features`: a sequence of holes, shafts or planes that prints as a table."""

from collections.abc import Iterable, Iterator, Sequence
from typing import overload

from scenegraph.errors import BadIndexError
from scenegraph.parts.features import Feature, Hole, Plane, Shaft, normal_of
from scenegraph.support.messages import brief, counted
from scenegraph.support.text_tables import Cell, text_table

_AXIS_NAMES: dict[tuple[float, ...], str] = {
    (1, 0, 0): "+X", (0, 1, 0): "+Y", (0, 0, 1): "+Z",
    (-1, 0, 0): "-X", (0, -1, 0): "-Y", (0, 0, -1): "-Z",
}  # fmt: skip


class Features[F: Feature](Sequence[F]):
    """Holes, shafts or planes. Print it for a table, whose first column is each one's index.

    A slice, or the sum of two, is another. If filters left it empty, it prints what there is.
    """

    def __init__(self, noun: str, found: Iterable[F], why_empty: str) -> None:
        self._noun = noun
        self._found = tuple(found)
        self._why_empty = why_empty

    @overload
    def __getitem__(self, index: int) -> F: ...
    @overload
    def __getitem__(self, index: slice) -> Features[F]: ...
    def __getitem__(self, index: int | slice) -> F | Features[F]:
        if isinstance(index, slice):
            why_empty = f"no {self._noun} is in that slice" if self else self._why_empty
            return Features(self._noun, self._found[index], why_empty)
        try:
            return self._found[index]
        except IndexError:
            if not self:
                raise BadIndexError(self._why_empty) from None
            count = counted(len(self), self._noun)
            raise BadIndexError(f"no index {index} among {count}:\n{self}") from None

    def __len__(self) -> int:
        return len(self._found)

    def __iter__(self) -> Iterator[F]:
        return iter(self._found)

    def __add__(self, more: Iterable[F]) -> Features[F]:
        return Features(self._noun, (*self, *more), self._why_empty)

    def __repr__(self) -> str:
        return table_of(self._found) if self else self._why_empty


def table_of(features: Sequence[Feature], numbered: bool = True) -> str:
    """A row for each, without the columns that none of them has."""
    rows = [
        {"#": index if numbered else None} | _cells(each) for index, each in enumerate(features)
    ]
    columns = {title: [row[title] for row in rows] for title in rows[0]}
    return text_table({title: cells for title, cells in columns.items() if set(cells) != {None}})


def _cells(feature: Feature) -> dict[str, Cell]:
    x, y, z = map(_shown, feature.frame.u)
    normal = tuple(map(_shown, normal_of(feature)))
    return {
        "path": feature.path or None,
        "diameter": _shown(feature.diameter) if isinstance(feature, Hole | Shaft) else None,
        "sides": feature.sides if isinstance(feature, Hole | Shaft) else None,
        "depth": _shown(feature.depth) if isinstance(feature, Hole) else None,
        "through": ("yes" if feature.through else "no") if isinstance(feature, Hole) else None,
        "length": _shown(feature.length) if isinstance(feature, Shaft) else None,
        "area": _shown(feature.area) if isinstance(feature, Plane) else None,
        "x": x,
        "y": y,
        "z": z,
        "facing": _AXIS_NAMES.get(normal, brief(normal)),
    }


def _shown(value: float) -> float:
    return round(value, 3) + 0.0
