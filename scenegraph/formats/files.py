"""Paths, reading a file within the size limit, and writing files whole or not at all."""

import contextlib
import os
import stat
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

import numpy as np

from scenegraph.errors import (
    BadTypeError,
    BadValueError,
    FileAccessError,
    MissingFileError,
)
from scenegraph.formats import decoding, transaction
from scenegraph.support import limits
from scenegraph.support.messages import describe

_transaction: ContextVar[transaction.Transaction | None] = ContextVar("transaction", default=None)


def as_path(path: object) -> Path:
    """`path` as a `Path`, with `~` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise BadTypeError(f"path must be text or a Path, got {describe(path)}")
    if "\0" in str(path):
        raise BadValueError(f"a path cannot hold a null character, got {describe(path)}")
    return Path(path).expanduser() if str(path).startswith(("~/", "~\\")) else Path(path)


def normalized(path: Path) -> Path:
    """An absolute path without `..`, worked out from its text alone."""
    return Path(os.path.normpath(path.absolute()))


def is_file(path: Path) -> bool:
    """As `Path.is_file`, with a `FileAccessError` where the operating system will not say."""
    with accessing(path, "read"):
        return path.is_file()


def require_file(path: Path) -> None:
    """Refuse what is not an ordinary file within the size limit."""
    with accessing(path, "read"):
        if not path.exists():
            raise MissingFileError("no such file", path=path)
        if not path.is_file():
            raise FileAccessError("is not an ordinary file", path=path)
        limits.check_bytes(path.stat().st_size, "bytes")


def read_bytes(path: Path) -> bytes:
    """All of a file."""
    require_file(path)
    with accessing(path, "read"):
        return path.read_bytes()


def read_buffer(path: Path) -> memoryview:
    """As `read_bytes`, but faster for a large file: on Linux, NumPy's memory has huge pages."""
    require_file(path)
    with accessing(path, "read"), path.open("rb") as stream:
        buffer = np.empty(os.fstat(stream.fileno()).st_size, np.uint8).data
        size = stream.readinto(buffer)
    return buffer[:size].toreadonly()


def read_text(path: Path) -> str:
    """All of a text file in any usual encoding, with `\\n` for every line ending."""
    return decoding.decode(read_bytes(path))


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that becomes the file at `path`, with its folders, only if the block succeeds.

    Inside `together`, the file changes when that block ends.
    """
    with accessing(path, "write"):
        target = _writable_target(path)
        with _drafting(target) as draft:
            with draft.open("xb") as stream:
                yield stream
            if target.is_file():
                draft.chmod(target.stat().st_mode)


@contextlib.contextmanager
def together(path: Path) -> Iterator[None]:
    """Make one change of every `replacing` in the block: all the files are replaced, or none.

    `path` is what an error names. Inside another such block, it adds its files to that one's.
    """
    if _transaction.get() is not None:
        yield
        return
    pending = transaction.Transaction()
    token = _transaction.set(pending)
    try:
        yield
        with accessing(path, "write"):
            pending.commit()
    finally:
        _transaction.reset(token)
        pending.clean_up()


def current_transaction() -> transaction.Transaction:
    """That of the `together` block that the caller is in."""
    pending = _transaction.get()
    assert pending is not None
    return pending


def _writable_target(path: Path) -> Path:
    """The file to replace in order to write `path`: a link keeps pointing at the new content."""
    transaction.recover(path)
    with contextlib.suppress(FileNotFoundError):
        mode = path.stat().st_mode  # it raises for a loop of links
        if not (stat.S_ISREG(mode) and os.access(path, os.W_OK)):
            cause = "cannot write it: it is read-only, or no ordinary file"
            raise FileAccessError(cause, path=path)
    return Path(os.path.realpath(path))


@contextlib.contextmanager
def _drafting(target: Path) -> Iterator[Path]:
    """A new file's path. It replaces `target` after the block, or with the rest of `together`."""
    pending = _transaction.get()
    if pending is not None:
        yield pending.draft_of(target)
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def accessing(path: Path, verb: str) -> Iterator[None]:
    """Turn the operating system's errors into a `FileAccessError` about `path`."""
    try:
        yield
    except FileAccessError:
        raise
    except OSError as error:
        raise FileAccessError(f"cannot {verb} it: {error.strerror or error}", path=path) from error
