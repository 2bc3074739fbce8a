"""Reading one file of any format, so that whatever goes wrong names that file."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FileAccessError, FormatError, MissingExtraError, SceneGraphError
from scenegraph.formats import files, registry
from scenegraph.formats.drawings.options import DrawingOptions
from scenegraph.formats.options import ReadOptions
from scenegraph.sketches.region import Region
from scenegraph.support.messages import listing, warnings_about


def read_file(path: Path, options: ReadOptions) -> Assembly:
    """The model in a file, in mm with Z up.

    This is `load` without the warning of open parts, so it also serves a format whose files refer
    to other files.
    """
    with _reading(path):
        return registry.format_to_read(path).read(path, options)


def read_drawing(path: Path, options: DrawingOptions) -> Region:
    """What a flat drawing encloses, in mm. It is not empty."""
    with _reading(path):
        region = registry.format_of_drawing(path).read_sketch(path, options)
        if not len(region.edges):
            where = "" if options.layers is None else f" on {listing(options.layers)}"
            raise FormatError(f"it has no outline that encloses an area{where}")
        return region


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Refuse a file that is missing or empty, and name it in the block's errors and warnings."""
    with _errors_naming(path), warnings_about(path), np.errstate(all="ignore"):
        files.require_file(path)
        if not path.stat().st_size:
            raise FormatError("it is empty")
        yield


@contextlib.contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    """Put the file's path on whatever goes wrong in reading it.

    An error about another file that it refers to becomes the cause, with that file's name in it.
    Readers turn all damage into a `FormatError`, so any other exception is a bug of ours.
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
    except Warning, ImportError, MemoryError:
        raise
    except Exception as error:
        error.add_note(f"This is a bug in scenegraph, met while reading {path}. Please report it.")
        raise
