"""The entities of a STEP file, by number and by keyword."""

import re
from collections import defaultdict

from scenegraph.formats.step.exchange_file import ExchangeFile, references_in

_INSTANCE = re.compile(r"#(?P<number>\d+)\s*=\s*(?P<code>(?P<keyword>\w*)[^;]*);")
_REFERENCE_LIST = re.compile(r"\(\s*#\d+(?:\s*,\s*#\d+)*\s*\)")


class Entities:
    """An index of a file's entities, through which they can also be changed and added to.

    An entity that is not there has no code and no references: to refuse that is OpenCASCADE's job.
    """

    def __init__(self, file: ExchangeFile) -> None:
        self._file = file
        self._code: dict[int, str] = {}
        self._by_keyword: dict[str, list[int]] = defaultdict(list)
        for digits, code, keyword in _INSTANCE.findall(file.code):
            self._code[int(digits)] = code
            self._by_keyword[keyword].append(int(digits))
        self._last = max(self._code, default=0)
        self._changed: set[int] = set()
        self._added: list[int] = []

    def of_kind(self, keyword: str) -> list[int]:
        """The simple entities with a keyword."""
        return self._by_keyword.get(keyword, [])

    def code(self, number: int) -> str:
        """What stands between an entity's `=` and its `;`."""
        return self._code.get(number, "")

    def keyword(self, number: int) -> str:
        """An entity's keyword; empty for a complex entity, which has several."""
        return self.code(number).partition("(")[0].strip()

    def references(self, number: int) -> list[int]:
        """The entities that one names, in order."""
        return references_in(self.code(number))

    def reachable_from(self, roots: list[int]) -> list[int]:
        """Some entities, and all that they need, in rising order."""
        found, frontier = set[int](), set(roots)
        while frontier:
            found |= frontier
            frontier = set(references_in("".join(map(self.code, frontier)))) - found
        return sorted(found)

    def lines(self, numbers: list[int]) -> str:
        """The code of some entities, as it stands in a file."""
        return "".join(
            f"#{number}={self._code[number]};\n" for number in numbers if number in self._code
        )

    def first_string(self, number: int) -> str:
        """The text of an entity's first string."""
        placeholder = re.search(r"'\d+'", self.code(number))
        return self._file.string(placeholder[0]) if placeholder else ""

    def add(self, code: str) -> int:
        """Add an entity, which has no strings but empty ones. Returns its number."""
        self._last += 1
        self._code[self._last] = code
        self._added.append(self._last)
        return self._last

    def set_items(self, representation: int, items: list[int]) -> None:
        """Change the list of a representation's items, which is its first list of references."""
        listed = "(" + ",".join(f"#{item}" for item in items) + ")"
        self.set_code(representation, _REFERENCE_LIST.sub(listed, self.code(representation), 1))

    def set_code(self, number: int, code: str) -> None:
        """Change an entity."""
        self._code[number] = code
        self._changed.add(number)

    def write_back(self) -> None:
        """Put the changes into the file's text."""
        if not self._changed:
            return

        def current(instance: re.Match[str]) -> str:
            number = int(instance["number"])
            if number not in self._changed:
                return instance[0]
            lost_lines = instance[0].count("\n") - self._code[number].count("\n")
            return f"#{number}={self._code[number]};" + "\n" * lost_lines  # for errors' lines

        before, end_of_data, after = _INSTANCE.sub(current, self._file.code).rpartition("ENDSEC")
        added = self.lines(self._added)
        self._file.code = before + added + end_of_data + after
