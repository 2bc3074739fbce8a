"""`Bom`: the rows of a bill of materials, and their forms as text, CSV and JSON."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import overload

import attrs

from scenegraph.parts.attributes import FieldValue
from scenegraph.support.messages import counted, listing
from scenegraph.support.text_tables import cell_text, text_table

#: Text that a spreadsheet would run as a formula, or turn into another number or into a date.
_MANGLED = re.compile(
    r"""
      \s*[=+\-@＝＋－＠].*                  # a formula
    | [\t\r\n].*                            # a control character, which may hide one
    | 0\d+                                  # a leading zero, which would be dropped
    | \d{12,}                               # so many digits that they would be rounded
    | \d*\.\d*0                             # a trailing zero, which would be dropped
    | [\d.]+[eE][+-]?\d+                    # an exponent
    | \d{1,4}[-/:]\d{1,2}([-/:]\d{1,4})?    # a date or a time
    | \d{1,2}[-/]\d{4}                      # a month and a year
    """,
    re.DOTALL | re.VERBOSE,
)
_DEEPEST_INDENT = 20

#: The title of each column that is an attribute of a row, in the order of the table.
_TITLES = {
    "level": "level",
    "name": "name",
    "quantity": "quantity",
    "total_quantity": "total quantity",
    "part_number": "part number",
    "material": "material",
    "mass": "mass (g)",
    "total_mass": "total mass (g)",
}
_ONLY_IF_INDENTED = ("level", "total_quantity")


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
        return f"<Bom of {self.name!r}: {counted(len(self), 'row')}>"

    def __str__(self) -> str:
        columns = self._columns()
        columns["name"] = [_indent(row) + row.name for row in self]
        shown = {
            title: cells
            for title, cells in columns.items()
            if title == "name" or any(cell is not None for cell in cells)
        }
        return f"{text_table(shown)}\n\ntotal mass: {self._total_mass_text()}"

    def to_csv(self) -> str:
        """CSV text. `save(bom, "x.csv")` writes it with the mark by which spreadsheets know UTF-8.

        Text that a spreadsheet would run or alter (`=1+1`, `007`) gets an apostrophe in front.
        """
        text = io.StringIO()
        columns = self._columns()
        writer = csv.writer(text)
        writer.writerow(map(_for_spreadsheet, columns))
        for cells in zip(*columns.values(), strict=True):
            writer.writerow(map(_for_spreadsheet, cells))
        return text.getvalue()

    def to_json(self) -> str:
        """JSON text: the `name`, the `mass` and the `rows`, each with a row's attributes."""
        rows = [
            attrs.asdict(row, recurse=False)
            | {"fields": dict(row.fields), "total_mass": row.total_mass}
            for row in self
        ]
        return json.dumps({"name": self.name, "mass": self.mass, "rows": rows}, indent=2)

    def _columns(self) -> dict[str, list[FieldValue]]:
        """The cells of each column, by its title: the attributes, then the user's own fields."""
        columns = {}
        for attribute, title in _TITLES.items():
            if self.indented or attribute not in _ONLY_IF_INDENTED:
                columns[title] = [getattr(row, attribute) for row in self]
        for field in dict.fromkeys(field for row in self for field in row.fields):
            title = field
            while title in columns:
                title += " (field)"
            columns[title] = [row.fields.get(field) for row in self]
        return columns

    def _total_mass_text(self) -> str:
        if self.mass is not None:
            return f"{cell_text(self.mass)} g"
        unknown = dict.fromkeys(row.name for row in self if row.is_part and row.mass is None)
        return f"unknown, as is that of {listing(unknown)}; see material= (--material)"


def _indent(row: BomRow) -> str:
    return "  " * min(row.level - 1, _DEEPEST_INDENT)


def _for_spreadsheet(cell: FieldValue) -> FieldValue:
    """A cell as it is written to CSV."""
    if isinstance(cell, float):
        return f"{cell:.12g}"
    return f"'{cell}" if isinstance(cell, str) and _MANGLED.fullmatch(cell) else cell
