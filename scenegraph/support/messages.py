"""The wording that errors, warnings and reports share."""

import contextlib
import reprlib
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

from scenegraph.errors import SceneGraphWarning, UnknownNameError
from scenegraph.support.types import Floats

#: Stack frames of these packages stand between a warning and the user's line.
_OURS = ("scenegraph", "contextlib")
#: What each enclosing `rewording_warnings` does to a message, the innermost first.
_rewordings: ContextVar[tuple[Callable[[str], str], ...]] = ContextVar("rewordings", default=())
_withheld: ContextVar[list[str] | None] = ContextVar("withheld", default=None)


def warn(message: str) -> None:
    """Issue a `SceneGraphWarning` that points at the caller's line, outside this package."""
    if (withheld := _withheld.get()) is not None:
        withheld.append(message)
        return
    for reworded in _rewordings.get():
        message = reworded(message)
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _OURS:
        level += 1
        frame = frame.f_back
    warnings.warn(message, SceneGraphWarning, stacklevel=level)


@contextlib.contextmanager
def rewording_warnings(reworded: Callable[[str], str]) -> Iterator[None]:
    """Pass the message of each `warn` in the block through a function. Other threads' are not."""
    token = _rewordings.set((reworded, *_rewordings.get()))
    try:
        yield
    finally:
        _rewordings.reset(token)


@contextlib.contextmanager
def withheld_warnings() -> Iterator[list[str]]:
    """Put the message of each `warn` in the block into a list, instead of issuing it."""
    messages: list[str] = []
    token = _withheld.set(messages)
    try:
        yield messages
    finally:
        _withheld.reset(token)


def warnings_about(path: Path) -> contextlib.AbstractContextManager[None]:
    """Start each warning in the block with a file's path, unless it does so already."""
    prefix = f"{path}: "
    return rewording_warnings(lambda message: prefix + message.removeprefix(prefix))


def describe(value: object) -> str:
    """A short rendering of what came, for a message."""
    return reprlib.repr(value)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun: `1 node`, `1,200 nodes`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """Quoted names for a message, cut off after `most`."""
    every = list(names)
    shown = ", ".join(repr(name) for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def brief(values: Sequence[float] | Floats) -> str:
    """Numbers in brackets, to six digits."""
    return "(" + ", ".join(f"{round(v, 12) + 0.0:.6g}" for v in values) + ")"


def figure(value: float) -> str:
    """A number for a report: four digits, or more before the point."""
    return f"{value + 0.0:.4g}" if abs(value) < 100 else f"{value:.2f}".rstrip("0").rstrip(".")


def with_unit(number: str, unit: str) -> str:
    """A number and its unit: `90°`, `2.5 mm`."""
    return f"{number}°" if unit == "°" else f"{number} {unit}"


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    wide_spaces = "\u00a0\u3000"
    return "".join(c if c.isprintable() or c in wide_spaces else repr(c)[1:-1] for c in text)


def unknown(kind: str, name: str, known: Iterable[str], where: str = "") -> UnknownNameError:
    """The error for a name that does not exist, with the nearest ones that do."""
    import difflib

    choices = list(known)
    same_last_step = [c for c in choices if c.rpartition("/")[2].lower() == name.lower()]
    nearest = same_last_step[:3] or difflib.get_close_matches(name, choices[:5000], n=3)
    if nearest:
        hint = f"did you mean {' or '.join(map(repr, nearest))}?"
    else:
        hint = f"there is {listing(choices)}" if choices else "there are none"
    place = f" in {where}" if where else ""
    return UnknownNameError(
        f"no {kind} {name!r}{place}; {hint}", name=name, suggestions=tuple(nearest)
    )
