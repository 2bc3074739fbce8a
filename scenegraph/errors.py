"""The errors and the warning that the library raises, and the wording they share."""

from __future__ import annotations

import importlib
import reprlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType, ModuleType


class SceneGraphError(Exception):
    """The base of every error raised here.

    Each error is also the builtin that fits: `ValueError`, `TypeError`, `KeyError`, `IndexError`,
    `OSError` or `ImportError`.
    """


class SceneGraphWarning(UserWarning):
    """The work went on, but something was left out, changed or assumed."""


class BadValueError(SceneGraphError, ValueError):
    """A value, or an edit, that cannot be accepted."""


class BadTypeError(SceneGraphError, TypeError):
    """An argument of the wrong kind."""


class UnknownNameError(SceneGraphError, KeyError):
    """A path, frame, joint or material that does not exist."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put it in quotes


class BadIndexError(SceneGraphError, IndexError):
    """A position past the end of a sequence."""


class NotClosedError(BadValueError):
    """A surface with holes where a solid is needed."""


class LoopError(BadValueError):
    """A loop of mates that cannot close."""


class FormatError(BadValueError):
    """A file whose content cannot be read, or a model that a format cannot hold."""


class FileAccessError(SceneGraphError, OSError):
    """A file that cannot be opened or written."""


class MissingFileError(FileAccessError, FileNotFoundError):
    """A file that is not there."""


class MissingExtraError(SceneGraphError, ImportError):
    """An optional dependency that is not installed."""


def warn(message: str) -> None:
    """Issue a `SceneGraphWarning` that points at the caller's line, outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _OURS:
        level += 1
        frame = frame.f_back
    warnings.warn(message, SceneGraphWarning, stacklevel=level)


_OURS = ("scenegraph", "contextlib")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra ({error}). "
            f'To add it, run: python -m pip install "scenegraph-mcad[{extra}]"'
        ) from error


def describe(value: object) -> str:
    """A short rendering of what came, for a message."""
    return reprlib.repr(value)


def listing(names: Iterable[str], most: int = 8) -> str:
    """Quoted names for a message, cut off after `most`."""
    every = list(names)
    shown = ", ".join(repr(name) for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def unknown(kind: str, name: str, known: Iterable[str], where: str = "") -> UnknownNameError:
    """The error for a name that does not exist, with the nearest ones that do."""
    import difflib

    choices = list(known)
    near = [c for c in choices if c.rpartition("/")[2].lower() == name.lower()][:3]
    near = near or difflib.get_close_matches(name, choices[:5000], n=3)
    if near:
        hint = f"did you mean {' or '.join(map(repr, near))}?"
    else:
        hint = f"there is {listing(choices)}" if choices else "there are none"
    return UnknownNameError(f"no {kind} {name!r}{f' in {where}' if where else ''}; {hint}")
