"""Paths, reading a file within the size limit, and writing one whole or not at all."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from scenegraph.errors import BadTypeError, BadValueError, FileAccessError, MissingFileError
from scenegraph.formats import decoding
from scenegraph.support import limits
from scenegraph.support.messages import describe

#: Names that Windows keeps for devices, with or without a suffix.
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_STEM = 60


def as_path(path: object) -> Path:
    """`path` as a `Path`, with `~` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise BadTypeError(f"path must be text or a Path, got {describe(path)}")
    if "\0" in str(path):
        raise BadValueError(f"a path cannot hold a null character, got {describe(path)}")
    return Path(path).expanduser() if str(path).startswith(("~/", "~\\")) else Path(path)


def require_file(path: Path) -> None:
    """Refuse what is not an ordinary file within the size limit."""
    with _accessing(path, "read"):
        if not path.exists():
            raise MissingFileError("no such file", path=path)
        if not path.is_file():
            raise FileAccessError("is not an ordinary file", path=path)
        limits.check_bytes(path.stat().st_size)


def read_bytes(path: Path) -> bytes:
    """All of a file."""
    require_file(path)
    with _accessing(path, "read"):
        return path.read_bytes()


def read_text(path: Path) -> str:
    """All of a text file in any usual encoding, with `\\n` for every line ending."""
    return decoding.decode(read_bytes(path))


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that becomes the file at `path`, with its folders, only if the block succeeds."""
    with _accessing(path, "write"):
        target = path.resolve()  # a link keeps pointing at the new content
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            cause = "cannot write it: it is read-only, or no ordinary file"
            raise FileAccessError(cause, path=path)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as stream:
                yield stream
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _accessing(path: Path, verb: str) -> Iterator[None]:
    """Turn the operating system's errors into a `FileAccessError` about `path`."""
    try:
        yield
    except FileAccessError:
        raise
    except OSError as error:
        raise FileAccessError(f"cannot {verb} it: {error.strerror or error}", path=path) from error


class FileNames:
    """Makes of any text a file's stem that is valid everywhere, and distinct in any letter case."""

    def __init__(self) -> None:
        #: For each stem that is taken, folded: the last number that was tried after it.
        self._last_number: dict[str, int] = {}

    def __call__(self, text: str) -> str:
        """The next free stem for `text`."""
        wanted = _valid_stem(text)
        stem = wanted
        while _folded(stem) in self._last_number:
            self._last_number[_folded(wanted)] += 1
            stem = f"{wanted}_{self._last_number[_folded(wanted)]}"
        self._last_number[_folded(stem)] = 1
        return stem


def _valid_stem(text: str) -> str:
    """Text without what some file system would refuse, or take for a folder."""
    stem = re.sub(r"[^\w.+=() -]", "_", text)[:_LONGEST_STEM].strip(". ") or "part"
    return f"_{stem}" if _DEVICE_NAME.match(stem) else stem


def _folded(stem: str) -> str:
    """Equal for stems whose files could overwrite each other."""
    return stem.casefold().replace(" ", "_")  # an OBJ's MTL file has no spaces in its name
