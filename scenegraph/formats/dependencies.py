"""Learning which files a model was made from besides its own, so that the viewer can watch them."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

_noted: ContextVar[list[Path] | None] = ContextVar("dependencies", default=None)


@contextlib.contextmanager
def recorded() -> Iterator[list[Path]]:
    """A list that gains each file which a reader notes in the block, in this thread."""
    noted: list[Path] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def note(file: Path) -> None:
    """Say that the model which is being read includes a file."""
    noted = _noted.get()
    if noted is not None and file not in noted:
        noted.append(file)
