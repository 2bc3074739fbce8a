"""Reading one file of any format, so that whatever goes wrong names that file."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FileAccessError, FormatError, MissingExtraError, SceneGraphError
from scenegraph.formats import files, registry
from scenegraph.formats.options import ReadOptions


def read_file(path: Path, options: ReadOptions) -> Assembly:
    """The model in a file, in mm with Z up.

    This is `load` without the warning of open parts, so it also serves a format whose files refer
    to other files.
    """
    with _errors_naming(path), np.errstate(all="ignore"):
        files.require_file(path)
        if not path.stat().st_size:
            raise FormatError("it is empty")
        return registry.format_to_read(path).read(path, options)


@contextlib.contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    """Put the file's path on whatever goes wrong in reading it.

    An error about another file that it refers to becomes the cause, with that file's name in it.
    """
    try:
        yield
    except FileAccessError as error:
        if error.path == path:
            raise
        raise type(error)(str(error), path=path) from error
    except MissingExtraError as error:
        raise MissingExtraError(f"{path}: {error}", requirement=error.requirement) from error
    except SceneGraphError as error:
        if isinstance(error, FormatError) and error.path == path:
            raise
        raise FormatError(str(error), path=path) from None
    except (Warning, ImportError):
        raise
    except Exception as error:  # damage that no check foresaw, met by a parser or by NumPy
        raise FormatError(f"it is damaged ({type(error).__name__}: {error})", path=path) from error
