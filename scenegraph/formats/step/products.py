"""A STEP file's product structure, and carrying its names through the mesher.

The mesher's GLB is an expanded tree with no names for sub-assemblies. So products and their usages
go in under marks that hold their entity numbers, and get their names back when they come out.

    NEXT_ASSEMBLY_USAGE_OCCURRENCE ► PRODUCT_DEFINITION ► PRODUCT_DEFINITION_FORMATION ► PRODUCT
"""

import graphlib
import re
from collections import defaultdict
from typing import NamedTuple

from scenegraph.errors import FormatError
from scenegraph.formats.step.data_section import SYSTEM
from scenegraph.formats.step.exchange_file import ExchangeFile, references_in
from scenegraph.support import limits

_USAGE = "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
_ENTITY = re.compile(
    r"""\#(?P<number>\d+) \s*=\s*
    (?P<keyword>
        NEXT_ASSEMBLY_USAGE_OCCURRENCE
      | PRODUCT
      | PRODUCT_DEFINITION (?:_WITH_ASSOCIATED_DOCUMENTS)?
      | PRODUCT_DEFINITION_FORMATION (?:_WITH_SPECIFIED_SOURCE)?
    )
    \s* \( (?P<parameters>[^;=]*) \) \s* ;""",
    re.VERBOSE,
)
_MARK = re.compile(r"entity#(\d+)")
#: What exporters call a usage that was given no name.
_NO_NAME = re.compile(r"|NAUO\d*|=>\s*\[[\d:]*\]|Next assembly relationship|NONE", re.IGNORECASE)
#: Entities are numbered from 1.
_NO_ENTITY = 0


class Usage(NamedTuple):
    """One placement of a product definition in another. Both are given by entity number."""

    name: str | None
    parent: int
    child: int


class ProductStructure:
    """A file's products, and where each is used. Every table is keyed by entity number."""

    def __init__(self) -> None:
        self._product_names: dict[int, str] = {}
        #: A definition's formation, and a formation's product.
        self._refers_to: dict[int, int] = {}
        self.usages: dict[int, Usage] = {}
        #: By product. Only in our own files is an identifier known to be a part number.
        self.part_numbers: dict[int | None, str] = {}

    @classmethod
    def marked_in(cls, file: ExchangeFile) -> ProductStructure:
        """The structure of a file, which is left with a mark in place of each name."""
        structure = cls()
        file.code = _ENTITY.sub(lambda entity: structure._note_and_mark(entity, file), file.code)
        structure._require_bounded_tree()
        if not file.originating_system().startswith(SYSTEM):
            structure.part_numbers.clear()
        return structure

    def usage_marked(self, name: str) -> int | None:
        """The usage whose mark a name from the GLB is, if it is one."""
        mark = _MARK.fullmatch(name)
        return int(mark[1]) if mark and int(mark[1]) in self.usages else None

    def product_marked(self, name: str) -> int | None:
        """The product whose mark a name from the GLB is, if it is one."""
        mark = _MARK.fullmatch(name)
        return int(mark[1]) if mark and int(mark[1]) in self._product_names else None

    def name_of(self, definition: int) -> str:
        """The name of a definition's product; empty if it has none."""
        return self._product_names.get(self.product_of(definition), "")

    def product_of(self, definition: int) -> int:
        """A definition's product."""
        formation = self._refers_to.get(definition, _NO_ENTITY)
        return self._refers_to.get(formation, _NO_ENTITY)

    def unmarked(self, name: str) -> str:
        """A name from the GLB with each product's mark spelled out; empty if it is no real name."""
        if _NO_NAME.fullmatch(name):
            return ""
        return _MARK.sub(lambda mark: self._product_names.get(int(mark[1]), ""), name)

    def _note_and_mark(self, entity: re.Match[str], file: ExchangeFile) -> str:
        """Note an entity of the structure. Returns its code, marked if it is one with a name."""
        number = int(entity["number"])
        keyword = entity["keyword"]
        parameters = [parameter.strip() for parameter in entity["parameters"].split(",")]
        references = references_in(entity["parameters"])
        if len(parameters) < 3 or (keyword == _USAGE and len(references) < 2):
            raise FormatError(f"entity #{number}, a {keyword}, is damaged")
        if keyword not in (_USAGE, "PRODUCT"):
            self._refers_to[number] = references[0] if references else _NO_ENTITY
            return entity[0]

        identifier, name, description = map(file.string, parameters[:3])
        if keyword == _USAGE:
            names = (text for text in (description, name) if not _NO_NAME.fullmatch(text))
            self.usages[number] = Usage(next(names, None), references[0], references[1])
        else:
            self._product_names[number] = name or identifier
            if identifier and identifier != name:
                self.part_numbers[number] = identifier
        parameters[:3] = [file.add_string(f"entity#{number}")] * 3
        line_ends = "\n" * entity[0].count("\n")  # errors keep their line numbers
        return f"#{number}={keyword}({','.join(parameters)});{line_ends}"

    def _require_bounded_tree(self) -> None:
        """Refuse cycles and too many occurrences, which OpenCASCADE would try to expand."""
        children = defaultdict(list)
        for usage in self.usages.values():
            children[usage.parent].append(usage.child)
        occurrences: dict[int, int] = {}  # under each definition
        try:
            for definition in graphlib.TopologicalSorter(children).static_order():
                count = sum(1 + occurrences[child] for child in children[definition])
                limits.check_occurrences(count)
                occurrences[definition] = count
        except graphlib.CycleError as error:
            cycle = error.args[1]
            name = self.name_of(cycle[0])
            raise FormatError(f"{name!r} contains itself: a reference cycle") from None
