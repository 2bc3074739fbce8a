"""`Outcome`: what running xacro came to, and the errors that are made of it."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from scenegraph.errors import FormatError
from scenegraph.support.messages import listing

_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
#: `<xacro:arg name="x"`, `$(arg x)` and `arg('x')`.
_PARAMETER = re.compile(
    r"""(?:<xacro:arg\s[^>]*?\bname\s*=\s*["']|\$\(arg\s+|\barg\(\s*["'])([\w./-]+)["')\s]"""
)
_MACRO = re.compile(r"""<xacro:macro\s[^>]*?\bname\s*=\s*["']([^"']+)""")
#: How many of the macros that led to an error are named.
_MOST_CALLERS = 4


class Outcome(NamedTuple):
    """The last message of `program`. It has `xml` and `places`, or else a `problem`."""

    xml: str = ""
    places: Sequence[tuple[str, str | None]] = ()  # (file, macro) of the elements
    parameters: Sequence[str] = ()  # those that were declared or read
    remarks: Sequence[str] = ()  # the file's own warnings
    problem: str | None = None
    missing: str | None = None  # the parameter that had no value
    macros: Sequence[tuple[str, str]] = ()  # (name, file) of those under way, the innermost last
    files: Sequence[str] = ()  # those being included, the innermost last


def require_success(
    outcome: Outcome, path: Path, given: Collection[str], texts: Iterable[str]
) -> None:
    """Raise what went wrong, or refuse a `given` parameter that none of the `texts` has."""
    # One that only a branch not taken would read is known too.
    known = list(dict.fromkeys([*outcome.parameters, *_names(_PARAMETER, texts)]))
    choices = f"its parameters are {listing(known, most=60)}" if known else "it has none"
    if outcome.missing is not None:
        problem = f"the parameter {outcome.missing!r} needs a value"
        raise FormatError(f"it cannot be expanded: {_where(outcome, path)}{problem}; {choices}")
    if outcome.problem is not None:
        raise FormatError(f"it cannot be expanded: {_where(outcome, path)}{outcome.problem}")
    for name in given:
        if name not in known:
            raise FormatError(f"it has no parameter {name!r}; {choices}")


def no_links(texts: Iterable[str]) -> FormatError:
    """The error for a file that expands to no robot, as a library of macros does."""
    macros = _names(_MACRO, texts)
    hint = f"; load a file that calls its macros: {listing(macros)}" if macros else ""
    return FormatError(f"it has no links{hint}")


def place_in_words(file: str, macro: str | None, path: Path) -> str:
    """Where something is written, among the files of the robot at `path`."""
    name = _short_name(file, path)
    return f"in {name}" if macro is None else f"in the macro {macro!r} of {name}"


def _where(outcome: Outcome, path: Path) -> str:
    """The macro and the file in which the expansion stopped, to start a message with."""
    file = _short_name(outcome.files[-1], path) if outcome.files else path.name
    if not outcome.macros:
        return f"in {file}: "
    (macro, defined_in), *callers = reversed(outcome.macros)
    steps = [place_in_words(defined_in, macro, path)]
    steps += [f"called by {name!r}" for name in dict(callers)][:_MOST_CALLERS]
    return f"{', '.join(steps)}, while reading {file}: "


def _short_name(file: str, path: Path) -> str:
    """A file's path from the folder of the robot, if it is in that."""
    folder = path.absolute().parent
    return Path(file).relative_to(folder).as_posix() if Path(file).is_relative_to(folder) else file


def _names(pattern: re.Pattern[str], texts: Iterable[str]) -> list[str]:
    found = (name for text in texts for name in pattern.findall(_COMMENT.sub("", text)))
    return list(dict.fromkeys(found))
