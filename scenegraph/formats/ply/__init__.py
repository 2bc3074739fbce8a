"""PLY: ASCII and binary of either byte order in, binary out."""

from scenegraph.formats.ply.reader import read
from scenegraph.formats.ply.writer import write

__all__ = ["read", "write"]
