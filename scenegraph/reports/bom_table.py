"""`Bom`: the rows of a bill of materials, and their forms as text, CSV and JSON."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, overload

import attrs

from scenegraph.parts.attributes import FieldValue
from scenegraph.support.messages import listing

#: Text that a spreadsheet would run as a formula, or turn into another number or into a date.
_MANGLED = re.compile(
    r"\s*[=+\-@＝＋－＠].*|[\t\r\n].*|0\d+|\d{12,}|\d*\.\d*0|[\d.]+[eE][+-]?\d+"
    r"|\d{1,4}[-/:]\d{1,2}([-/:]\d{1,4})?|\d{1,2}[-/]\d{4}",
    re.DOTALL,
)
_DEEPEST_INDENT = 20


@attrs.frozen(kw_only=True, repr=False)
class BomRow:
    """One line of a bill of materials, with its definition's `name`, `part_number` and `fields`.

    `quantity` is the number in the model, or in an indented list the number in one of its
    parent; `total_quantity` multiplies that by the parents'. `level` is 1 directly under the
    model. `mass` is of one, in grams, or None if it is unknown. `material` is a name, or None.
    `is_part` is false for an assembly.
    """

    name: str
    quantity: int
    total_quantity: int
    part_number: str | None
    material: str | None
    mass: float | None
    fields: Mapping[str, FieldValue] = attrs.field(hash=False)
    level: int
    is_part: bool

    @property
    def total_mass(self) -> float | None:
        """`mass` times `total_quantity`, in grams."""
        return None if self.mass is None else self.mass * self.total_quantity

    def __repr__(self) -> str:
        return f"<BomRow: {self.quantity:,} × {self.name!r}>"


@attrs.frozen(repr=False)
class Bom(Sequence[BomRow]):
    """A sequence of rows, flat or `indented`, under the model's `name`. Print it for a table.

    `mass` is the whole model's in grams, or None if that of any part is unknown.
    """

    name: str
    _rows: tuple[BomRow, ...]
    mass: float | None
    indented: bool

    @overload
    def __getitem__(self, index: int) -> BomRow: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[BomRow]: ...
    def __getitem__(self, index: int | slice) -> BomRow | Sequence[BomRow]:
        return self._rows[index]

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Bom of {self.name!r}: {len(self):,} row{'s' * (len(self) != 1)}>"

    def __str__(self) -> str:
        from rich.cells import cell_len

        columns = self._columns()
        indents = ("  " * min(row.level - 1, _DEEPEST_INDENT) for row in self)
        columns["name"] = [indent + row.name for indent, row in zip(indents, self, strict=True)]
        padded = []
        for title, cells in columns.items():
            if title == "name" or any(cell is not None for cell in cells):
                texts = [_shown(cell) for cell in (title, *cells)]
                width = max(map(cell_len, texts))
                texts.insert(1, "-" * width)
                left = any(isinstance(cell, str) for cell in cells)
                gaps = ((text, " " * (width - cell_len(text))) for text in texts)
                padded.append([text + gap if left else gap + text for text, gap in gaps])
        lines = ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]
        if self.mass is not None:
            return "\n".join([*lines, "", f"total mass: {_shown(self.mass)} g"])
        unknown = dict.fromkeys(row.name for row in self if row.is_part and row.mass is None)
        total = f"total mass: unknown, as is that of {listing(unknown)}; see material= (--material)"
        return "\n".join([*lines, "", total])

    def to_csv(self) -> str:
        """CSV text. `save(bom, "x.csv")` writes it with the mark by which spreadsheets know UTF-8.

        Text that a spreadsheet would run or alter (`=1+1`, `007`) gets an apostrophe in front.
        """
        text = io.StringIO()
        columns = self._columns()
        lines = [list(columns), *zip(*columns.values(), strict=True)]
        csv.writer(text).writerows([_for_spreadsheet(cell) for cell in line] for line in lines)
        return text.getvalue()

    def to_json(self) -> str:
        """JSON text: the `name`, the `mass` and the `rows`, each with a row's attributes."""
        rows = [
            attrs.asdict(row, recurse=False)
            | {"fields": dict(row.fields), "total_mass": row.total_mass}
            for row in self
        ]
        return json.dumps({"name": self.name, "mass": self.mass, "rows": rows}, indent=2)

    def _columns(self) -> dict[str, list[Any]]:
        titles = {
            "level": "level",
            "name": "name",
            "quantity": "quantity",
            "total_quantity": "total quantity",
            "part_number": "part number",
            "material": "material",
            "mass": "mass (g)",
            "total_mass": "total mass (g)",
        }
        if not self.indented:
            del titles["level"], titles["total_quantity"]
        columns = {title: [getattr(row, key) for row in self] for key, title in titles.items()}
        for field in dict.fromkeys(field for row in self for field in row.fields):
            title = field
            while title in columns:
                title += " (field)"
            columns[title] = [row.fields.get(field) for row in self]
        return columns


def _shown(cell: FieldValue) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}" if abs(cell) >= 1e4 else f"{cell:.6g}"
    text = "" if cell is None else str(cell)
    return text if text.isprintable() else repr(text)[1:-1]


def _for_spreadsheet(cell: FieldValue) -> FieldValue:
    if isinstance(cell, float):
        return f"{cell:.12g}"
    return f"'{cell}" if isinstance(cell, str) and _MANGLED.fullmatch(cell) else cell
