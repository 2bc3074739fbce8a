"""Our own archive, which loses nothing: a zip of JSON and two arrays. See docs/sgz-format.md."""

from scenegraph.formats.sgz.archive import read, write

__all__ = ["read", "write"]
