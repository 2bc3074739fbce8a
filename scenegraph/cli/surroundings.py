"""What a model file runs in: its own imports and streams, with the process put back afterwards."""

import contextlib
import io
import os
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

#: How the names of this package's files begin.
PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"
#: The same, for installed libraries.
INSTALLED = tuple(sysconfig.get_path(name) + os.sep for name in ("purelib", "platlib"))
#: The same, for all code that is not the user's.
LIBRARIES = (
    PACKAGE,
    *INSTALLED,
    sysconfig.get_path("stdlib") + os.sep,
    "<",  # frozen and generated code, such as "<frozen importlib._bootstrap>"
)

_STDOUT, _STDERR = 1, 2  # file descriptors


@contextlib.contextmanager
def surroundings(path: Path, module: types.ModuleType) -> Iterator[list[Path]]:
    """Run a model file within this. The list gets the files of the neighbours that it imports.

    It may change the working directory, `sys.path`, `sys.modules` and the streams as it likes.
    """
    with (
        contextlib.chdir(os.curdir),
        _descriptor_redirected(),
        _own_streams(),
        _importing_from(path.resolve().parent, module) as neighbours,
    ):
        yield neighbours


def file_of(module: object) -> str:
    """The name of a module's file, or no text. This does not wake a module that loads lazily."""
    if not isinstance(module, types.ModuleType):
        return ""
    return str(object.__getattribute__(module, "__dict__").get("__file__") or "")


@contextlib.contextmanager
def _importing_from(folder: Path, module: types.ModuleType) -> Iterator[list[Path]]:
    """Let a module import from a folder, afresh on each run. The list gets the files at the end."""
    search_path, modules = sys.path, sys.modules
    modules_before = modules.copy()
    neighbours: list[Path] = []
    sys.path = [str(folder), *search_path]
    modules[module.__name__] = module
    try:
        yield neighbours
    finally:
        sys.path, sys.modules = search_path, modules
        modules.pop(module.__name__, None)
        modules.update(modules_before)
        for name in modules.keys() - modules_before.keys():
            file = file_of(modules[name])
            if not file.startswith(LIBRARIES) and Path(file).is_relative_to(folder):
                neighbours.append(Path(file))
                del modules[name]


@contextlib.contextmanager
def _own_streams() -> Iterator[None]:
    """Send what is printed to standard error, which keeps a report on standard output clean."""
    with (
        contextlib.redirect_stdout(_stream_to_stderr()),
        contextlib.redirect_stderr(_stream_to_stderr()),
    ):
        yield


def _stream_to_stderr() -> TextIO:
    """A stream to standard error that can be closed or wrapped anew with no harm to ours."""
    try:
        descriptor = sys.stderr.fileno()
    except AttributeError, io.UnsupportedOperation:  # there is none, or it is held in memory
        return sys.stderr
    return open(
        descriptor, "w", buffering=1, encoding="utf-8", errors="backslashreplace", closefd=False
    )


@contextlib.contextmanager
def _descriptor_redirected() -> Iterator[None]:
    """Send to standard error what other programs print, too."""
    if sys.__stdout__ is None or sys.__stderr__ is None:  # the command was started without it
        yield
        return
    original = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        yield
    finally:
        os.dup2(original, _STDOUT)
        os.close(original)
