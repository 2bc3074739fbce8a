"""The statements of an OBJ or MTL file: a keyword and the rest, on a line that may be continued."""

import re
from collections.abc import Iterator

_STATEMENT_START = re.compile(r"\s*(v[tn]?|f|o|g|usemtl|newmtl)\s", re.IGNORECASE)
_CONTINUED = re.compile(r"\\[^\S\n]*$", re.MULTILINE)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, from 1. A continued line comes whole, numbered where it ends."""
    lines = text.split("\n")
    return _with_continuations_joined(lines) if "\\" in text else enumerate(lines, 1)


def without_continuations(text: str) -> str:
    """The text with each continued line made whole where it ends, so that no line number moves."""
    if "\\" not in text or not _CONTINUED.search(text):  # the first test is far faster
        return text
    lines: list[str] = []
    for number, line in numbered_lines(text):
        lines += [""] * (number - 1 - len(lines))
        lines.append(line)
    return "\n".join(lines)


def statement(line: str) -> tuple[str, str]:
    """A line's keyword in lower case, and the rest. Both are empty for a blank or a comment."""
    words = line.split(None, 1)
    if not words or words[0][0] == "#":
        return "", ""
    return words[0].lower(), words[1] if len(words) > 1 else ""


def _with_continuations_joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Each line with its number, after joining one that ends in a backslash to the next."""
    unfinished: list[str] = []
    for number, line in enumerate([*lines, ""], 1):
        if unfinished and _STATEMENT_START.match(line):  # the backslash was the end of a name
            yield number - 1, " ".join(unfinished)
            unfinished = []
        if "\\" in line and line.rstrip().endswith("\\") and not line.lstrip().startswith("#"):
            unfinished.append(line.rstrip()[:-1])
        elif unfinished:
            yield number, " ".join([*unfinished, line])
            unfinished = []
        else:
            yield number, line


def name_in(rest: str) -> str:
    """A statement's name, without a comment after it. `Material #25` is all name."""
    return re.split(r"(?:^|\s)#\s", rest, maxsplit=1)[0].strip()
